/** Vector operations for inner loops. Every operand must come from a workspace. */
import { kernels } from './kernel-memory.ts';

type Kernels = Record<'dot64' | 'combine64', (...sizesAndAddresses: number[]) => number>;

export function residentDot(x: Float64Array, y: Float64Array): number {
  return kernels<Kernels>().dot64(x.length, x.byteOffset, y.byteOffset);
}

/** y = alpha·x + beta·y, for two different vectors. */
export function combineInto(y: Float64Array, alpha: number, x: Float64Array, beta = 1): void {
  kernels<Kernels>().combine64(y.length, alpha, x.byteOffset, beta, y.byteOffset);
}
