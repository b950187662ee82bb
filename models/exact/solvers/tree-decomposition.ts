import type { ParentSets } from '#src/graph/dag.ts';
import { argMin } from '#src/numeric/statistics.ts';

/**
 * The bags of a tree decomposition, by eliminating the variable whose neighbours lack the fewest links. Each bag is the
 * variable eliminated and then its neighbours at that time. Undefined if a bag would have more than `largest` members.
 */
export function eliminationBags(links: ParentSets, largest: number): number[][] | undefined {
  const neighbours = links.map((set) => new Set(set));
  for (const [variable, set] of links.entries()) for (const other of set) neighbours[other].add(variable);
  const missingLinks = (variable: number): number => {
    if (neighbours[variable].size >= largest) return Number.POSITIVE_INFINITY;
    let missing = 0;
    for (const a of neighbours[variable])
      for (const b of neighbours[variable]) if (a < b && !neighbours[a].has(b)) missing++;
    return missing;
  };

  const fills = links.map((_, variable) => missingLinks(variable));
  const bags: number[][] = [];
  while (bags.length < links.length) {
    const variable = argMin(fills);
    if (!Number.isFinite(fills[variable])) return undefined;
    const others = [...neighbours[variable]];
    bags.push([variable, ...others]);
    for (const a of others) {
      neighbours[a].delete(variable);
      for (const b of others) if (a !== b) neighbours[a].add(b);
    }
    const affected = fills[variable] > 0 ? others.flatMap((other) => [other, ...neighbours[other]]) : others;
    for (const other of new Set(affected)) fills[other] = missingLinks(other);
    fills[variable] = Number.POSITIVE_INFINITY;
  }
  return bags;
}
