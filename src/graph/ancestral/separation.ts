/** Ancestors and m-separation (Richardson and Spirtes 2002). In a DAG, m-separation is d-separation. */
import { ARROW, type MixedGraph } from './mixed-graph.ts';

/** The variables that can be reached from `starts` by the steps that `canStep` allows, with `starts` themselves. */
export function reachable(
  graph: MixedGraph,
  starts: Iterable<number>,
  canStep: (at: number, next: number) => boolean,
): Set<number> {
  const reached = new Set(starts);
  for (const at of reached) for (const next of graph.neighbours(at)) if (canStep(at, next)) reached.add(next);
  return reached;
}

/** A variable counts as its own ancestor, here and below. */
export function ancestors(graph: MixedGraph, of: Iterable<number>): Set<number> {
  return reachable(graph, of, (at, next) => graph.isParent(next, at));
}

export function descendants(graph: MixedGraph, of: Iterable<number>): Set<number> {
  return reachable(graph, of, (at, next) => graph.isParent(at, next));
}

/** The variables of a PAG with a path to one of `of` on which no arrowhead points back. */
export function possibleAncestors(graph: MixedGraph, of: Iterable<number>): Set<number> {
  return reachable(graph, of, (at, next) => graph.mark(at, next) !== ARROW);
}

export function possibleDescendants(graph: MixedGraph, of: Iterable<number>): Set<number> {
  return reachable(graph, of, (at, next) => graph.mark(next, at) !== ARROW);
}

/**
 * The variables that `given` does not m-separate from `start`, in a graph without circles. It follows walks whose
 * colliders are all given and whose other variables are not, which takes time linear in the edges.
 */
export function connectedTo(graph: MixedGraph, start: number, given: Iterable<number>): Set<number> {
  const blocked = new Set(given);
  const connected = new Set<number>();
  // A state is twice the variable, plus 1 if the walk came in at an arrowhead.
  const states = new Set([2 * start]);
  for (const state of states) {
    const at = state >> 1;
    if (at !== start && !blocked.has(at)) connected.add(at);
    for (const next of graph.neighbours(at)) {
      const isCollider = state % 2 === 1 && graph.mark(next, at) === ARROW;
      if (isCollider === blocked.has(at)) states.add(2 * next + Number(graph.mark(at, next) === ARROW));
    }
  }
  return connected;
}

/** Whether `given`, which holds neither `a` nor `b`, m-separates them. For a PAG, ask this of `magOfPag`. */
export function isSeparated(graph: MixedGraph, a: number, b: number, given: Iterable<number>): boolean {
  return !connectedTo(graph, a, given).has(b);
}

/** The variables joined to this one by a path of `<->` edges, and itself. */
export function districtOf(graph: MixedGraph, variable: number): Set<number> {
  return reachable(graph, [variable], (at, next) => graph.isBidirected(at, next));
}
