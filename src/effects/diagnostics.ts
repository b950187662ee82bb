/** How far an estimate can be trusted: whether the data hold the comparison, and what a hidden cause could do. */
import type { Context } from '#src/method/context.ts';
import { mean, quantileOfSorted } from '#src/numeric/statistics.ts';
import { columnBudget, type DoseResponse, type Study } from './dose-response.ts';
import { learnDesign } from './regression/design.ts';
import { fitSmooth } from './regression/smooth-fit.ts';

/** A label with a smaller chance than this is rare for a row, as is a number beyond this share at either end. */
const RARE = 0.01;

/** For each value, the share of rows whose covariates make it rare, so that their part of the mean is extrapolated. */
export async function sharesUnsupported(
  { cause, covariates }: Study,
  values: readonly number[],
  context: Context,
): Promise<number[]> {
  if (covariates.length === 0) return values.map(() => 0);
  // Half the outcome's budget is enough for a warning.
  const design = learnDesign(covariates, columnBudget(cause.values.length) / 2);
  if (cause.levels === 0) {
    const { fitted } = await fitSmooth(design, cause.values, 'identity', context);
    const residuals = cause.values.map((value, i) => value - fitted[i]).sort();
    const [low, high] = [RARE, 1 - RARE].map((share) => quantileOfSorted(residuals, share));
    return values.map((value) => mean(fitted.map((centre) => Number(value - centre < low || value - centre > high))));
  }
  const shares: number[] = [];
  for (const level of values) {
    const hasLevel = cause.values.map((value) => Number(value === level));
    const { fitted } = await fitSmooth(design, hasLevel, 'logit', context);
    // A label that is rare everywhere widens the interval, and needs no extrapolation.
    const least = Math.min(RARE, mean(hasLevel) / 10);
    shares.push(mean(fitted.map((chance) => Number(chance < least))));
  }
  return shares;
}

/**
 * The robustness value of Cinelli and Hazlett (2020): the share of the remaining variation, in both the cause and
 * the outcome, that a hidden cause must explain to bring the estimate to zero.
 */
export function robustnessValue({ change, biasScale }: DoseResponse): number {
  const ratio = (change.value / biasScale) ** 2;
  return ratio > 0 ? 2 / (1 + Math.sqrt(1 + 4 / ratio)) : 0;
}
