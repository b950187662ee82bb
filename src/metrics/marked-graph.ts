/** A graph with directed and undirected edges, in the forms that the metrics read. */
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { range } from '#src/numeric/matrix.ts';

export interface MarkedGraph {
  readonly size: number;
  /** At most one for each pair, under the key `pairOf`. */
  readonly pairs: ReadonlyMap<number, Edge>;
  readonly edges: readonly Edge[];
  readonly parents: readonly number[][];
  readonly children: readonly number[][];
  /** Joined by an undirected edge. */
  readonly neighbours: readonly number[][];
}

export const isDirected = (edge: Edge): boolean => edge.directed !== false;

const pairOf = (size: number, a: number, b: number): number => Math.min(a, b) * size + Math.max(a, b);

/** A pair that is listed both ways round is one undirected edge, as in most tools' matrices. */
export function markedGraph(size: number, listed: readonly Edge[]): MarkedGraph {
  const pairs = new Map<number, Edge>();
  for (const edge of listed) {
    const earlier = pairs.get(pairOf(size, edge.from, edge.to)) ?? edge;
    const directed = isDirected(edge) && isDirected(earlier) && earlier.from === edge.from;
    pairs.set(pairOf(size, edge.from, edge.to), { from: earlier.from, to: earlier.to, directed });
  }
  const edges = [...pairs.values()];
  const reverse = ({ from, to }: Edge): Edge => ({ from: to, to: from });
  const arrows = edges.filter(isDirected);
  const lines = edges.filter((edge) => !isDirected(edge));
  return {
    size,
    pairs,
    edges,
    parents: parentSets(size, arrows),
    children: parentSets(size, arrows.map(reverse)),
    neighbours: parentSets(size, [...lines, ...lines.map(reverse)]),
  };
}

/**
 * A DAG with the graph's arrows and no new collider, or undefined if there is none. It is the edges' own `from` and
 * `to` when those will do, as they always do in Espalier's results.
 */
export function memberDag(graph: MarkedGraph): MarkedGraph | undefined {
  const { size, pairs } = graph;
  const adjacent = (a: number, b: number): boolean => a === b || pairs.has(pairOf(size, a, b));
  const stated = graph.edges.map(({ from, to }) => ({ from, to }));
  const parents = parentSets(size, stated);
  const addsNoCollider = (edge: Edge) => isDirected(edge) || parents[edge.to].every((p) => adjacent(p, edge.from));
  if (topologicalOrder(size, stated) && graph.edges.every(addsNoCollider)) return markedGraph(size, stated);

  // Dor and Tarsi (1992): take away a variable that can be a sink, again and again.
  const left = new Set(range(size));
  const remaining = (variables: readonly number[]) => variables.filter((variable) => left.has(variable));
  const edges = graph.edges.filter(isDirected);
  for (let before = -1; left.size !== before; ) {
    before = left.size;
    for (const sink of left) {
      const neighbours = remaining(graph.neighbours[sink]);
      const others = [...neighbours, ...remaining(graph.parents[sink])];
      if (remaining(graph.children[sink]).length > 0) continue;
      if (!neighbours.every((a) => others.every((b) => adjacent(a, b)))) continue;
      edges.push(...neighbours.map((from) => ({ from, to: sink })));
      left.delete(sink);
    }
  }
  return left.size === 0 ? markedGraph(size, edges) : undefined;
}

export function cpdagOf({ size, edges }: MarkedGraph): MarkedGraph {
  return markedGraph(size, markUndirected(size, edges));
}
