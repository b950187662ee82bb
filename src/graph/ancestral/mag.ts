/** Between a DAG with hidden variables, its MAG, and the PAG of that MAG's equivalence class (Zhang 2008). */
import { range } from '#src/numeric/matrix.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import { type Edge, positionsIn } from '../dag.ts';
import { visitByCardinality } from '../equivalent.ts';
import { ARROW, CIRCLE, MixedGraph, TAIL } from './mixed-graph.ts';
import { applyRules, type InSeparator, orientColliders } from './orient.ts';
import { ancestors, districtOf, isSeparated, reachable } from './separation.ts';

/** The MAG of a DAG whose variables from `observed` on are hidden. */
export function magOfDag(dag: MixedGraph, observed: number): MixedGraph {
  const mag = new MixedGraph(observed);
  const above = range(observed).map((variable) => ancestors(dag, [variable]));
  for (const [a, b] of subsetsOfSize(range(observed), 2)) {
    if (!dag.adjacent(a, b)) {
      const both = [...above[a], ...above[b]];
      const given = both.filter((other) => other < observed && other !== a && other !== b);
      if (both.every((other) => other < observed) || isSeparated(dag, a, b, given)) continue;
    }
    mag.join(a, b, above[b].has(a) ? TAIL : ARROW, above[a].has(b) ? TAIL : ARROW);
  }
  return mag;
}

/** Two variables of a MAG that are not adjacent are separated by their ancestors. */
export function separatorsOf(mag: MixedGraph): InSeparator {
  const known: Set<number>[] = [];
  const above = (variable: number): Set<number> => (known[variable] ??= ancestors(mag, [variable]));
  return (middle, a, b) => above(a).has(middle) || above(b).has(middle);
}

/** The marks that all MAGs with the same independences share. A DAG is a MAG. */
export function pagOfMag(mag: MixedGraph): MixedGraph {
  const pag = mag.copy(CIRCLE);
  const inSeparator = separatorsOf(mag);
  orientColliders(pag, inSeparator);
  applyRules(pag, inSeparator);
  return pag;
}

/** The PAG of a DAG whose variables from `observed` on are hidden. */
export function pagOfDag(size: number, edges: readonly Edge[], observed: number): MixedGraph {
  const dag = MixedGraph.fromDag(size, edges);
  return pagOfMag(observed < size ? magOfDag(dag, observed) : dag);
}

/**
 * A MAG of a legal PAG's class, with no `<->` but the PAG's own: `o->` becomes `-->`, and the `o-o` edges are
 * directed without a cycle or an unshielded collider. Variables early in `preferred` become causes where they can,
 * and its first gets no arrowhead that the PAG does not give it.
 */
export function magOfPag(pag: MixedGraph, preferred: readonly number[] = range(pag.size)): MixedGraph {
  const open = range(pag.size).map((a) =>
    pag.neighbours(a).filter((b) => pag.mark(a, b) === CIRCLE && pag.mark(b, a) === CIRCLE),
  );
  const places = positionsIn(visitByCardinality(open, [], preferred));
  const mag = pag.copy();
  for (const { from, mark, to } of pag.edges()) {
    if (mark === 'o-o' && places[to] < places[from]) mag.join(to, from, TAIL, ARROW);
    else if (mark !== '<->') mag.join(from, to, TAIL, ARROW);
  }
  return mag;
}

/** Whether a graph without circles is ancestral (no arrowhead points at an ancestor) and maximal. */
export function isMag(graph: MixedGraph): boolean {
  const above = range(graph.size).map((variable) => ancestors(graph, [variable]));
  const isAncestral = above.every((set, a) =>
    graph.neighbours(a).every((b) => graph.mark(a, b) !== ARROW || !set.has(b)),
  );
  // In an ancestral graph, a path that no set can block has only <-> edges.
  const isSeparable = (a: number, b: number): boolean =>
    !reachable(
      graph,
      [a],
      (at, next) => graph.isBidirected(at, next) && (above[a].has(next) || above[b].has(next)),
    ).has(b);
  return (
    isAncestral &&
    range(graph.size).every((a) =>
      [...districtOf(graph, a)].every((b) => b <= a || graph.adjacent(a, b) || isSeparable(a, b)),
    )
  );
}

/** Whether the graph is exactly the PAG of some MAG. */
export function isLegalPag(pag: MixedGraph): boolean {
  const mag = magOfPag(pag);
  return isMag(mag) && pagOfMag(mag).equals(pag);
}

/**
 * Whether `from --> to`, in a MAG or a PAG, is visible: the graph rules out a hidden common cause of its ends. That
 * takes a variable apart from `to` with an edge into `from`, or a path into it of colliders that are parents of `to`.
 */
export function isVisible(graph: MixedGraph, from: number, to: number): boolean {
  if (!graph.isParent(from, to)) return false;
  const colliders = reachable(graph, [from], (at, next) => graph.isBidirected(at, next) && graph.isParent(next, to));
  return [...colliders].some((at) =>
    graph.neighbours(at).some((other) => other !== to && graph.mark(other, at) === ARROW && !graph.adjacent(other, to)),
  );
}
