/**
 * The rising, piecewise linear transform of a variable that its parents predict best, with Gaussian noise: the slopes
 * that minimise ½·slopesᵀ·S·slopes − Σ count·ln(slope), where S holds the ramps' residual products and the second
 * part is the Jacobian. The problem is convex, and does not depend on the number of rows.
 */
import { factorInPlace, solveInPlace } from '#src/numeric/cholesky.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Regression, Selection } from './forward-selection.ts';

const MOST_STEPS = 20;
/** In nats. Newton's next step gains far less. */
const CONVERGED = 0.5;
/** A step leaves each slope at least this share of its size. */
const LEAST_KEPT = 0.2;

export function fitWarp(
  regression: Regression,
  selection: Selection,
  counts: Float64Array,
  start: Float64Array,
): Float64Array {
  const size = counts.length;
  const residual = residualProducts(regression, selection, size);
  const unit = Math.sqrt(sum(counts) / Math.max(selection.misfit, 1e-9));
  const slopes = start.map((slope) => slope * unit);
  withWorkspace((workspace) => {
    const hessian: Matrix = workspace.matrix(size, size);
    const step = workspace.float64(size);
    const descent = new Float64Array(size);
    for (let iteration = 0; iteration < MOST_STEPS; iteration++) {
      hessian.data.set(residual);
      for (let a = 0; a < size; a++) {
        descent[a] = counts[a] / slopes[a];
        for (let b = 0; b < size; b++) descent[a] -= residual[a * size + b] * slopes[b];
        hessian.data[a * size + a] += counts[a] / (slopes[a] * slopes[a]);
      }
      if (factorInPlace(hessian) >= 0) return;
      step.set(descent);
      solveInPlace(hessian, step);
      let length = 1;
      let gain = 0;
      for (let a = 0; a < size; a++) {
        gain += (descent[a] * step[a]) / 2;
        if (step[a] < 0) length = Math.min(length, ((LEAST_KEPT - 1) * slopes[a]) / step[a]);
      }
      for (let a = 0; a < size; a++) slopes[a] += length * step[a];
      if (gain < CONVERGED) return;
    }
  });
  return slopes;
}

/** The ramps are the targets after the first. */
function residualProducts({ terms, width, products }: Regression, { factor }: Selection, size: number): Float64Array {
  const first = terms + 1;
  const residual = new Float64Array(size * size);
  for (let a = 0; a < size; a++) {
    for (let b = 0; b <= a; b++) {
      let value = products[(first + a) * width + first + b];
      for (const line of factor) value -= line[first + a] * line[first + b];
      residual[a * size + b] = value;
      residual[b * size + a] = value;
    }
  }
  return residual;
}
