// The Schur complement of a symmetric matrix that is held as its lower triangle, with rows `stride` cells apart.
import { cell } from './shared/vector';

/** A += alpha·x·xᵀ. The same pass writes the squared length of each whole row of the result to `norms`. */
export function updateLower64(n: i32, stride: i32, alpha: f64, x: usize, a: usize, norms: usize): void {
  for (let i = 0; i < n; i++) {
    const row = cell(a, stride, i, 0);
    const end = <usize>i * 8;
    const scaled = alpha * load<f64>(x + end);
    const factor = f64x2.splat(scaled);
    let even = f64x2.splat(0);
    let odd = even;
    let at: usize = 0;
    // A cell below the diagonal counts towards its own row, and towards the row that its mirror image is in.
    for (; at + 32 <= end; at += 32) {
      let low = f64x2.add(v128.load(row + at), f64x2.mul(factor, v128.load(x + at)));
      let high = f64x2.add(v128.load(row + at, 16), f64x2.mul(factor, v128.load(x + at, 16)));
      v128.store(row + at, low);
      v128.store(row + at, high, 16);
      low = f64x2.mul(low, low);
      high = f64x2.mul(high, high);
      even = f64x2.add(even, low);
      odd = f64x2.add(odd, high);
      v128.store(norms + at, f64x2.add(v128.load(norms + at), low));
      v128.store(norms + at, f64x2.add(v128.load(norms + at, 16), high), 16);
    }
    even = f64x2.add(even, odd);
    let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
    for (; at <= end; at += 8) {
      const value = load<f64>(row + at) + scaled * load<f64>(x + at);
      store<f64>(row + at, value);
      sum += value * value;
      store<f64>(norms + at, at < end ? load<f64>(norms + at) + value * value : sum);
    }
  }
}
