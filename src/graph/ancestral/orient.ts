/** Zhang's (2008) complete rules for the marks of a PAG, without R5 to R7, which only selection bias needs. */
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import { ARROW, CIRCLE, type EndMark, type MixedGraph, TAIL } from './mixed-graph.ts';

/** Whether `middle` is in the set that separates `a` and `b`, which are not adjacent. */
export type InSeparator = (middle: number, a: number, b: number) => boolean;

/** Each `a *-* middle *-* b` whose ends are not adjacent, once. */
export function* unshieldedTriples(graph: MixedGraph): Generator<[a: number, middle: number, b: number]> {
  for (let middle = 0; middle < graph.size; middle++) {
    for (const [a, b] of subsetsOfSize(graph.neighbours(middle), 2)) if (!graph.adjacent(a, b)) yield [a, middle, b];
  }
}

/** R0. Like every rule here it changes only circles, so marks that knowledge has set stay. */
export function orientColliders(graph: MixedGraph, inSeparator: InSeparator): void {
  for (const [a, middle, b] of unshieldedTriples(graph)) {
    if (inSeparator(middle, a, b)) continue;
    for (const end of [a, b]) if (graph.mark(end, middle) === CIRCLE) graph.setMark(end, middle, ARROW);
  }
}

/** R1 to R4, and then R8 to R10, until no circle changes. */
export function applyRules(graph: MixedGraph, inSeparator: InSeparator): void {
  const ends = graph.pairs().flatMap(([a, b]) => [
    [a, b],
    [b, a],
  ]);
  const sweep = (decide: (other: number, at: number) => EndMark | undefined): boolean => {
    let changed = false;
    for (const [other, at] of ends) {
      const mark = graph.mark(other, at) === CIRCLE && decide(other, at);
      if (!mark) continue;
      graph.setMark(other, at, mark);
      if (mark === TAIL) graph.setMark(at, other, ARROW);
      changed = true;
    }
    return changed;
  };
  const byArrowRules = (other: number, at: number): EndMark | undefined => {
    if (avoidsCollider(graph, at, other)) return TAIL;
    if (avoidsCycle(graph, other, at) || liesBetweenColliders(graph, other, at)) return ARROW;
    return byDiscriminatingPath(graph, at, other, inSeparator);
  };
  const byTailRules = (other: number, at: number): EndMark | undefined =>
    graph.mark(at, other) === ARROW && mustBeAncestor(graph, at, other) ? TAIL : undefined;
  while (sweep(byArrowRules) || sweep(byTailRules));
}

/** R1: `a *-> b o-* c`, with a and c apart, gives `b --> c`. */
function avoidsCollider(graph: MixedGraph, b: number, c: number): boolean {
  return graph.neighbours(b).some((a) => a !== c && graph.mark(a, b) === ARROW && !graph.adjacent(a, c));
}

/** R2: `a --> b *-> c` or `a *-> b --> c` gives `a *-> c`. */
function avoidsCycle(graph: MixedGraph, a: number, c: number): boolean {
  return graph
    .neighbours(a)
    .some(
      (b) => graph.mark(a, b) === ARROW && graph.mark(b, c) === ARROW && (graph.isParent(a, b) || graph.isParent(b, c)),
    );
}

/** R3: `a *-> b <-* c` and `a *-o t o-* c`, with a and c apart, give `t *-> b`. */
function liesBetweenColliders(graph: MixedGraph, t: number, b: number): boolean {
  const sides = graph.neighbours(b).filter((side) => graph.mark(side, b) === ARROW && graph.mark(side, t) === CIRCLE);
  return sides.some((a) => sides.some((c) => a < c && !graph.adjacent(a, c)));
}

/**
 * R4: the mark at b on `b o-* c`, if there is a path t … a, b, c in which t and c are apart and each variable between
 * t and b is a collider and a parent of c. When b is a collider on it, R2 supplies the other two arrowheads.
 */
function byDiscriminatingPath(graph: MixedGraph, b: number, c: number, inSeparator: InSeparator): EndMark | undefined {
  const colliders = new Set(graph.neighbours(b).filter((a) => graph.mark(b, a) === ARROW && graph.isParent(a, c)));
  for (const at of colliders) {
    for (const t of graph.neighbours(at)) {
      if (t === b || t === c || graph.mark(t, at) !== ARROW) continue;
      if (!graph.adjacent(t, c)) return inSeparator(b, t, c) ? TAIL : ARROW;
      if (graph.isParent(t, c) && graph.mark(at, t) === ARROW) colliders.add(t);
    }
  }
  return undefined;
}

/** R8 to R10: whether `a o-> c` must be `a --> c`. */
function mustBeAncestor(graph: MixedGraph, a: number, c: number): boolean {
  const parents = graph.parents(c);
  if (parents.some((b) => graph.isParent(a, b))) return true;
  const routes = graph
    .neighbours(a)
    .filter((first) => first !== c && graph.mark(first, a) !== ARROW)
    .map((first) => ({ first, reached: uncoveredReach(graph, a, first) }));
  if (routes.some(({ first, reached }) => !graph.adjacent(first, c) && reached.has(c))) return true;
  return [...subsetsOfSize(routes, 2)].some(
    ([one, other]) =>
      !graph.adjacent(one.first, other.first) &&
      parents.some((b) => one.reached.has(b) && parents.some((t) => t !== b && other.reached.has(t))),
  );
}

/** The ends of the uncovered, possibly directed paths that begin `start`, `first`. */
function uncoveredReach(graph: MixedGraph, start: number, first: number): Set<number> {
  const { size } = graph;
  const reached = new Set<number>();
  const steps = new Set([start * size + first]);
  for (const step of steps) {
    const [previous, at] = [Math.floor(step / size), step % size];
    reached.add(at);
    for (const next of graph.neighbours(at)) {
      const isUncovered = next !== previous && !graph.adjacent(previous, next);
      if (isUncovered && next !== start && graph.mark(next, at) !== ARROW) steps.add(at * size + next);
    }
  }
  return reached;
}
