/** Other DAGs with the same independences, against which to test a direction. */
import { range } from '../numeric/matrix.ts';
import { markUndirected } from './cpdag.ts';
import { type Edge, edgesOf, type ParentSets, parentSets, positionsIn, topologicalOrder } from './dag.ts';

export interface Reversal {
  readonly edge: Edge;
  /** An equivalent DAG that has the edge the other way round. Each set is in rising order. */
  readonly parents: ParentSets;
}

/** One reversal for each edge whose direction the equivalence class leaves open. Each changes few other edges. */
export function equivalentReversals(parents: ParentSets): Reversal[] {
  const size = parents.length;
  const marked = markUndirected(size, edgesOf(parents));
  const open = marked.filter((edge) => !edge.directed);
  const openParents = parentSets(size, open);
  const neighbours = parentSets(size, [...open, ...open.map(reverse)]);
  const order = topologicalOrder(size, marked) ?? range(size);
  return open.map((edge) => {
    const { from, to } = edge;
    const shared = order.filter((other) => openParents[from].includes(other) && openParents[to].includes(other));
    const places = positionsIn(visitByCardinality(neighbours, [...shared, to, from], order));
    const edges = marked.map((other) =>
      other.directed || places[other.from] < places[other.to] ? other : reverse(other),
    );
    return { edge, parents: parentSets(size, edges).map((set) => set.sort((a, b) => a - b)) };
  });
}

function reverse({ from, to }: Edge): Edge {
  return { from: to, to: from };
}

/** Maximum cardinality search from a clique. Directing a chordal graph by such an order makes no collider. */
function visitByCardinality(neighbours: ParentSets, clique: readonly number[], preferred: readonly number[]): number[] {
  const visitedNeighbours = new Int32Array(neighbours.length);
  const left = new Set(preferred);
  return preferred.map((_, step) => {
    const next = clique[step] ?? [...left].reduce((a, b) => (visitedNeighbours[b] > visitedNeighbours[a] ? b : a));
    left.delete(next);
    for (const neighbour of neighbours[next]) visitedNeighbours[neighbour]++;
    return next;
  });
}
