/** Fits transform(variable) = sum of terms + noise from cross-products, choosing the terms, transform and noise shape. */
import { LOG_TWO_PI } from '#src/numeric/distributions.ts';
import { shapedNoiseCost } from '../density/noise-shapes.ts';
import { type Regression, type Selection, selectTerms, weightsOf } from './forward-selection.ts';
import type { ModelClass } from './model-classes.ts';
import { DEPARTURE_PRICE, parameterPrice } from './prices.ts';
import type { Response } from './response.ts';
import { fitWarp } from './warp.ts';

export interface RegressionProblem extends Regression {
  readonly response: Response;
  /** Nats for using any of the optional terms. */
  readonly optionalPrice: number;
  /** What is left of the target, transformed by `warp` if there are any, after the weighted terms. */
  residuals(warp: Float64Array | undefined, chosen: readonly number[], weights: Float64Array): Float64Array;
}

export interface RegressionFit {
  /** Nats, with everything paid for but the edges. */
  readonly cost: number;
  /** The part of the cost that codes the residuals. */
  readonly noiseCost: number;
  readonly selection: Selection;
  readonly weights: Float64Array;
  /** The slope in each segment of the transform, if there is one. */
  readonly warp?: Float64Array;
  readonly isShaped: boolean;
}

/** A Gaussian narrower than this, in squared steps of the recording, would give the recorded values more than all the probability. */
const LEAST_VARIANCE_IN_STEPS = 0.4;
/** Below this share of the variance, float32 terms leave only their own rounding. */
export const LEAST_VARIANCE = 1e-10;
/** A second round of selecting terms and fitting the transform is tried only this near, in nats, to the best so far. */
const SECOND_ROUND_REACH = 15;

const UNTRANSFORMED = Float64Array.of(1);

/** `penalty` gives the further price of a fit with curves or a transform, from its cost. */
export function fitRegression(
  problem: RegressionProblem,
  allowed: ModelClass,
  penalty?: (cost: number) => number,
): RegressionFit {
  const price = parameterPrice(problem.rows);
  const shaped = (gaussian: RegressionFit): RegressionFit => {
    const fit = allowed.nonGaussian ? withBestNoise(problem, gaussian) : gaussian;
    return penalty && (fit.warp || fit.selection.optional > 0) ? { ...fit, cost: fit.cost + penalty(fit.cost) } : fit;
  };
  const curved = gaussianFit(problem, selectTerms(problem, UNTRANSFORMED, price));
  let best = shaped(curved);
  // Terms are chosen as if the noise were Gaussian, so they may not pay under its real shape.
  if (curved.selection.optional > 0) {
    const straight = gaussianFit(problem, selectTerms(problem, UNTRANSFORMED, Number.POSITIVE_INFINITY));
    const isNear =
      straight.cost < curved.cost + (penalty?.(curved.cost) ?? 0) + (best.isShaped ? problem.rows / 20 : 0);
    if (isNear) best = cheaper(best, shaped(straight));
  }
  return allowed.warp ? cheaper(best, shaped(transformedFit(problem, price, best.cost))) : best;
}

function cheaper(a: RegressionFit, b: RegressionFit): RegressionFit {
  return b.cost < a.cost ? b : a;
}

function transformedFit(problem: RegressionProblem, price: number, bestCost: number): RegressionFit {
  const { counts, isTransformed } = problem.response;
  const refit = (from: RegressionFit): RegressionFit => {
    const warp = fitWarp(problem, from.selection, counts, from.warp ?? even);
    return gaussianFit(problem, selectTerms(problem, mixOf(warp), price), warp, priceOfWarp(counts));
  };
  const even = counts.map(() => 1);
  const fixed = gaussianFit(problem, selectTerms(problem, mixOf(even), price), even);
  if (counts.length === 1) return fixed;
  let free = refit(fixed);
  if (free.cost < Math.min(bestCost, fixed.cost) + SECOND_ROUND_REACH) free = cheaper(free, refit(free));
  return isTransformed ? cheaper(fixed, free) : free;
}

/** A slope is known to about one part in the root of its segment's rows. One of them is only the scale. */
function priceOfWarp(counts: Float64Array): number {
  return (counts.reduce((total, count) => total + Math.log(count + 1) / 2, 0) * (counts.length - 1)) / counts.length;
}

export function mixOf(warp: Float64Array | undefined): Float64Array {
  if (!warp) return UNTRANSFORMED;
  const mix = new Float64Array(warp.length + 1);
  mix.set(warp, 1);
  return mix;
}

function gaussianFit(
  problem: RegressionProblem,
  selection: Selection,
  warp?: Float64Array,
  warpPrice = 0,
): RegressionFit {
  const { rows, response } = problem;
  const noiseCost = gaussianCost(problem, selection, warp);
  let cost = noiseCost + termsPrice(problem, selection);
  if (warp) {
    cost += DEPARTURE_PRICE + response.transformCost + warpPrice;
    for (let segment = 0; segment < warp.length; segment++) cost -= response.counts[segment] * Math.log(warp[segment]);
  }
  const isSound = Number.isFinite(cost) && 2 * (selection.chosen.length + 1) <= Math.max(rows, 4);
  const weights = weightsOf(problem, selection, mixOf(warp));
  return { cost: isSound ? cost : Number.POSITIVE_INFINITY, noiseCost, selection, weights, warp, isShaped: false };
}

function gaussianCost(
  { rows, response }: RegressionProblem,
  { misfit }: Selection,
  warp: Float64Array | undefined,
): number {
  const least = warp ? 0 : LEAST_VARIANCE_IN_STEPS * response.resolution ** 2;
  const variance = Math.max(misfit / rows, least, LEAST_VARIANCE);
  return (rows * (LOG_TWO_PI + Math.log(variance)) + Math.max(0, misfit) / variance) / 2;
}

/** With Hurvich and Tsai's (1989) correction, which matters only when the rows are few. */
function termsPrice({ rows, fixed, optionalPrice }: RegressionProblem, { chosen, optional }: Selection): number {
  const correction = (chosen.length * (chosen.length - 1)) / Math.max(1, rows - chosen.length - 1);
  return (fixed - 1 + optional) * parameterPrice(rows) + (optional > 0 ? optionalPrice : 0) + correction;
}

function withBestNoise(problem: RegressionProblem, fit: RegressionFit): RegressionFit {
  if (fit.cost === Number.POSITIVE_INFINITY) return fit;
  const noiseCost = DEPARTURE_PRICE + shapedNoiseCost(residualsOf(problem, fit));
  return cheaper(fit, { ...fit, cost: fit.cost - fit.noiseCost + noiseCost, noiseCost, isShaped: true });
}

export function residualsOf(problem: RegressionProblem, { warp, selection, weights }: RegressionFit): Float64Array {
  return problem.residuals(warp, selection.chosen, weights);
}
