// Squared distances between rows, and the Gaussian kernel of them.
import { addProduct } from './shared/blocked-product';
import { exponential } from './shared/exponential';
import { cell, dot } from './shared/vector';

/** out[i][j] = ‖a_i − b_j‖², for A of m×k and B of n×k. `norms` is room for n numbers. */
export function squaredDistances64(m: i32, n: i32, k: i32, a: usize, b: usize, norms: usize, out: usize): void {
  for (let j = 0; j < n; j++) store<f64>(norms + <usize>j * 8, dot(k, cell(b, k, j, 0), cell(b, k, j, 0)));
  for (let i = 0; i < m; i++) {
    const norm = dot(k, cell(a, k, i, 0), cell(a, k, i, 0));
    const row = cell(out, n, i, 0);
    for (let offset: usize = 0; offset < <usize>n * 8; offset += 8)
      store<f64>(row + offset, norm + load<f64>(norms + offset));
  }
  addProduct<f64>(m, n, k, -2, a, k, 1, b, 1, k, out, n, false);
}

/** out = amplitude·exp(rate·x), elementwise. */
export function scaledExponential64(n: i32, rate: f64, amplitude: f64, x: usize, out: usize): void {
  const rates = f64x2.splat(rate);
  const amplitudes = f64x2.splat(amplitude);
  for (; n >= 2; n -= 2, x += 16, out += 16) {
    v128.store(out, f64x2.mul(amplitudes, inline.always(exponential(f64x2.mul(rates, v128.load(x))))));
  }
  if (n > 0) store<f64>(out, amplitude * f64x2.extract_lane(exponential(f64x2.splat(rate * load<f64>(x))), 0));
}
