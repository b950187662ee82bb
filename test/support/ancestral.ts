/** Small graphs with hidden variables, and slow answers about them that follow the definitions. */
import { ARROW, MixedGraph, TAIL } from '#src/graph/ancestral/mixed-graph.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';

/** The variables from `observed` on are hidden, and each causes two or three others. */
export function hiddenDag(seed: number, observed: number, hidden: number, density: number): MixedGraph {
  const random = new Random(seed);
  const dag = new MixedGraph(observed + hidden);
  for (const [a, b] of subsetsOfSize([...random.permutation(observed)], 2)) {
    if (random.next() < density) dag.join(a, b, TAIL, ARROW);
  }
  for (const extra of range(hidden)) {
    for (const child of random.sample(observed, 2 + random.integer(2))) dag.join(observed + extra, child, TAIL, ARROW);
  }
  return dag;
}

export function isAncestor(graph: MixedGraph, a: number, b: number, seen: readonly number[] = []): boolean {
  return a === b || graph.parents(b).some((p) => !seen.includes(p) && isAncestor(graph, a, p, [...seen, b]));
}

/** Tries every path. */
export function hasOpenPath(graph: MixedGraph, path: readonly number[], end: number, given: number[]): boolean {
  const at = path[path.length - 1];
  if (at === end) return true;
  return graph.neighbours(at).some((next) => {
    if (path.includes(next)) return false;
    const isCollider =
      graph.mark(next, at) === ARROW && path.length > 1 && graph.mark(path[path.length - 2], at) === ARROW;
    const passes = isCollider ? given.some((other) => isAncestor(graph, at, other)) : !given.includes(at);
    return passes && hasOpenPath(graph, [...path, next], end, given);
  });
}

/** Every pair of the first `size` variables, with every set of the others. */
export function allQueries(size: number): { a: number; b: number; given: number[] }[] {
  return [...subsetsOfSize(range(size), 2)].flatMap(([a, b]) => {
    const others = range(size).filter((other) => other !== a && other !== b);
    return range(size - 1).flatMap((count) => [...subsetsOfSize(others, count)].map((given) => ({ a, b, given })));
  });
}
