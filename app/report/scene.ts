/** What a picture shows: a graph's edges and, beside a truth, the verdict on each and those that it lacks. */
import type { EdgeFacts, Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { respellGraph } from '#src/graph/names.ts';

/** `undirected` is an edge that only one of the two graphs directs. */
export type Verdict = 'right' | 'missing' | 'extra' | 'reversed' | 'undirected';

export interface SceneEdge extends EdgeFacts {
  readonly from: number;
  readonly to: number;
  readonly directed: boolean;
  readonly verdict?: Verdict;
  /** The end that the truth makes the cause, if it has this edge and directs it. */
  readonly trueCause?: number;
}

export interface Scene {
  readonly names: readonly string[];
  readonly edges: readonly SceneEdge[];
}

export function sceneOf(graph: Structure, known?: Structure): Scene {
  const truth = known && respellGraph(known, graph.nodes);
  const names = [...new Set([...graph.nodes, ...(truth?.nodes ?? [])])];
  const index = ({ edges }: Structure, owner: string): SceneEdge[] =>
    indexEdges(edges, names, owner).map((edge) => ({ ...edge, directed: edge.directed !== false }));
  const found = index(graph, 'The graph');
  if (!truth) return { names, edges: found };

  const pairOf = ({ from, to }: SceneEdge): number => Math.min(from, to) * names.length + Math.max(from, to);
  const wanted = new Map(index(truth, 'The truth').map((edge) => [pairOf(edge), edge]));
  const edges = found.map((edge) => {
    const actual = wanted.get(pairOf(edge));
    return { ...edge, verdict: judge(edge, actual), trueCause: actual?.directed ? actual.from : undefined };
  });
  for (const edge of found) wanted.delete(pairOf(edge));
  const missing = [...wanted.values()].map(
    ({ from, to, directed }): SceneEdge => ({ from, to, directed, verdict: 'missing' }),
  );
  return { names, edges: [...edges, ...missing] };
}

function judge(edge: SceneEdge, actual: SceneEdge | undefined): Verdict {
  if (!actual) return 'extra';
  if (edge.directed !== actual.directed) return 'undirected';
  return edge.directed && edge.from !== actual.from ? 'reversed' : 'right';
}
