/** Cholesky factors (A = L·Lᵀ, with L lower triangular) and what they solve. */
import { EspalierError } from '#src/errors.ts';
import { kernels } from './kernel-memory.ts';
import { addToDiagonal, copy, diagonal, type Matrix, zeros } from './matrix.ts';
import { callKernel, withWorkspace } from './workspace.ts';

type Kernels = Record<
  'cholesky64' | 'solveLower64' | 'solveUpper64' | 'gramOfLower64',
  (...sizesAndAddresses: number[]) => number
>;

/** Right-hand sides: one vector, or the columns of a matrix. */
type Sides = Matrix | Float64Array;

/** Ridges tried in turn, relative to each diagonal entry, when rounding has made a matrix indefinite. */
const JITTERS = [0, 1e-12, 1e-10, 1e-8, 1e-6];

/**
 * Overwrites a symmetric matrix with its factor. Returns -1, or the first column whose pivot is not above
 * `tolerance` times its diagonal entry; only the columns before that one are then valid.
 */
export function factorInPlace(matrix: Matrix, tolerance = 0): number {
  return callKernel(matrix.data, [new Float64Array(matrix.rows)], (at, scratch) =>
    kernels<Kernels>().cholesky64(matrix.rows, at, tolerance, scratch),
  );
}

/** The factor of a positive semidefinite matrix, with the smallest relative ridge that makes it definite. */
export function cholesky(matrix: Matrix): Matrix {
  for (const jitter of JITTERS) {
    const factor = addToDiagonal(copy(matrix), jitter > 0 ? Number.MIN_VALUE : 0);
    for (let i = 0; i < factor.rows; i++) factor.data[i * factor.cols + i] *= 1 + jitter;
    if (factorInPlace(factor) < 0) return factor;
  }
  throw new EspalierError(
    'failed',
    'A matrix that should be positive definite is not. Look for extreme values or nearly identical columns.',
  );
}

/** Overwrites B with L⁻¹B. */
export function solveLowerInPlace<B extends Sides>(factor: Matrix, sides: B): B {
  const { cols, data } = asMatrix(factor, sides);
  callKernel(data, [factor.data], (b, l) => kernels<Kernels>().solveLower64(factor.rows, cols, l, b, 0));
  return sides;
}

/** Overwrites B with L⁻ᵀB. */
function solveUpperInPlace<B extends Sides>(factor: Matrix, sides: B): B {
  const { cols, data } = asMatrix(factor, sides);
  callKernel(data, [factor.data], (b, l) => kernels<Kernels>().solveUpper64(factor.rows, cols, l, b));
  return sides;
}

/** Overwrites B with A⁻¹B, given the factor of A. */
export function solveInPlace<B extends Sides>(factor: Matrix, sides: B): B {
  return solveUpperInPlace(factor, solveLowerInPlace(factor, sides));
}

/** L⁻¹ */
export function invertLower(factor: Matrix, inverse = zeros(factor.rows, factor.rows)): Matrix {
  const size = factor.rows;
  inverse.data.fill(0);
  addToDiagonal(inverse, 1);
  callKernel(inverse.data, [factor.data], (b, l) => kernels<Kernels>().solveLower64(size, size, l, b, 1));
  return inverse;
}

/** XᵀX, for a lower triangular X. */
export function gramOfLower({ rows, data }: Matrix, out = zeros(rows, rows)): Matrix {
  callKernel(out.data, [data], (c, x) => kernels<Kernels>().gramOfLower64(rows, x, c));
  return out;
}

/** A⁻¹, given the factor of A. */
export function inverseFromFactor(factor: Matrix): Matrix {
  return withWorkspace((workspace) => gramOfLower(invertLower(factor, workspace.matrix(factor.rows, factor.rows))));
}

/** ln det A, given the factor of A. */
export function logDeterminant(factor: Matrix): number {
  return diagonal(factor).reduce((sum, pivot) => sum + 2 * Math.log(pivot), 0);
}

function asMatrix(factor: Matrix, sides: Sides): Matrix {
  const matrix = sides instanceof Float64Array ? { rows: sides.length, cols: 1, data: sides } : sides;
  if (matrix.rows !== factor.rows) throw new RangeError(`Expected ${factor.rows} rows, not ${matrix.rows}.`);
  return matrix;
}
