/** What a code pays, in nats, besides the rows themselves. */
import type { Design } from './design.ts';
import type { LocalProblem } from './model.ts';
import { NON_GAUSSIAN } from './model-classes.ts';

/** For each step away from the linear Gaussian model: odds of 20 to 1 against it, so that chance alone seldom takes it. */
export const DEPARTURE_PRICE = 3;

/** A judgement: an effect that explains a five-hundredth of what the other parents do is of no practical interest. */
const MISSPECIFIED_SHARE = 0.002;

/** For one fitted number, as in BIC. */
export function parameterPrice(rows: number): number {
  return Math.log(Math.max(rows, 2)) / 2;
}

/** To name a parent among the variables. Together with its coefficient, never less than twice BIC's price. */
export function edgePrice({ rows, variables }: { rows: number; variables: { length: number } }): number {
  return Math.max(parameterPrice(rows), Math.log(variables.length));
}

export function edgesPrice({ design, parents }: { design: Design; parents: readonly number[] }): number {
  return parents.length * edgePrice(design);
}

/**
 * The further price of each parent in a flexible fit with this cost. Such a fit only comes near the true function, and
 * with many rows any relative of the variable can patch what it misses. So each parent must also be worth a fixed share
 * of what all the parents explain.
 */
export function misspecificationPenalty(problem: Pick<LocalProblem, 'bestFit'>, cost: number): number {
  return MISSPECIFIED_SHARE * Math.max(0, problem.bestFit([], NON_GAUSSIAN).cost - cost);
}

/** Turns the cost of a number's recorded values, as probabilities, into that of a density. Zero for a category. */
export function densityOffset({ target }: Pick<LocalProblem, 'target'>): number {
  return Math.log(target.response?.resolution || 1);
}
