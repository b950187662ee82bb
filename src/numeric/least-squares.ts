import { cholesky, solveInPlace } from './cholesky.ts';
import { type Matrix, submatrix } from './matrix.ts';

/** The least-squares weights of one variable on others, from their covariance. */
export function regress(covariance: Matrix, target: number, inputs: readonly number[]): Float64Array {
  if (inputs.length === 0) return new Float64Array(0);
  return solveInPlace(cholesky(submatrix(covariance, inputs)), submatrix(covariance, inputs, [target]).data);
}
