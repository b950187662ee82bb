/**
 * The lasso when most weights stay nonzero, as under a small λ. With P the inverse of the Gram matrix, the solution is
 * w = ŵ − λPs, where ŵ is least squares and s the subgradient. Only the few zero weights then need a linear solve.
 */
import { cholesky, solveInPlace } from '#src/numeric/cholesky.ts';
import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { multiplyVector } from '#src/numeric/products.ts';
import { combineInto } from '#src/numeric/vectors.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

const MOST_PIVOTS = 300;
/** Block pivots can cycle. After this many without progress, single pivots take over, which cannot. */
const PATIENCE = 3;

/**
 * Block principal pivoting (Júdice and Pires 1994) on the set of zero weights, in which the `excluded` stay. `precision` is resident, and may be larger than
 * the problem, with zeros outside it. Undefined when rounding keeps the pivots from ending.
 */
export function solveDenseLasso(
  precision: Matrix,
  leastSquares: Float64Array,
  lambda: number,
  excluded: ReadonlySet<number>,
  workspace: Workspace,
): Float64Array | undefined {
  const size = leastSquares.length;
  const { cols, data } = precision;
  // λs, which is each input's covariance with the residual.
  const subgradient = new Float64Array(cols);
  subgradient.set(leastSquares.map((weight) => lambda * Math.sign(weight)));
  const weights = workspace.hold(leastSquares);
  combineInto(weights, -1, workspace.hold(multiplyVector(precision, subgradient)));
  const setSubgradient = (j: number, value: number): void => {
    combineInto(weights, subgradient[j] - value, data.subarray(j * cols, j * cols + size));
    subgradient[j] = value;
  };

  const isZero = new Uint8Array(size);
  const isMisplaced = (j: number): boolean =>
    isZero[j]
      ? Math.abs(subgradient[j]) > lambda && !excluded.has(j)
      : weights[j] * subgradient[j] < 0 || excluded.has(j);
  const inputs = range(size);
  let fewest = Number.POSITIVE_INFINITY;
  let patience = PATIENCE;
  for (let pivot = 0; pivot < MOST_PIVOTS; pivot++) {
    const misplaced = inputs.filter(isMisplaced);
    if (misplaced.length === 0) return weights.map((weight, j) => (isZero[j] ? 0 : weight));
    patience = misplaced.length < fewest ? PATIENCE : patience - 1;
    fewest = Math.min(fewest, misplaced.length);
    for (const j of patience >= 0 ? misplaced : misplaced.slice(-1)) {
      if (isZero[j]) setSubgradient(j, lambda * Math.sign(subgradient[j]));
      isZero[j] ^= 1;
    }

    const zeros = inputs.filter((j) => isZero[j]);
    if (zeros.length === 0) continue;
    const changes = solveInPlace(cholesky(submatrix(precision, zeros)), new Float64Array(zeros.map((j) => weights[j])));
    for (const [k, j] of zeros.entries()) setSubgradient(j, subgradient[j] + changes[k]);
  }
  return undefined;
}
