// Elementwise layers in float32. Each writes its value and its slope, so that the backward pass is one product.
// They work on whole vectors: the arrays must have room for n rounded up to a multiple of four.
import { exponential32, horner } from './shared/single';

function logistic(x: v128): v128 {
  const one = f32x4.splat(1);
  return f32x4.div(one, f32x4.add(one, inline.always(exponential32(f32x4.neg(x)))));
}

export function rectify32(n: i32, x: usize, out: usize, slopes: usize, leak: f32): void {
  const one = f32x4.splat(1);
  const leaks = f32x4.splat(leak);
  for (let at: usize = 0; at < <usize>n * 4; at += 16) {
    const value = v128.load(x + at);
    const slope = v128.bitselect(one, leaks, f32x4.gt(value, f32x4.splat(0)));
    v128.store(out + at, f32x4.mul(value, slope));
    v128.store(slopes + at, slope);
  }
}

export function sigmoid32(n: i32, x: usize, out: usize, slopes: usize): void {
  for (let at: usize = 0; at < <usize>n * 4; at += 16) {
    const value = inline.always(logistic(v128.load(x + at)));
    v128.store(out + at, value);
    v128.store(slopes + at, f32x4.mul(value, f32x4.sub(f32x4.splat(1), value)));
  }
}

export function tanh32(n: i32, x: usize, out: usize, slopes: usize): void {
  const two = f32x4.splat(2);
  for (let at: usize = 0; at < <usize>n * 4; at += 16) {
    const value = horner(two, inline.always(logistic(f32x4.mul(two, v128.load(x + at)))), -1);
    v128.store(out + at, value);
    v128.store(slopes + at, f32x4.sub(f32x4.splat(1), f32x4.mul(value, value)));
  }
}

export function silu32(n: i32, x: usize, out: usize, slopes: usize): void {
  for (let at: usize = 0; at < <usize>n * 4; at += 16) {
    const input = v128.load(x + at);
    const gate = inline.always(logistic(input));
    const value = f32x4.mul(input, gate);
    v128.store(out + at, value);
    v128.store(slopes + at, f32x4.add(gate, f32x4.mul(value, f32x4.sub(f32x4.splat(1), gate))));
  }
}

export function sine32(n: i32, x: usize, out: usize, slopes: usize): void {
  const magic = f32x4.splat(12582912);
  for (let at: usize = 0; at < <usize>n * 4; at += 16) {
    const input = v128.load(x + at);
    const shifted = f32x4.add(f32x4.mul(input, f32x4.splat(<f32>(1 / Math.PI))), magic);
    const halfTurns = f32x4.sub(shifted, magic);
    // π in two parts, the first of which multiplies exactly.
    let r = f32x4.sub(input, f32x4.mul(halfTurns, f32x4.splat(3.140625)));
    r = f32x4.sub(r, f32x4.mul(halfTurns, f32x4.splat(<f32>(Math.PI - 3.140625))));
    const r2 = f32x4.mul(r, r);
    let odd = horner(horner(r2, f32x4.splat(-1.0 / 39916800), 1.0 / 362880), r2, -1.0 / 5040);
    odd = horner(horner(horner(odd, r2, 1.0 / 120), r2, -1.0 / 6), r2, 1);
    let even = horner(horner(r2, f32x4.splat(-1.0 / 3628800), 1.0 / 40320), r2, -1.0 / 720);
    even = horner(horner(horner(even, r2, 1.0 / 24), r2, -0.5), r2, 1);
    const sign = i32x4.shl(shifted, 31);
    v128.store(out + at, v128.xor(f32x4.mul(odd, r), sign));
    v128.store(slopes + at, v128.xor(even, sign));
  }
}

/** Drops each unit with probability `rate`, by hashing a counter that starts at `seed`, and scales up the rest. */
export function dropout32(n: i32, x: usize, out: usize, slopes: usize, rate: f32, seed: i32): void {
  const threshold = i32x4.splat(<i32>(<f64>rate * 2147483647));
  const kept = f32x4.splat(1 / (1 - rate));
  let counter = i32x4.add(i32x4.splat(seed), i32x4(0, 1, 2, 3));
  for (let at: usize = 0; at < <usize>n * 4; at += 16) {
    let hash = i32x4.mul(v128.xor(counter, i32x4.shr_u(counter, 16)), i32x4.splat(0x7feb352d));
    hash = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 15)), i32x4.splat(0x846ca68b));
    const slope = v128.andnot(kept, i32x4.lt_s(i32x4.shr_u(hash, 1), threshold));
    v128.store(out + at, f32x4.mul(v128.load(x + at), slope));
    v128.store(slopes + at, slope);
    counter = i32x4.add(counter, i32x4.splat(4));
  }
}

/** out = x∘y */
export function multiplyCells32(n: i32, x: usize, y: usize, out: usize): void {
  for (let at: usize = 0; at < <usize>n * 4; at += 16)
    v128.store(out + at, f32x4.mul(v128.load(x + at), v128.load(y + at)));
}
