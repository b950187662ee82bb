// The two sums in Hyvärinen's (1998) approximation of differential entropy.
import { exponential } from './shared/exponential';

/** This many factors of at most 2 cannot overflow, so one logarithm serves them all. */
const FACTORS_PER_LOGARITHM = 512;

function lanesAdded(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1);
}

/** For u = a·x + b·y, writes Σ ln cosh u and Σ u·exp(−u²/2) to `out`. `n` is even; a zero adds nothing to either. */
export function entropySums64(n: i32, a: f64, x: usize, b: f64, y: usize, out: usize): void {
  const one = f64x2.splat(1);
  let sizes = f64x2.splat(0);
  let skews = sizes;
  let logarithms: f64 = 0;
  for (let start = 0; start < n; start += FACTORS_PER_LOGARITHM) {
    const end = <usize>min(n, start + FACTORS_PER_LOGARITHM) * 8;
    let product = one;
    for (let at = <usize>start * 8; at < end; at += 16) {
      const u = f64x2.add(f64x2.mul(f64x2.splat(a), v128.load(x + at)), f64x2.mul(f64x2.splat(b), v128.load(y + at)));
      const size = f64x2.abs(u);
      // cosh u = e^|u| · (1 + e^(−2|u|)) / 2
      sizes = f64x2.add(sizes, size);
      product = f64x2.mul(product, f64x2.add(one, inline.always(exponential(f64x2.mul(size, f64x2.splat(-2))))));
      const bell = inline.always(exponential(f64x2.mul(f64x2.mul(u, u), f64x2.splat(-0.5))));
      skews = f64x2.add(skews, f64x2.mul(u, bell));
    }
    logarithms += Math.log(f64x2.extract_lane(product, 0) * f64x2.extract_lane(product, 1));
  }
  store<f64>(out, lanesAdded(sizes) + logarithms - <f64>n * Math.LN2);
  store<f64>(out, lanesAdded(skews), 8);
}
