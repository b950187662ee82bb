/** Lists the parent sets that an optimal graph could use: those that cost less than every one of their subsets. */
import type { Context } from '#src/method/context.ts';
import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { countSubsets } from '#src/numeric/subsets.ts';
import { type Family, LEAST_GAIN } from '#src/scores/local-score.ts';
import { fitFamily, LEAST_SHARE, leastCost, lossOf, type Objective } from './objective.ts';

export interface Neighbourhood {
  readonly variable: number;
  readonly required: readonly number[];
  readonly optional: readonly number[];
}

export function sortedUnion(...sets: (readonly number[])[]): number[] {
  return [...new Set(sets.flat())].sort((a, b) => a - b);
}

/**
 * Under ℓ0, with at most `largest` optional parents. The walk meets every set after all its subsets, and each step
 * conditions the parent's covariance on one more variable, so a set costs a few operations whatever the rows.
 */
export function listParentSets(objective: Objective, neighbourhood: Neighbourhood, largest: number): Family[] {
  const { variable, required, optional } = neighbourhood;
  const price = objective.scale * objective.lambda;
  const floor = leastCost(objective, variable, [...required, ...optional]);
  const depthLimit = Math.min(largest, optional.length);

  // The variable comes first, so whatever lies below a member is a leading block.
  const whole = submatrix(objective.covariance, [variable, ...optional, ...required]);
  const size = whole.rows;
  const levels = range(depthLimit + 1).map(() => whole.data.slice());
  for (let last = size - 1; last > optional.length; last--) condition(levels[0], levels[0], whole, last, true);

  // A set's place in the walk is the sum, over its members from the highest down, of offsets[position][member].
  const offsets = range(depthLimit).map((position) =>
    Int32Array.from(range(optional.length), (member) => countSubsets(member, depthLimit - position)),
  );
  /** The least cost among a set and its subsets; −∞ where no superset can do better than that. */
  const cheapest = new Float64Array(countSubsets(optional.length, depthLimit)).fill(Number.NEGATIVE_INFINITY);
  const members = new Int32Array(depthLimit);
  const families: Family[] = [];

  const visit = (depth: number, place: number): void => {
    let best = Number.POSITIVE_INFINITY;
    for (let position = depth - 1, subset = place; position >= 0; position--) {
      subset -= offsets[position][members[position]];
      if (cheapest[subset] < best) best = cheapest[subset];
      if (position > 0) subset += offsets[position - 1][members[position]];
    }
    const penalty = price * (required.length + depth);
    if (floor + penalty >= best) return;
    if (depth > 0 && !condition(levels[depth - 1], levels[depth], whole, members[depth - 1] + 1, depth < depthLimit))
      return;

    const cost = lossOf(objective, Math.max(levels[depth][0], LEAST_SHARE * whole.data[0])) + penalty;
    if (cost < best - LEAST_GAIN) {
      const chosen = Array.from(members.subarray(0, depth), (member) => optional[member]);
      families.push({ variable, parents: [...required, ...chosen].sort((a, b) => a - b), cost });
      best = cost;
    }
    cheapest[place] = best;
    if (depth === depthLimit) return;
    for (let member = 0, end = depth > 0 ? members[depth - 1] : optional.length; member < end; member++) {
      members[depth] = member;
      visit(depth + 1, place + offsets[depth][member]);
    }
  };
  visit(0, 0);
  return families;
}

/** The lower triangle of the block before `pivot`, or only its first entry, given `pivot`. False if that adds nothing. */
function condition(from: Float64Array, to: Float64Array, whole: Matrix, pivot: number, isBlock: boolean): boolean {
  const size = whole.cols;
  const row = pivot * size;
  if (!(from[row + pivot] > LEAST_SHARE * whole.data[row + pivot])) return false;
  for (let i = 0, end = isBlock ? pivot : 1; i < end; i++) {
    const factor = from[row + i] / from[row + pivot];
    for (let j = 0; j <= i; j++) to[i * size + j] = from[i * size + j] - factor * from[row + j];
  }
  return true;
}

/**
 * Under ℓ1: the lasso's support, then the supports once any of its members is barred, and so on.
 * Undefined if that takes more than `mostFits` fits, or more than the time left.
 */
export async function listLassoSupports(
  objective: Objective,
  { variable, required, optional }: Neighbourhood,
  mostFits: number,
  context: Context,
): Promise<Family[] | undefined> {
  const found = new Map<string, Family>();
  // A branch bars one member and keeps those before it, so the branches share no permitted set.
  const pending = [{ permitted: optional, kept: required }];
  for (let fits = 0, next = pending.pop(); next; next = pending.pop()) {
    if (++fits > mostFits || context.outOfTime()) return undefined;
    const { permitted, kept } = next;
    const { parents, cost } = fitFamily(objective, variable, [...required, ...permitted]);
    const family = { variable, parents: sortedUnion(parents, required), cost };
    found.set(String(family.parents), family);
    const open = parents.filter((parent) => !kept.includes(parent));
    for (const [k, barred] of open.entries())
      pending.push({ permitted: permitted.filter((other) => other !== barred), kept: [...kept, ...open.slice(0, k)] });
    await context.checkpoint();
  }
  return [...found.values()];
}
