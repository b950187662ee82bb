/** Distances between rows, and Gaussian (RBF) kernel matrices. */
import { kernels } from './kernel-memory.ts';
import { type Matrix, zeros } from './matrix.ts';
import { callKernel } from './workspace.ts';

type Kernels = Record<'squaredDistances64' | 'scaledExponential64', (...sizesAndAddresses: number[]) => void>;

/** ‖a_i − b_j‖² for every pair of rows. Centre the data first; rounding can leave a tiny negative value. */
export function squaredDistances(a: Matrix, b: Matrix, out = zeros(a.rows, b.rows)): Matrix {
  callKernel(out.data, [a.data, b.data, new Float64Array(b.rows)], (outAt, aAt, bAt, norms) =>
    kernels<Kernels>().squaredDistances64(a.rows, b.rows, a.cols, aAt, bAt, norms, outAt),
  );
  return out;
}

/** amplitude·exp(−distance² / 2·lengthScale²), from squared distances. `out` may be `distances` itself. */
export function gaussianKernel(
  distances: Matrix,
  lengthScale: number,
  amplitude = 1,
  out = zeros(distances.rows, distances.cols),
): Matrix {
  callKernel(out.data, [distances.data], (outAt, at) =>
    kernels<Kernels>().scaledExponential64(out.rows * out.cols, -0.5 / lengthScale ** 2, amplitude, at, outAt),
  );
  return out;
}
