/**
 * A penalised additive model from cross-products alone. Each term's smoothness maximises the restricted likelihood, by
 * the Fellner–Schall update (Wood and Fasiolo 2017).
 */
import { cholesky, inverseFromFactor, solveInPlace } from '../../numeric/cholesky.ts';
import { copy, type Matrix } from '../../numeric/matrix.ts';
import { dot, sum } from '../../numeric/statistics.ts';
import { startsOf } from './term.ts';

/** Relative to the rows. The lower bound keeps collinear terms solvable; at the upper one a spline is a line. */
const LEAST_PENALTY = 1e-11;
const MOST_PENALTY = 1e4;
/** The share of the target's variance that rounding may leave unexplained. */
export const LEAST_MISFIT = 1e-10;
const MAX_UPDATES = 40;
/** In degrees of freedom of one term. */
const SETTLED = 0.02;

/** Sums over the rows, for centred columns. */
export interface CrossProducts {
  readonly rows: number;
  /** Of the terms' functions, side by side. */
  readonly gram: Matrix;
  /** Of those functions with the target. */
  readonly cross: Float64Array;
  readonly targetSquares: number;
}

export interface AdditiveFit {
  readonly weights: Float64Array;
  /** The ridge on each function. */
  readonly penalties: Float64Array;
  /** (gram + penalties)⁻¹, which times the noise variance is the weights' posterior covariance. */
  readonly inverse: Matrix;
  /** The residual sum of squares plus the penalty. */
  readonly misfit: number;
  readonly noiseVariance: number;
  readonly residualDegrees: number;
}

/** `roughness` has an array for each term, and a number in it for each of the term's functions. */
export function fitAdditive(products: CrossProducts, roughness: readonly Float64Array[]): AdditiveFit {
  const { rows } = products;
  const starts = startsOf(roughness.map((term) => term.length));
  const smoothing = roughness.map((term) => rows / (term[term.length >> 1] || 1));
  const bending = roughness.map(() => Number.POSITIVE_INFINITY);
  for (let update = 0; ; update++) {
    const penalties = new Float64Array(products.cross.length);
    for (const [i, term] of roughness.entries()) {
      for (let k = 0; k < term.length; k++) penalties[starts[i] + k] = smoothing[i] * term[k] + LEAST_PENALTY * rows;
    }
    const fit = solvePenalised(products, penalties);

    let change = 0;
    for (const [i, term] of roughness.entries()) {
      let [degrees, curvature] = [0, 0];
      for (let k = 0, at = starts[i]; k < term.length; k++, at++) {
        if (term[k] > 0) degrees += 1 - penalties[at] * fit.inverse.data[at * (penalties.length + 1)];
        curvature += term[k] * fit.weights[at] ** 2;
      }
      change = Math.max(change, Math.abs(degrees - bending[i]));
      bending[i] = degrees;
      const next = degrees > 0 && curvature > 0 ? (fit.noiseVariance * degrees) / curvature : Number.POSITIVE_INFINITY;
      smoothing[i] = Math.min(next, MOST_PENALTY * rows);
    }
    if (change < SETTLED || update === MAX_UPDATES) return fit;
  }
}

function solvePenalised({ rows, gram, cross, targetSquares }: CrossProducts, penalties: Float64Array): AdditiveFit {
  const diagonalStep = penalties.length + 1;
  const precision = copy(gram);
  for (let k = 0; k < penalties.length; k++) precision.data[k * diagonalStep] += penalties[k];
  const factor = cholesky(precision);
  const weights = solveInPlace(factor, cross.slice());
  const inverse = inverseFromFactor(factor);

  const floor = LEAST_MISFIT * Math.max(targetSquares, 1);
  const misfit = Math.max(targetSquares - dot(weights, cross), floor);
  const residualSquares = Math.max(misfit - sum(weights.map((weight, k) => penalties[k] * weight ** 2)), floor);
  const degrees = sum(penalties.map((penalty, k) => 1 - penalty * inverse.data[k * diagonalStep]));
  const residualDegrees = Math.max(rows - 1 - degrees, 1);
  return { weights, penalties, inverse, misfit, noiseVariance: residualSquares / residualDegrees, residualDegrees };
}
