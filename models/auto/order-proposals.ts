/** The parent sets that a change of order would need a costly fit for. In each list the likelier come first. */
import { edgesOf, hasPath, positionsIn } from '#src/graph/dag.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { CostlyFit, ParentSet } from '#src/scores/mdl/jobs.ts';
import type { MdlChooser } from '#src/scores/mdl/mdl-chooser.ts';
import { isSmall, type Proposals, REACH } from '#src/scores/mdl/proposals.ts';
import { Reversals } from '#src/scores/mdl/reversals.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';

/** What a variable needs as it moves ahead of its last parent, or behind its first child. */
export function slides({ order, families }: Arrangement): ParentSet[] {
  const positions = positionsIn(order);
  return families.flatMap(({ variable, parents }) => {
    const latestLast = parents.toSorted((a, b) => positions[a] - positions[b]);
    const child = order.find((other) => families[other].parents.includes(variable));
    return [latestLast.slice(0, -1), ...(child === undefined ? [] : [[...parents, child]])].map((set) => ({
      variable,
      parents: set,
    }));
  });
}

/**
 * What an edge's ends need when it is turned round, with and without each other's parents. An edge beside a longer
 * path is left out: it cannot turn unless an edge of that path does.
 */
export function reversals({ families }: Arrangement): ParentSet[] {
  const sets = families.map(({ parents }) => parents);
  return edgesOf(sets).flatMap(({ from, to }) => {
    const others = sets[to].filter((parent) => parent !== from);
    if (others.some((other) => hasPath(sets, from, other))) return [];
    return [
      { variable: from, parents: [...sets[from], to] },
      { variable: from, parents: [...sets[from], to, ...others] },
      { variable: to, parents: [...others, ...sets[from]] },
    ];
  });
}

/**
 * As many parents as a process takes, as if each variable came later. In a small table, that is one or two places later,
 * or last. In a larger one it is behind all but its own descendants.
 */
export function postponed({ order, families }: Arrangement, propose: Proposals): ParentSet[] {
  return order.flatMap((variable, place) => {
    if (isSmall(order))
      return [place + 2, place + 3, order.length].map((end) => propose.filled(families[variable], order.slice(0, end)));
    return [order.slice(0, place), nonDescendants({ order, families }, variable)].map((among) =>
      propose.filled(families[variable], among),
    );
  });
}

/**
 * Where a process found something in parents that the graph lacks, but too little to pay for them, the rest of the
 * causes may be among the variables that no such fit has seen. So those are tried beside the parents that it needed.
 */
export function completions(best: Arrangement, fits: readonly CostlyFit[], propose: Proposals): ParentSet[] {
  return best.families.flatMap(({ variable, parents }) => {
    const isNearMiss = ({ relevant }: CostlyFit): boolean =>
      relevant.filter((other) => !parents.includes(other)).length > 2;
    const misses = fits.filter((fit) => fit.variable === variable && fit.tuning && isNearMiss(fit));
    if (misses.length === 0) return [];
    const seen = new Set(misses.flatMap((fit) => fit.parents));
    const unseen = nonDescendants(best, variable).filter((other) => !seen.has(other));
    return unseen.length > 0 ? propose.filled({ variable, parents: cheapest(misses).relevant }, unseen) : [];
  });
}

function nonDescendants({ order, families }: Omit<Arrangement, 'cost'>, variable: number): number[] {
  const descendants = new Set([variable]);
  for (const later of order)
    if (families[later].parents.some((parent) => descendants.has(parent))) descendants.add(later);
  return order.filter((other) => !descendants.has(other));
}

/** What the closest graphs with an edge turned round need. */
export function nearReversals(best: Arrangement, chooser: MdlChooser, knowledge?: Knowledge): ParentSet[] {
  const reversed = new Reversals(best, chooser, knowledge);
  return edgesOf(best.families.map(({ parents }) => parents))
    .flatMap((edge) => reversed.of(edge))
    .filter(({ loss }) => loss < REACH)
    .sort((a, b) => a.loss - b.loss)
    .flatMap(({ changed }) => changed);
}
