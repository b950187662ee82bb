/**
 * A penalised additive model from cross-products alone. Each term's smoothness maximises the restricted likelihood, by
 * the Fellner–Schall update (Wood and Fasiolo 2017).
 */
import { columnSquares } from '#src/numeric/cellwise.ts';
import { cholesky, factorInPlace, gramOfLower, invertLower, solveInPlace } from '#src/numeric/cholesky.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { startsOf } from './term.ts';

/** Relative to the rows. The lower bound keeps collinear terms solvable; at the upper one a spline is a line. */
const LEAST_PENALTY = 1e-11;
const MOST_PENALTY = 1e4;
/** The share of the target's variance that rounding may leave unexplained. */
export const LEAST_RSS_SHARE = 1e-10;
const MAX_UPDATES = 40;
/**
 * The updates stop when no term's effective degrees of freedom move by this much, which is too little to change a
 * test.
 */
const SETTLED = 0.02;
/**
 * The plain update is slow as a term nears a straight line, so its step in the log penalty is lengthened while it
 * keeps its sign.
 */
const STEP_GROWTH = 2;
const MOST_STEP_FACTOR = 8;
const LONGEST_STEP = 3;

/** CAM's rule for the size of a basis, less its constant: it shrinks until each function has three rows. */
export function functionsEach(rows: number, terms: number): number {
  return Math.max(1, Math.ceil(rows / (3 * terms)) - 1);
}

/** Sums over the rows, for centred columns. */
export interface CrossProducts {
  readonly rows: number;
  /** Of the terms' functions, side by side. */
  readonly gram: Matrix;
  /** Of those functions with the target. */
  readonly cross: Float64Array;
  readonly targetSquares: number;
  /** The noise variance where the model fixes it, as a logistic fit's working response does. Otherwise it is estimated. */
  readonly knownVariance?: number;
}

export interface AdditiveFit {
  readonly weights: Float64Array;
  /** The ridge on each function. */
  readonly penalties: Float64Array;
  /** (gram + penalties)⁻¹, which times the noise variance is the weights' posterior covariance. */
  readonly inverse: Matrix;
  /** The residual sum of squares plus the penalty. */
  readonly penalisedRss: number;
  readonly noiseVariance: number;
  readonly residualDegrees: number;
}

/** `roughness` has an array for each term, and a number in it for each of the term's functions. */
export function fitAdditive(products: CrossProducts, roughness: readonly Float64Array[]): AdditiveFit {
  const { rows } = products;
  const size = products.cross.length;
  const starts = startsOf(roughness.map((term) => term.length));
  let states = roughness.map((term) => ({
    smoothing: rows / (term[term.length >> 1] || 1),
    degrees: -1,
    step: 0,
    stepFactor: 1,
  }));
  const penalties = new Float64Array(size);
  return withWorkspace((workspace) => {
    const [factor, root] = [workspace.matrix(size, size), workspace.matrix(size, size)];
    for (let update = 0; ; update++) {
      roughness.forEach((term, i) => {
        for (let k = 0; k < term.length; k++)
          penalties[starts[i] + k] = states[i].smoothing * term[k] + LEAST_PENALTY * rows;
      });
      const fit = solvePenalised(products, penalties, factor, root);
      const next = states.map((state, i) => updateSmoothing(state, roughness[i], starts[i], fit, rows));
      const isSettled = next.every(({ degrees }, i) => Math.abs(degrees - states[i].degrees) < SETTLED);
      if (isSettled || update === MAX_UPDATES) return { ...fit, penalties, inverse: gramOfLower(root) };
      states = next;
    }
  });
}

interface Smoothing {
  readonly smoothing: number;
  /** Of the term's bends, in the fit that led here. */
  readonly degrees: number;
  readonly step: number;
  readonly stepFactor: number;
}

/** One update for the term whose functions begin at `start`. */
function updateSmoothing(
  state: Smoothing,
  roughness: Float64Array,
  start: number,
  { weights, shrinkage, noiseVariance }: ReturnType<typeof solvePenalised>,
  rows: number,
): Smoothing {
  let degrees = 0;
  let curvature = 0;
  for (let k = 0; k < roughness.length; k++) {
    if (roughness[k] > 0) degrees += 1 - shrinkage[start + k];
    curvature += roughness[k] * weights[start + k] ** 2;
  }
  const isBent = degrees > 0 && curvature > 0;
  const step = isBent ? Math.log((noiseVariance * degrees) / (curvature * state.smoothing)) : LONGEST_STEP;
  const stepFactor = step * state.step > 0 ? Math.min(STEP_GROWTH * state.stepFactor, MOST_STEP_FACTOR) : 1;
  const growth = Math.exp(Math.sign(step) * Math.min(Math.abs(stepFactor * step), LONGEST_STEP));
  return { smoothing: Math.min(state.smoothing * growth, MOST_PENALTY * rows), degrees, step, stepFactor };
}

/** Leaves the Cholesky factor of gram + penalties in `factor`, and its inverse in `root`. */
function solvePenalised(products: CrossProducts, penalties: Float64Array, factor: Matrix, root: Matrix) {
  const { rows, cross, targetSquares } = products;
  const size = penalties.length;
  const fill = (): Matrix => {
    factor.data.set(products.gram.data);
    for (let k = 0; k < size; k++) factor.data[k * (size + 1)] += penalties[k];
    return factor;
  };
  if (factorInPlace(fill()) >= 0) factor.data.set(cholesky(fill()).data);
  const weights = solveInPlace(factor, cross.slice());
  const shrinkage = columnSquares(invertLower(factor, root)).map((variance, k) => penalties[k] * variance);

  const floor = LEAST_RSS_SHARE * Math.max(targetSquares, 1);
  const penalisedRss = Math.max(targetSquares - dot(weights, cross), floor);
  const residualSquares = Math.max(penalisedRss - sum(weights.map((weight, k) => penalties[k] * weight ** 2)), floor);
  const residualDegrees = Math.max(rows - 1 - (size - sum(shrinkage)), 1);
  const noiseVariance = products.knownVariance ?? residualSquares / residualDegrees;
  return { weights, shrinkage, penalisedRss, noiseVariance, residualDegrees };
}
