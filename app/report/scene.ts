/** What a picture shows: a graph's edges and, beside a truth, the verdict on each and those that it lacks. */
import type { Basis, EdgeFacts, Graph, GraphEdge, PagEdge, Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { respellGraph } from '#src/graph/names.ts';
import { assumptionsOf } from './assumed.ts';
import { byImportance } from './facts.ts';

/** A result, or a graph from elsewhere, which has only nodes and edges. */
export type Reported = Structure & Partial<Graph>;

/** `undirected` is an edge whose ends the two graphs mark differently, short of a reversal. */
export type Verdict = 'right' | 'missing' | 'extra' | 'reversed' | 'undirected';

export interface SceneEdge extends EdgeFacts {
  readonly from: number;
  readonly to: number;
  /** Whether it claims that `from` causes `to`. */
  readonly directed: boolean;
  readonly basis?: Basis;
  /** Present for an edge of a partial ancestral graph. */
  readonly mark?: PagEdge['mark'];
  /** Present for an edge from an earlier step, whose ends may be one variable. */
  readonly lag?: number;
  /** The shares of bootstrap runs that have the edge this way, the other way, and undirected. */
  readonly ways?: readonly [number, number, number];
  readonly verdict?: Verdict;
  /** The end that the truth makes the cause, if it has this edge and directs it. */
  readonly trueCause?: number;
}

export interface Scene {
  readonly names: readonly string[];
  /** The strongest first. */
  readonly edges: readonly SceneEdge[];
}

/** Shows the graph's PAG where it has one, unless the truth has only a DAG to set beside it. */
export function sceneOf(graph: Reported, known?: Structure): Scene {
  const usesPag = graph.pag !== undefined && (!known || known.pag !== undefined || graph.edges.length === 0);
  const trueNames = known ? respellGraph(known, graph.nodes).nodes : [];
  const names = [...new Set([...graph.nodes, ...trueNames])];
  const found = byImportance(edgesIn(graph, names, usesPag, 'The graph'));
  if (!known) return { names, edges: found };

  const keyOf = ({ from, to, lag }: SceneEdge): string => (lag ? `${from} ${to} ${lag}` : pairKey(from, to));
  const renumber = (node: number): number => names.indexOf(trueNames[node]);
  const wanted = new Map(
    edgesIn(known, known.nodes, usesPag, 'The truth')
      .map((edge) => ({ ...edge, from: renumber(edge.from), to: renumber(edge.to) }))
      .map((edge) => [keyOf(edge), edge]),
  );
  const edges = found.map((edge) => {
    const actual = wanted.get(keyOf(edge));
    return { ...edge, verdict: judge(edge, actual), trueCause: actual?.directed ? actual.from : undefined };
  });
  for (const edge of found) wanted.delete(keyOf(edge));
  const missing = [...wanted.values()].map(
    ({ from, to, directed, mark, lag }): SceneEdge => ({ from, to, directed, mark, lag, verdict: 'missing' }),
  );
  return { names, edges: [...edges, ...missing] };
}

/** The same for an edge and its reverse, and from one graph of a table to the next. */
export function identityOf({ from, to, lag }: SceneEdge, names: readonly string[]): string {
  return JSON.stringify(lag ? [names[from], names[to], lag] : [names[from], names[to]].sort());
}

function edgesIn(graph: Reported, names: readonly string[], usesPag: boolean, owner: string): SceneEdge[] {
  const isAssumed = assumptionsOf(graph);
  const shares = new Map(graph.bootstrap?.pairs.map((pair) => [JSON.stringify([pair.from, pair.to]), pair]));
  const waysOf = ({ from, to }: GraphEdge): SceneEdge['ways'] => {
    const [same, opposite] = [shares.get(JSON.stringify([from, to])), shares.get(JSON.stringify([to, from]))];
    if (same) return [same.forward, same.backward, same.undirected];
    return opposite && [opposite.backward, opposite.forward, opposite.undirected];
  };
  const named = usesPag && graph.pag ? withFacts(graph.pag, graph.edges) : graph.edges;
  const sameTime = indexEdges(named, names, owner).map((edge, index): SceneEdge => {
    const directed = edge.directed !== false;
    const basis = edge.basis ?? (directed && isAssumed(edge.from, edge.to) ? 'knowledge' : undefined);
    return { ...edge, directed, basis, ways: waysOf(named[index]) };
  });
  const lagged = (graph.lagged ?? []).map(
    (edge): SceneEdge => ({ ...edge, from: names.indexOf(edge.from), to: names.indexOf(edge.to), directed: true }),
  );
  return [...sameTime, ...lagged.filter(({ from, to }) => from >= 0 && to >= 0)];
}

/** A PAG's edge takes its size from the DAG's edge between the same two, but nothing that concerns its direction. */
function withFacts(pag: readonly PagEdge[], edges: readonly GraphEdge[]): GraphEdge[] {
  const byPair = new Map(edges.map((edge) => [JSON.stringify([edge.from, edge.to].sort()), edge]));
  return pag.map((edge) => {
    const { strength, sign, evidence, pValue, stability, from, weight } =
      byPair.get(JSON.stringify([edge.from, edge.to].sort())) ?? {};
    const directed = edge.mark === '-->';
    const slope = from === edge.from ? weight : undefined;
    return { ...edge, directed, strength, sign, evidence, pValue, stability, weight: slope };
  });
}

function pairKey(a: number, b: number): string {
  return `${Math.min(a, b)} ${Math.max(a, b)}`;
}

function judge(edge: SceneEdge, actual: SceneEdge | undefined): Verdict {
  if (!actual) return 'extra';
  if (edge.directed !== actual.directed || (edge.mark && actual.mark && edge.mark !== actual.mark)) return 'undirected';
  return (edge.directed || edge.mark === 'o->') && edge.from !== actual.from ? 'reversed' : 'right';
}
