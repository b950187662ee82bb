// Level-1 operations. See src/numeric/vectors.ts for the typed front.
import { addScaled, dot, scale } from './shared/vector';

export function dot64(n: i32, x: usize, y: usize): f64 {
  return dot(n, x, y);
}

/** y = alpha·x + beta·y */
export function combine64(n: i32, alpha: f64, x: usize, beta: f64, y: usize): void {
  scale<f64>(n, beta, y);
  addScaled<f64>(n, alpha, x, y);
}

/** out[j] = Σᵢ weights[i]·A[i][j]², for A of m×n. */
export function columnSquares64(m: i32, n: i32, a: usize, weights: usize, out: usize): void {
  scale<f64>(n, 0, out);
  const bytes = <usize>n * 8;
  for (let i = 0; i < m; i++, a += bytes, weights += 8) {
    const weight = v128.load64_splat(weights);
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) {
      const x = v128.load(a + at);
      v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.mul(weight, f64x2.mul(x, x))));
    }
    if (at < bytes) {
      const x = load<f64>(a + at);
      store<f64>(out + at, load<f64>(out + at) + load<f64>(weights) * x * x);
    }
  }
}

/** y *= x, elementwise. */
export function multiplyCells64(n: i32, x: usize, y: usize): void {
  for (; n >= 2; n -= 2, x += 16, y += 16) v128.store(y, f64x2.mul(v128.load(x), v128.load(y)));
  if (n > 0) store<f64>(y, load<f64>(x) * load<f64>(y));
}
