// The elementwise parts of the continuous searchers' objectives. An odd length ends with a vector of one lane.
import { exponential } from './shared/exponential';

/** Keeps products of sigmoids from turning denormal. */
const SIGMOID_LIMIT: f64 = 50;

function read(at: usize, left: i32): v128 {
  return left > 1 ? v128.load(at) : v128.load64_zero(at);
}

function write(at: usize, left: i32, value: v128): void {
  if (left > 1) v128.store(at, value);
  else v128.store64_lane(at, value, 0);
}

/** gradient = free∘(gradient + lasso∘sign x + ridge∘x), with sign 0 = 0. */
export function penaliseGradient64(n: i32, x: usize, free: usize, lasso: usize, ridge: usize, gradient: usize): void {
  const signBit = f64x2.splat(-0.0);
  for (let at: usize = 0; n > 0; n -= 2, at += 16) {
    const value = inline.always(read(x + at, n));
    const signed = v128.xor(inline.always(read(lasso + at, n)), v128.and(value, signBit));
    const score = f64x2.add(inline.always(read(gradient + at, n)), v128.and(signed, f64x2.ne(value, signBit)));
    const total = f64x2.add(score, f64x2.mul(inline.always(read(ridge + at, n)), value));
    inline.always(write(gradient + at, n, f64x2.mul(inline.always(read(free + at, n)), total)));
  }
}

/** out = x − origin, rounded to float32. */
export function narrowDifference(n: i32, x: usize, origin: usize, out: usize): void {
  for (; n > 1; n -= 2, x += 16, origin += 16, out += 8) {
    v128.store64_lane(out, f32x4.demote_f64x2_zero(f64x2.sub(v128.load(x), v128.load(origin))), 0);
  }
  if (n > 0) store<f32>(out, <f32>(load<f64>(x) - load<f64>(origin)));
}

/** out = origin + factor·change, for a change in float32. */
export function widenSum(n: i32, factor: f64, origin: usize, change: usize, out: usize): void {
  const factors = f64x2.splat(factor);
  for (; n > 1; n -= 2, origin += 16, change += 8, out += 16) {
    const wide = f64x2.promote_low_f32x4(v128.load64_zero(change));
    v128.store(out, f64x2.add(v128.load(origin), f64x2.mul(factors, wide)));
  }
  if (n > 0) store<f64>(out, load<f64>(origin) + factor * <f64>load<f32>(change));
}

/** x = factors∘sigmoid(x) */
export function maskedSigmoid64(n: i32, factors: usize, x: usize): void {
  const one = f64x2.splat(1);
  const limit = f64x2.splat(SIGMOID_LIMIT);
  for (let at: usize = 0; n > 0; n -= 2, at += 16) {
    const negated = f64x2.pmin(limit, f64x2.pmax(f64x2.neg(limit), f64x2.neg(inline.always(read(x + at, n)))));
    const denominator = f64x2.add(one, inline.always(exponential(negated)));
    inline.always(write(x + at, n, f64x2.div(inline.always(read(factors + at, n)), denominator)));
  }
}

/** The term 2·x^k / (2k + 1) of atanh's series, over x^k, before the later terms. */
function atanhTerm(k: i32, x: v128, later: v128): v128 {
  return f64x2.add(f64x2.splat(2.0 / (2 * k + 1)), f64x2.mul(x, later));
}

function fourAtanhTerms(first: i32, x: v128, later: v128): v128 {
  later = inline.always(atanhTerm(first + 2, x, inline.always(atanhTerm(first + 3, x, later))));
  return inline.always(atanhTerm(first, x, inline.always(atanhTerm(first + 1, x, later))));
}

/** ln(1 + x) for x in [0, 1], as 2·atanh(x / (2 + x)), to about 1e-13. */
function logOnePlus(x: v128): v128 {
  const ratio = f64x2.div(x, f64x2.add(x, f64x2.splat(2)));
  const square = f64x2.mul(ratio, ratio);
  let series = inline.always(fourAtanhTerms(8, square, f64x2.splat(2.0 / 25)));
  series = inline.always(fourAtanhTerms(4, square, series));
  return f64x2.mul(ratio, inline.always(fourAtanhTerms(0, square, series)));
}

/** Returns Σ trials·softplus(z) − successes·z, and overwrites the log-odds z with its gradient. */
export function logisticLoss64(n: i32, trials: usize, successes: usize, logOdds: usize): f64 {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let total = zero;
  for (let at: usize = 0; n > 0; n -= 2, at += 16) {
    const z = inline.always(read(logOdds + at, n));
    const tried = inline.always(read(trials + at, n));
    const won = inline.always(read(successes + at, n));
    const odds = inline.always(exponential(f64x2.neg(f64x2.pmin(f64x2.splat(SIGMOID_LIMIT), f64x2.abs(z)))));
    const softplus = f64x2.add(f64x2.pmax(z, zero), inline.always(logOnePlus(odds)));
    const chance = f64x2.div(v128.bitselect(one, odds, f64x2.gt(z, zero)), f64x2.add(one, odds));
    total = f64x2.add(total, f64x2.sub(f64x2.mul(tried, softplus), f64x2.mul(won, z)));
    inline.always(write(logOdds + at, n, f64x2.sub(f64x2.mul(tried, chance), won)));
  }
  return f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1);
}
