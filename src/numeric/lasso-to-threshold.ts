/**
 * The lasso, solved only until it is certain which weights are above a threshold.
 *
 * With P the inverse of the Gram matrix and ŵ the least-squares weights, the solution is w = ŵ − Pu for some u with
 * |uⱼ| ≤ λ. This is coordinate descent on u. At any such u, the duality gap G = Σ(λ|wⱼ| − uⱼwⱼ) bounds the error of wⱼ by
 * √(G·Pⱼⱼ), as in gap-safe screening. A few sweeps of O(d²) usually settle every weight, where an exact solve takes O(d³).
 */
import type { Matrix } from './matrix.ts';
import { combineInto } from './vectors.ts';
import { withWorkspace } from './workspace.ts';

/** By then a weight lies almost on the threshold, or the problem is so ill-conditioned that an exact solve is quicker. */
const MOST_SWEEPS = 30;
/** A step that would change the gap by less than this share of the mean over the weights is not worth its row of P. */
const NEGLIGIBLE = 0.1;

/**
 * Weights that are on the same side of `threshold`, in size, as the exact solution's; undefined if that could not be
 * shown. `precision` is resident, and may be larger than the problem.
 */
export function solveLassoToThreshold(
  { cols, data }: Matrix,
  leastSquares: Float64Array,
  lambda: number,
  threshold: number,
): Float64Array | undefined {
  const size = leastSquares.length;
  const diagonal = leastSquares.map((_, j) => data[j * cols + j]);
  const dual = new Float64Array(size);
  return withWorkspace((workspace) => {
    const weights = workspace.hold(leastSquares);
    const gapAt = (j: number): number => lambda * Math.abs(weights[j]) - dual[j] * weights[j];
    for (let sweep = 0; sweep <= MOST_SWEEPS; sweep++) {
      let gap = 0;
      for (let j = 0; j < size; j++) gap += gapAt(j);
      if (weights.every((weight, j) => (Math.abs(weight) - threshold) ** 2 > gap * diagonal[j])) return weights.slice();
      for (let j = 0; j < size; j++) {
        if (gapAt(j) <= (NEGLIGIBLE * gap) / size) continue;
        const moved = Math.max(-lambda, Math.min(lambda, dual[j] + weights[j] / diagonal[j]));
        combineInto(weights, dual[j] - moved, data.subarray(j * cols, j * cols + size));
        dual[j] = moved;
      }
    }
    return undefined;
  });
}
