/**
 * The lasso in covariance form: minimise ½·wᵀGw − bᵀw + λ‖w‖₁, which is ‖y − Xw‖²/2n + λ‖w‖₁ for G = XᵀX/n, b = Xᵀy/n.
 * An exact active-set method does not crawl on an ill-conditioned G as coordinate descent does.
 */
import { cholesky, solveInPlace } from './cholesky.ts';
import { type Matrix, range, submatrix } from './matrix.ts';
import { multiplyVector } from './products.ts';

/** A gradient may exceed λ by this share of the terms that it is summed from. */
const TOLERANCE = 1e-12;
const ROUNDS_PER_VARIABLE = 20;

/** Feature-sign search (Lee, Battle, Raina and Ng 2007), from `start` or from zero. */
export function solveLasso(gram: Matrix, target: Float64Array, lambda: number, start?: Float64Array): Float64Array {
  const size = target.length;
  const weights = start?.slice() ?? new Float64Array(size);
  const signs = weights.map(Math.sign);
  for (let round = 0; round < ROUNDS_PER_VARIABLE * size; round++) {
    if (!moveToFaceOptimum(gram, target, lambda, weights, signs)) continue;
    const fitted = multiplyVector(gram, weights);
    let entering = -1;
    let worst = 0;
    for (let j = 0; j < size; j++) {
      const excess = Math.abs(target[j] - fitted[j]) - lambda - TOLERANCE * (Math.abs(target[j]) + lambda);
      const gain = excess / Math.sqrt(gram.data[j * size + j]);
      if (signs[j] === 0 && gain > worst) [entering, worst] = [j, gain];
    }
    if (entering < 0) break;
    signs[entering] = Math.sign(target[entering] - fitted[entering]);
  }
  return weights;
}

/** Moves towards the optimum for the present signs. Stops, and returns false, where a weight first reaches zero. */
function moveToFaceOptimum(
  gram: Matrix,
  target: Float64Array,
  lambda: number,
  weights: Float64Array,
  signs: Float64Array,
): boolean {
  const active = range(weights.length).filter((j) => signs[j] !== 0);
  if (active.length === 0) return true;
  const optimum = solveInPlace(
    cholesky(submatrix(gram, active)),
    Float64Array.from(active, (j) => target[j] - lambda * signs[j]),
  );
  let step = 1;
  let leaving = -1;
  active.forEach((j, k) => {
    const reach = optimum[k] * signs[j] < 0 ? weights[j] / (weights[j] - optimum[k]) : 1;
    if (reach < step) [step, leaving] = [reach, j];
  });
  for (const [k, j] of active.entries()) weights[j] += step * (optimum[k] - weights[j]);
  if (leaving < 0) return true;
  weights[leaving] = 0;
  signs[leaving] = 0;
  return false;
}
