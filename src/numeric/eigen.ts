import { EigenvalueDecomposition, Matrix as LibraryMatrix } from 'ml-matrix';
import type { Matrix } from './matrix.ts';

/** The eigenvalues and unit eigenvectors of a small symmetric matrix, largest first. */
export function principalComponents({ rows, cols, data }: Matrix): { variance: number; direction: number[] }[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    LibraryMatrix.from1DArray(rows, cols, data),
    { assumeSymmetric: true },
  );
  return realEigenvalues.map((variance, j) => ({ variance, direction: eigenvectorMatrix.getColumn(j) })).reverse();
}
