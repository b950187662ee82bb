/** Operations on the cells of whole matrices, on the SIMD kernels. */
import { kernels } from './kernel-memory.ts';
import type { Matrix } from './matrix.ts';
import { callKernel } from './workspace.ts';

type Kernels = Record<'columnSquares64' | 'multiplyCells64', (...sizesAndAddresses: number[]) => void>;

/** Each column's sum of squares, with a weight for each row. */
export function columnSquares(
  { rows, cols, data }: Matrix,
  weights: Float64Array = new Float64Array(rows).fill(1),
): Float64Array {
  const squares = new Float64Array(cols);
  callKernel(squares, [data, weights], (out, a, w) => kernels<Kernels>().columnSquares64(rows, cols, a, w, out));
  return squares;
}

/** In place: each cell times the same cell of `factors`. */
export function multiplyCells({ data }: Matrix, factors: Matrix): void {
  callKernel(data, [factors.data], (y, x) => kernels<Kernels>().multiplyCells64(data.length, x, y));
}
