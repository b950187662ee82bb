// Helpers for float32 lanes.

/** a·b + c, for a constant c. */
export function horner(a: v128, b: v128, c: f32): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.splat(c));
}

/** e^x in four lanes, to about 1e-6 relative. Arguments are clamped to ±30, which keeps later products from turning denormal. */
export function exponential32(x: v128): v128 {
  x = f32x4.pmin(f32x4.pmax(x, f32x4.splat(-30)), f32x4.splat(30));
  // Adding 1.5·2^23 rounds to an integer and leaves it in the low bits, ready to become an exponent.
  const magic = f32x4.splat(12582912);
  const shifted = f32x4.add(f32x4.mul(x, f32x4.splat(Mathf.LOG2E)), magic);
  const r = f32x4.sub(x, f32x4.mul(f32x4.sub(shifted, magic), f32x4.splat(Mathf.LN2)));
  let series = horner(r, f32x4.splat(1.0 / 720), 1.0 / 120);
  series = horner(horner(horner(series, r, 1.0 / 24), r, 1.0 / 6), r, 0.5);
  series = horner(horner(series, r, 1), r, 1);
  return i32x4.add(series, i32x4.shl(shifted, 23));
}

function sumLanes(x: v128): f32 {
  return f32x4.extract_lane(x, 0) + f32x4.extract_lane(x, 1) + (f32x4.extract_lane(x, 2) + f32x4.extract_lane(x, 3));
}

export function sum32(bytes: usize, x: usize): f32 {
  let lanes = f32x4.splat(0);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) lanes = f32x4.add(lanes, v128.load(x + at));
  let total = inline.always(sumLanes(lanes));
  for (; at < bytes; at += 4) total += load<f32>(x + at);
  return total;
}

export function dot32(bytes: usize, x: usize, y: usize): f32 {
  let lanes = f32x4.splat(0);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) lanes = f32x4.add(lanes, f32x4.mul(v128.load(x + at), v128.load(y + at)));
  let total = inline.always(sumLanes(lanes));
  for (; at < bytes; at += 4) total += load<f32>(x + at) * load<f32>(y + at);
  return total;
}

/** out = factor·x + shift */
export function affine32(bytes: usize, factor: f32, x: usize, shift: f32, out: usize): void {
  const factors = f32x4.splat(factor);
  const shifts = f32x4.splat(shift);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(out + at, f32x4.add(f32x4.mul(factors, v128.load(x + at)), shifts));
  for (; at < bytes; at += 4) store<f32>(out + at, factor * load<f32>(x + at) + shift);
}

/** out += x∘y */
export function addProducts32(bytes: usize, x: usize, y: usize, out: usize): void {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16)
    v128.store(out + at, f32x4.add(v128.load(out + at), f32x4.mul(v128.load(x + at), v128.load(y + at))));
  for (; at < bytes; at += 4) store<f32>(out + at, load<f32>(out + at) + load<f32>(x + at) * load<f32>(y + at));
}

/** The address of a float32 or an int32 in an array. */
export function word(base: usize, index: i32): usize {
  return base + ((<usize>index) << 2);
}

/** total + (the vector at `address` − own)² */
export function plusSquare(total: v128, address: usize, own: v128): v128 {
  const step = f32x4.sub(v128.load(address), own);
  return f32x4.add(total, f32x4.mul(step, step));
}
