// Passes over the rows of a regression. Columns are float32, and all else is float64. See src/fit/columns.ts.
import { exponential } from './shared/exponential';

function pairAt(column: usize, at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(column + at));
}

function cellAt(column: usize, at: usize): f64 {
  return <f64>load<f32>(column + at);
}

function sumLanes(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

/** out += wa·a + wb·b + wc·c + wd·d */
export function addFourColumns(
  n: i32,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  wa: f64,
  wb: f64,
  wc: f64,
  wd: f64,
  out: usize,
): void {
  const va = f64x2.splat(wa);
  const vb = f64x2.splat(wb);
  const vc = f64x2.splat(wc);
  const vd = f64x2.splat(wd);
  let at: usize = 0;
  for (const end = <usize>(n & ~1) * 4; at < end; at += 8, out += 16) {
    const first = f64x2.add(f64x2.mul(va, inline.always(pairAt(a, at))), f64x2.mul(vb, inline.always(pairAt(b, at))));
    const second = f64x2.add(f64x2.mul(vc, inline.always(pairAt(c, at))), f64x2.mul(vd, inline.always(pairAt(d, at))));
    v128.store(out, f64x2.add(v128.load(out), f64x2.add(first, second)));
  }
  if (n & 1)
    store<f64>(
      out,
      load<f64>(out) + (wa * cellAt(a, at) + wb * cellAt(b, at) + (wc * cellAt(c, at) + wd * cellAt(d, at))),
    );
}

/** Stores the products of four columns with x. */
export function dotFourColumns(n: i32, a: usize, b: usize, c: usize, d: usize, x: usize, out: usize): void {
  let withA = f64x2.splat(0);
  let withB = withA;
  let withC = withA;
  let withD = withA;
  let at: usize = 0;
  for (const end = <usize>(n & ~1) * 4; at < end; at += 8, x += 16) {
    const values = v128.load(x);
    withA = f64x2.add(withA, f64x2.mul(values, inline.always(pairAt(a, at))));
    withB = f64x2.add(withB, f64x2.mul(values, inline.always(pairAt(b, at))));
    withC = f64x2.add(withC, f64x2.mul(values, inline.always(pairAt(c, at))));
    withD = f64x2.add(withD, f64x2.mul(values, inline.always(pairAt(d, at))));
  }
  const isOdd = (n & 1) !== 0;
  store<f64>(out, inline.always(sumLanes(withA)) + (isOdd ? load<f64>(x) * cellAt(a, at) : 0));
  store<f64>(out, inline.always(sumLanes(withB)) + (isOdd ? load<f64>(x) * cellAt(b, at) : 0), 8);
  store<f64>(out, inline.always(sumLanes(withC)) + (isOdd ? load<f64>(x) * cellAt(c, at) : 0), 16);
  store<f64>(out, inline.always(sumLanes(withD)) + (isOdd ? load<f64>(x) * cellAt(d, at) : 0), 24);
}

/** out = column∘x */
export function scaleColumn(n: i32, column: usize, x: usize, out: usize): void {
  let at: usize = 0;
  for (const end = <usize>(n & ~1) * 4; at < end; at += 8, x += 16, out += 16)
    v128.store(out, f64x2.mul(v128.load(x), inline.always(pairAt(column, at))));
  if (n & 1) store<f64>(out, load<f64>(x) * cellAt(column, at));
}

/**
 * Stores the products of four columns with each of two float32 vectors, summed in float32: four times as fast as the
 * above, to about five digits. `n` is a multiple of 4.
 */
export function dotFourByTwo32(n: i32, a: usize, b: usize, c: usize, d: usize, x: usize, y: usize, out: usize): void {
  let xa = f32x4.splat(0);
  let xb = xa;
  let xc = xa;
  let xd = xa;
  let ya = xa;
  let yb = xa;
  let yc = xa;
  let yd = xa;
  for (let at: usize = 0; at < <usize>n * 4; at += 16) {
    const first = v128.load(x + at);
    const second = v128.load(y + at);
    let column = v128.load(a + at);
    xa = f32x4.add(xa, f32x4.mul(first, column));
    ya = f32x4.add(ya, f32x4.mul(second, column));
    column = v128.load(b + at);
    xb = f32x4.add(xb, f32x4.mul(first, column));
    yb = f32x4.add(yb, f32x4.mul(second, column));
    column = v128.load(c + at);
    xc = f32x4.add(xc, f32x4.mul(first, column));
    yc = f32x4.add(yc, f32x4.mul(second, column));
    column = v128.load(d + at);
    xd = f32x4.add(xd, f32x4.mul(first, column));
    yd = f32x4.add(yd, f32x4.mul(second, column));
  }
  v128.store(out, sumEach(xa, xb, xc, xd));
  v128.store(out, sumEach(ya, yb, yc, yd), 16);
}

function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const left = f32x4.add(v128.shuffle<f32>(a, b, 0, 1, 4, 5), v128.shuffle<f32>(a, b, 2, 3, 6, 7));
  const right = f32x4.add(v128.shuffle<f32>(c, d, 0, 1, 4, 5), v128.shuffle<f32>(c, d, 2, 3, 6, 7));
  return f32x4.add(v128.shuffle<f32>(left, right, 0, 2, 4, 6), v128.shuffle<f32>(left, right, 1, 3, 5, 7));
}

/** out = column∘x, all in float32. `n` is a multiple of 4. */
export function scaleColumn32(n: i32, column: usize, x: usize, out: usize): void {
  for (let at: usize = 0; at < <usize>n * 4; at += 16)
    v128.store(out + at, f32x4.mul(v128.load(x + at), v128.load(column + at)));
}

/** out = counts∘p∘(diagonal − q): a softmax's curvature in each row. `n` is even. */
export function softmaxWeights(n: i32, counts: usize, p: usize, diagonal: f64, q: usize, out: usize): void {
  const diagonals = f64x2.splat(diagonal);
  for (let at: usize = 0; at < <usize>n * 8; at += 16) {
    const share = f64x2.mul(v128.load(counts + at), v128.load(p + at));
    v128.store(out + at, f64x2.mul(share, f64x2.sub(diagonals, v128.load(q + at))));
  }
}

/** ln x in both lanes, for x from 1 up, to about 1e-12: the exponent, and the series of atanh for the rest. */
function logarithm(x: v128): v128 {
  const exponent = i64x2.shr_u(f64x2.mul(x, f64x2.splat(Math.SQRT2)), 52);
  const rest = i64x2.sub(x, i64x2.shl(i64x2.sub(exponent, i64x2.splat(1023)), 52));
  // Putting an integer in the low bits of 2^52 converts it.
  const power = f64x2.sub(v128.or(exponent, f64x2.splat(4503599627370496)), f64x2.splat(4503599627370496 + 1023));
  const s = f64x2.div(f64x2.sub(rest, f64x2.splat(1)), f64x2.add(rest, f64x2.splat(1)));
  const square = f64x2.mul(s, s);
  let series = f64x2.add(f64x2.mul(square, f64x2.splat(2.0 / 13)), f64x2.splat(2.0 / 11));
  series = f64x2.add(f64x2.mul(square, series), f64x2.splat(2.0 / 9));
  series = f64x2.add(f64x2.mul(square, series), f64x2.splat(2.0 / 7));
  series = f64x2.add(f64x2.mul(square, series), f64x2.splat(2.0 / 5));
  series = f64x2.add(f64x2.mul(square, series), f64x2.splat(2.0 / 3));
  series = f64x2.add(f64x2.mul(square, series), f64x2.splat(2));
  return f64x2.add(f64x2.mul(s, series), f64x2.mul(power, f64x2.splat(Math.LN2)));
}

/**
 * Turns log odds against a reference class, `outputs` lines of `n`, into probabilities in place. Returns the sum over
 * rows of counts·ln(1 + Σ e^odds). The largest is taken out first, so nothing overflows. `n` is even.
 */
export function softmaxRows(n: i32, outputs: i32, odds: usize, counts: usize): f64 {
  const line = <usize>n * 8;
  const end = odds + <usize>outputs * line;
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < line; at += 16) {
    let largest = f64x2.splat(0);
    for (let cell = odds + at; cell < end; cell += line) largest = f64x2.pmax(largest, v128.load(cell));
    let mass = inline.always(exponential(f64x2.neg(largest)));
    for (let cell = odds + at; cell < end; cell += line) {
      const share = inline.always(exponential(f64x2.sub(v128.load(cell), largest)));
      v128.store(cell, share);
      mass = f64x2.add(mass, share);
    }
    const inverse = f64x2.div(f64x2.splat(1), mass);
    for (let cell = odds + at; cell < end; cell += line) v128.store(cell, f64x2.mul(v128.load(cell), inverse));
    total = f64x2.add(total, f64x2.mul(v128.load(counts + at), f64x2.add(largest, inline.always(logarithm(mass)))));
  }
  return sumLanes(total);
}
