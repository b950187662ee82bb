/** Other DAGs with the same independences. */
import { range } from '#src/numeric/matrix.ts';
import { markUndirected } from './cpdag.ts';
import { type Edge, edgesOf, type ParentSets, parentSets, positionsIn, topologicalOrder } from './dag.ts';

export interface Reversal {
  readonly edge: Edge;
  /** An equivalent DAG that has the edge the other way round. Each set is in rising order. */
  readonly parents: ParentSets;
}

/** One reversal for each edge whose direction the equivalence class leaves open. Each changes few other edges. */
export function equivalentReversals(parents: ParentSets): Reversal[] {
  const { marked, open, member } = classOf(parents);
  const openParents = parentSets(parents.length, open);
  const order = topologicalOrder(parents.length, marked) ?? range(parents.length);
  return open.map((edge) => {
    const { from, to } = edge;
    const shared = order.filter((other) => openParents[from].includes(other) && openParents[to].includes(other));
    return { edge, parents: member([...shared, to, from], order) };
  });
}

/** The same DAG for every member of a class, so that rounding does not choose between their equal scores. */
export function standardMember(parents: ParentSets): ParentSets {
  return classOf(parents).member([], range(parents.length));
}

function classOf(parents: ParentSets) {
  const size = parents.length;
  const marked = markUndirected(size, edgesOf(parents));
  const open = marked.filter((edge) => !edge.directed);
  const neighbours = parentSets(size, [...open, ...open.map(reverse)]);
  const member = (clique: readonly number[], preferred: readonly number[]): ParentSets => {
    const places = positionsIn(visitByCardinality(neighbours, clique, preferred));
    const edges = marked.map((edge) => (edge.directed || places[edge.from] < places[edge.to] ? edge : reverse(edge)));
    return parentSets(size, edges).map((set) => set.sort((a, b) => a - b));
  };
  return { marked, open, member };
}

function reverse({ from, to }: Edge): Edge {
  return { from: to, to: from };
}

/** Maximum cardinality search from a clique. Directing a chordal graph by such an order makes no collider. */
export function visitByCardinality(
  neighbours: ParentSets,
  clique: readonly number[],
  preferred: readonly number[],
): number[] {
  const visitedNeighbours = new Int32Array(neighbours.length);
  const left = new Set(preferred);
  return preferred.map((_, step) => {
    const next = clique[step] ?? [...left].reduce((a, b) => (visitedNeighbours[b] > visitedNeighbours[a] ? b : a));
    left.delete(next);
    for (const neighbour of neighbours[next]) visitedNeighbours[neighbour]++;
    return next;
  });
}
