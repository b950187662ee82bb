/** Inverses of matrices that need not be symmetric. For a symmetric one, `cholesky.ts` is twice as fast. */
import { EspalierError } from '#src/errors.ts';
import { kernels } from './kernel-memory.ts';
import { copy, type Matrix } from './matrix.ts';
import { type Workspace, withWorkspace } from './workspace.ts';

type Kernels = Record<'invert64' | 'inverseScratch', (...sizesAndAddresses: number[]) => number>;

/**
 * A function that inverts a workspace's matrix of this size in place, without allocating, and returns ln |det|.
 * It returns NaN, and leaves rubbish, if the matrix is singular. With `positive-pivots` no rows are exchanged and
 * NaN means that a leading minor is not positive: for sI − A with A ≥ 0, exactly that A's spectral radius reaches s.
 */
export function createInverter(
  size: number,
  pivoting: 'partial' | 'positive-pivots',
  workspace: Workspace,
): (matrix: Matrix) => number {
  const { invert64, inverseScratch } = kernels<Kernels>();
  const scratch = workspace.float64(inverseScratch(size)).byteOffset;
  const exchangeRows = pivoting === 'partial' ? 1 : 0;
  return (matrix) => invert64(size, matrix.data.byteOffset, exchangeRows, scratch);
}

export function inverse(matrix: Matrix): Matrix {
  return withWorkspace((workspace) => {
    const held = workspace.holdMatrix(matrix);
    if (Number.isFinite(createInverter(matrix.rows, 'partial', workspace)(held))) return copy(held);
    throw new EspalierError('failed', 'A matrix has no inverse. Look for extreme values or nearly identical columns.');
  });
}
