/**
 * How the evidence changes with the logs of the hyperparameters: the length scales, then signal, then linear.
 *
 * With C the target's covariance over the noise's, each slope is a gain in fit less the trace of C⁻¹·dC. The curvature
 * is the average information of Gilmour, Thompson and Cullis (1995), which needs only the vectors dC·C⁻¹y and brings
 * Newton's method to the top in a handful of steps.
 */
import { type Matrix, zeros } from '#src/numeric/matrix.ts';
import { multiply, multiplyVector } from '#src/numeric/products.ts';
import type { TargetFit } from './kernel.ts';

export interface Derivatives {
  readonly gradient: Float64Array;
  readonly information: Matrix;
}

/** `shiftsOf` gives dC·C⁻¹y, a column for each hyperparameter, and `weigh` turns those columns U into UᵀC⁻¹U. */
export function combineDerivatives<Fit extends TargetFit>(
  traces: Float64Array,
  fits: readonly Fit[],
  shiftsOf: (fit: Fit) => Matrix,
  weigh: (shifts: Matrix) => Float64Array,
): Derivatives {
  const size = traces.length;
  const gradient = traces.map((trace) => (-trace * fits.length) / 2);
  const information = zeros(size, size);
  for (const fit of fits) {
    const shifts = shiftsOf(fit);
    const gains = multiplyVector(shifts, fit.residuals, 'Atx');
    const weighed = weigh(shifts);
    const scale = shifts.rows / (2 * fit.quadraticForm);
    for (let i = 0, at = 0; i < size; i++) {
      gradient[i] += scale * gains[i];
      for (let j = 0; j < size; j++, at++)
        information.data[at] += scale * (weighed[at] - (gains[i] * gains[j]) / fit.quadraticForm);
    }
  }
  return { gradient, information };
}

/** Which length scale each column of the inputs has, and the number of hyperparameters. */
export interface Layout {
  readonly owners: readonly number[];
  readonly size: number;
}

/**
 * For each row a of `from` and each length scale, the sum over rows b of `to` of matrix[a][b]·weights[b]·(a − b)²
 * along that scale's columns. A kernel value's derivative by a log length scale is itself times that squared distance.
 */
export function distanceSums(
  { owners, size }: Layout,
  matrix: Matrix,
  form: 'AB' | 'AtB',
  from: Matrix,
  to: Matrix,
  weights: Float64Array,
): Matrix {
  const { cols } = to;
  const width = 2 * cols + 1;
  const powers = zeros(form === 'AB' ? matrix.cols : matrix.rows, width);
  for (let b = 0; b < to.rows; b++) {
    powers.data[b * width] = weights[b];
    for (let j = 0; j < cols; j++) {
      const value = to.data[b * cols + j];
      powers.data[b * width + 2 * j + 1] = weights[b] * value;
      powers.data[b * width + 2 * j + 2] = weights[b] * value * value;
    }
  }
  const { rows, data: moments } = multiply(matrix, powers, form);
  const sums = zeros(rows, size);
  for (let a = 0; a < from.rows; a++) {
    for (let j = 0, at = a * width + 1; j < cols; j++, at += 2) {
      const value = from.data[a * cols + j];
      sums.data[a * size + owners[j]] += value * (value * moments[a * width] - 2 * moments[at]) + moments[at + 1];
    }
  }
  return sums;
}
