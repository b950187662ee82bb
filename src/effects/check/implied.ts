/** The independences that a DAG or a MAG implies: its local Markov property (Richardson 2003). */
import type { MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { ancestors, descendants, reachable } from '#src/graph/ancestral/separation.ts';
import { range } from '#src/numeric/matrix.ts';

/** `target` against each of `others`, given the same variables. */
export interface TestGroup {
  readonly target: number;
  /** Rising. */
  readonly given: readonly number[];
  readonly others: readonly number[];
}

/**
 * Each variable against all that are neither adjacent to it nor its descendants. A pair that the graph leaves
 * unordered is tested from both ends, so that a missing edge is tested given its effect's causes whichever way it runs.
 */
export function impliedIndependences(graph: MixedGraph): TestGroup[] {
  return range(graph.size).flatMap((target) => {
    const later = descendants(graph, [target]);
    const groups = new Map<string, TestGroup & { others: number[] }>();
    for (const other of range(graph.size)) {
      if (later.has(other) || graph.adjacent(target, other)) continue;
      const given = blanket(graph, target, other);
      // Only a graph that is not maximal has a pair that nothing separates.
      if (given.includes(other)) continue;
      const group = groups.get(String(given)) ?? { target, given, others: [] };
      group.others.push(other);
      groups.set(String(given), group);
    }
    return [...groups.values()];
  });
}

/** For each edge, the independence that would hold without it. */
export function independencesWithoutEdges(graph: MixedGraph): TestGroup[] {
  return graph.edges().map(({ from, to }) => {
    const without = graph.copy();
    without.remove(from, to);
    return { target: to, given: blanket(without, to, from).filter((other) => other !== from), others: [from] };
  });
}

/** The Markov blanket of `target` among its own and `other`'s ancestors. In a DAG, its parents. */
function blanket(graph: MixedGraph, target: number, other: number): number[] {
  const above = graph.spouses(target).length > 0 ? ancestors(graph, [target, other]) : new Set();
  const district = reachable(graph, [target], (at, next) => graph.isBidirected(at, next) && above.has(next));
  const members = new Set([...district].flatMap((member) => [member, ...graph.parents(member)]));
  return [...members].filter((member) => member !== target).sort((a, b) => a - b);
}
