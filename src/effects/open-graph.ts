/** A partly directed graph, and what its open edges mean. */
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, type ParentSets, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import { isDirected, type MarkedGraph, markedGraph, memberDag } from '#src/metrics/marked-graph.ts';

export interface OpenGraph extends MarkedGraph {
  /** One way to direct every open edge: the learned one, if the graph was learned. */
  readonly preferred: MarkedGraph;
  /**
   * Whether the graph is a whole equivalence class, perhaps narrowed by knowledge, so that its open edges make no new
   * collider. Otherwise they are merely in doubt, and may run any way that makes no cycle.
   */
  readonly isClass: boolean;
}

/** Undefined if the arrows have a cycle. With `isFitted`, the open edges' `from` and `to` are the best guess at them. */
export function openGraph(size: number, edges: readonly Edge[], isFitted: boolean): OpenGraph | undefined {
  const graph = markedGraph(size, edges);
  const fitted = isFitted && topologicalOrder(size, graph.edges) ? directAll(graph) : undefined;
  const preferred = fitted ?? memberDag(graph) ?? directAll(graph);
  if (!preferred) return undefined;
  const isSettled = ({ from, to }: Edge): boolean => graph.parents[to].includes(from);
  const isClass = markUndirected(size, preferred.edges, isSettled).every((edge) => edge.directed === isSettled(edge));
  return { ...graph, preferred, isClass };
}

/** A DAG with the graph's arrows, whose other edges keep their `from` and `to` if that makes no cycle. */
export function directAll({ size, edges }: MarkedGraph): MarkedGraph | undefined {
  const order = topologicalOrder(size, edges) ?? topologicalOrder(size, edges.filter(isDirected));
  if (!order) return undefined;
  const positions = positionsIn(order);
  return markedGraph(
    size,
    edges.map(({ from, to }) => (positions[from] < positions[to] ? { from, to } : { from: to, to: from })),
  );
}

/** `starts`, and whatever any of `steps` lead to from them, through variables that are `allowed`. */
export function reachable(
  steps: readonly ParentSets[],
  starts: readonly number[],
  allowed: (variable: number) => boolean = () => true,
): Set<number> {
  const reached = new Set(starts);
  for (const variable of reached) {
    for (const step of steps) for (const next of step[variable]) if (allowed(next)) reached.add(next);
  }
  return reached;
}
