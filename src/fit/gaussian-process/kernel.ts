/**
 * The model behind every Gaussian process here. On standardised inputs, the target's covariance is the noise variance
 * times I + signal·(Gaussian kernel) + linear·XXᵀ. The noise variance always takes its best value, so it is not a
 * hyperparameter. A categorical target is modelled by its indicators.
 */
import { LOG_TWO_PI } from '#src/numeric/distributions.ts';
import { gaussianKernel, squaredDistances } from '#src/numeric/kernel-matrices.ts';
import { type Matrix, transpose, zeros } from '#src/numeric/matrix.ts';
import { encodeTarget, learnEncoding } from '../encoding.ts';
import type { Sample } from '../predictor.ts';

export interface Hyperparameters {
  /** For each input, in standard deviations. */
  readonly lengthScales: readonly number[];
  /** The variance of the smooth part over that of the noise. */
  readonly signal: number;
  /** The variance of each linear coefficient over that of the noise. */
  readonly linear: number;
}

/** A sample as numbers. */
export interface Design {
  readonly inputs: Matrix;
  /** For each column of `inputs`, the input that it comes from. */
  readonly owners: readonly number[];
  readonly targets: readonly Float64Array[];
}

export interface TargetFit {
  /** The target less its posterior mean, which is also C⁻¹y. */
  readonly residuals: Float64Array;
  /** yᵀC⁻¹y */
  readonly quadraticForm: number;
}

/** The smallest share of a target's variance that is left to the noise, so that an exact fit has finite evidence. */
export const NOISE_FLOOR = 1e-10;

export function designOf({ target, inputs }: Sample): Design {
  const rows = target.values.length;
  const encoding = learnEncoding(inputs);
  const { data, rows: width } = transpose(encodeTarget(target));
  const targets = Array.from({ length: width }, (_, j) => data.subarray(j * rows, (j + 1) * rows));
  return { inputs: encoding.encode(inputs, rows), owners: encoding.owners, targets };
}

/** The rows in units of the length scales. */
export function rescale(points: Matrix, owners: readonly number[], lengthScales: readonly number[]): Matrix {
  const { rows, cols, data } = points;
  const scaled = zeros(rows, cols);
  for (let j = 0; j < cols; j++) {
    const factor = 1 / lengthScales[owners[j]];
    for (let i = j; i < rows * cols; i += cols) scaled.data[i] = data[i] * factor;
  }
  return scaled;
}

/** The Gaussian kernel between rescaled rows. */
export function similarities(a: Matrix, b: Matrix, out = zeros(a.rows, b.rows), amplitude = 1): Matrix {
  return gaussianKernel(squaredDistances(a, b, out), 1, amplitude, out);
}

/** The log marginal likelihood of one target, from yᵀC⁻¹y and ln det C, where C is its covariance over the noise's. */
export function evidenceOf(rows: number, quadraticForm: number, logDeterminant: number): number {
  return -(rows * (Math.log(Math.max(quadraticForm / rows, NOISE_FLOOR)) + 1 + LOG_TWO_PI) + logDeterminant) / 2;
}
