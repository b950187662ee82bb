/** Codes a number as transform(variable) = sum of terms + noise, with as much of each freedom as pays for itself. */
import { LOG_TWO_PI } from '#src/numeric/distributions.ts';
import { dot } from '#src/numeric/statistics.ts';
import { DEPARTURE_PRICE, NON_GAUSSIAN, POST_NONLINEAR, parameterPrice, type Rung } from './models.ts';
import { shapedNoiseByRow, shapedNoiseCost } from './noise.ts';
import type { Response } from './response.ts';
import { type Regression, type Selection, selectTerms, weightsOf } from './selection.ts';
import { fitSlopes } from './warp.ts';

export interface RegressionProblem extends Regression {
  readonly response: Response;
  /** Nats for using any of the optional terms. */
  readonly optionalPrice: number;
  /** What is left of the target, transformed by `slopes` if there are any, after the weighted terms. */
  residuals(slopes: Float64Array | undefined, chosen: readonly number[], weights: Float64Array): Float64Array;
}

export interface RegressionFit {
  /** Nats, with everything paid for but the edges. */
  readonly cost: number;
  /** The part of the cost that codes the residuals. */
  readonly noiseCost: number;
  readonly selection: Selection;
  readonly weights: Float64Array;
  /** Of the transform, if there is one. */
  readonly slopes?: Float64Array;
  readonly isShaped: boolean;
}

/** A Gaussian narrower than this, in squared steps of the recording, would give the recorded values more than all the probability. */
const LEAST_VARIANCE_IN_STEPS = 0.4;
const LEAST_VARIANCE = 1e-10;
/** A second round of selecting terms and fitting slopes is tried only this near, in nats, to the best so far. */
const SECOND_ROUND_REACH = 15;

const UNTRANSFORMED = Float64Array.of(1);

/** `doubt` gives the further price of a fit with curves or a transform, from its cost. */
export function fitRegression(problem: RegressionProblem, rung: Rung, doubt?: (cost: number) => number): RegressionFit {
  const price = parameterPrice(problem.rows);
  const shaped = (gaussian: RegressionFit): RegressionFit => {
    const fit = rung >= NON_GAUSSIAN ? withBestNoise(problem, gaussian) : gaussian;
    return doubt && (fit.slopes || fit.selection.optional > 0) ? { ...fit, cost: fit.cost + doubt(fit.cost) } : fit;
  };
  const curved = gaussianFit(problem, selectTerms(problem, UNTRANSFORMED, price));
  let best = shaped(curved);
  // Terms are chosen as if the noise were Gaussian, so they may not pay under its real shape.
  if (curved.selection.optional > 0) {
    const straight = gaussianFit(problem, selectTerms(problem, UNTRANSFORMED, Number.POSITIVE_INFINITY));
    const isNear = straight.cost < curved.cost + (doubt?.(curved.cost) ?? 0) + (best.isShaped ? problem.rows / 20 : 0);
    if (isNear) best = cheaper(best, shaped(straight));
  }
  return rung >= POST_NONLINEAR ? cheaper(best, shaped(transformedFit(problem, price, best.cost))) : best;
}

function cheaper(a: RegressionFit, b: RegressionFit): RegressionFit {
  return b.cost < a.cost ? b : a;
}

function transformedFit(problem: RegressionProblem, price: number, rival: number): RegressionFit {
  const { counts, isTransformed } = problem.response;
  const refit = (from: RegressionFit): RegressionFit => {
    const slopes = fitSlopes(problem, from.selection, counts, from.slopes ?? even);
    return gaussianFit(problem, selectTerms(problem, mixOf(slopes), price), slopes, slopePrice(counts));
  };
  const even = counts.map(() => 1);
  const fixed = gaussianFit(problem, selectTerms(problem, mixOf(even), price), even);
  if (counts.length === 1) return fixed;
  let free = refit(fixed);
  if (free.cost < Math.min(rival, fixed.cost) + SECOND_ROUND_REACH) free = cheaper(free, refit(free));
  return isTransformed ? cheaper(fixed, free) : free;
}

/** A slope is known to about one part in the root of its segment's rows. One of them is only the scale. */
function slopePrice(counts: Float64Array): number {
  return (counts.reduce((total, count) => total + Math.log(count + 1) / 2, 0) * (counts.length - 1)) / counts.length;
}

export function mixOf(slopes: Float64Array | undefined): Float64Array {
  if (!slopes) return UNTRANSFORMED;
  const mix = new Float64Array(slopes.length + 1);
  mix.set(slopes, 1);
  return mix;
}

function gaussianFit(
  problem: RegressionProblem,
  selection: Selection,
  slopes?: Float64Array,
  slopesPrice = 0,
): RegressionFit {
  const { rows, response } = problem;
  const noiseCost = gaussianCost(problem, selection, slopes);
  let cost = noiseCost + termsPrice(problem, selection);
  if (slopes) {
    cost += DEPARTURE_PRICE + response.transformCost + slopesPrice;
    for (let segment = 0; segment < slopes.length; segment++)
      cost -= response.counts[segment] * Math.log(slopes[segment]);
  }
  const isSound = Number.isFinite(cost) && 2 * (selection.chosen.length + 1) <= Math.max(rows, 4);
  const weights = weightsOf(problem, selection, mixOf(slopes));
  return { cost: isSound ? cost : Number.POSITIVE_INFINITY, noiseCost, selection, weights, slopes, isShaped: false };
}

function gaussianCost(
  { rows, response }: RegressionProblem,
  { misfit }: Selection,
  slopes: Float64Array | undefined,
): number {
  const least = slopes ? 0 : LEAST_VARIANCE_IN_STEPS * response.resolution ** 2;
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

export function residualsOf(problem: RegressionProblem, { slopes, selection, weights }: RegressionFit): Float64Array {
  return problem.residuals(slopes, selection.chosen, weights);
}

/** What a regression leaves to be coded. */
export interface Noise {
  readonly residuals: Float64Array;
  readonly isShaped: boolean;
  /** The log of what each residual has been divided by. */
  readonly logScales?: Float64Array;
}

/** Each row's nats. */
export function regressionByRow(
  { segments, logSlopes }: Response,
  slopes: Float64Array | undefined,
  { residuals, isShaped, logScales }: Noise,
): Float64Array {
  const variance = Math.max(dot(residuals, residuals) / residuals.length, LEAST_VARIANCE);
  const costs = isShaped
    ? shapedNoiseByRow(residuals)
    : residuals.map((residual) => (LOG_TWO_PI + Math.log(variance) + residual ** 2 / variance) / 2);
  return costs.map(
    (cost, i) => cost + (logScales?.[i] ?? 0) - (slopes ? logSlopes[i] + Math.log(slopes[segments[i]]) : 0),
  );
}
