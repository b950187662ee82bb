// A Gaussian process that predicts each row from its nearest earlier rows. See src/fit/local/vecchia.ts.
// Points are stored a coordinate at a time, `stride` float32 numbers apart.
import { exponential32, plusSquare, word } from './shared/single';
import { addScaled, scale } from './shared/vector';

/** A missing neighbour is put this far away, where it counts for nothing. */
const FAR: f32 = 1000;
/** Similarities stop at e^-18, so that their products never turn denormal. */
const LEAST_EXPONENT: f32 = -18;

function lane(base: usize, index: i32): usize {
  return base + ((<usize>index) << 4);
}

/** The most neighbours and coordinates that the static buffers hold. Each lane of a vector is a different row. */
const MOST = 48;
const COORDINATES = memory.data(MOST * MOST * 16, 16);
const SIMILARITY = memory.data(MOST * MOST * 16, 16);
const FACTOR = memory.data(MOST * MOST * 16, 16);
const VARIANCE_SHARES = memory.data(MOST * MOST * 8, 16);
const ERROR_SHARES = memory.data(MOST * MOST * 8, 16);
const TARGETS = memory.data(MOST * 16, 16);
const WEIGHTS = memory.data(MOST * 16, 16);

/**
 * Predicts `target` in each row from its `count` neighbours, under the covariance exp(-distance²/2) + nugget·I.
 * `stride` is a multiple of 4. The output has lines of `stride` numbers: the error, its variance, each neighbour's
 * weight in the error, then, `withGradients`, the gradients of the error and of the variance in the log of each coordinate's
 * scale and of the nugget.
 */
export function predictFromNeighbours32(
  rows: i32,
  dimensions: i32,
  stride: i32,
  points: usize,
  target: usize,
  neighbours: usize,
  count: i32,
  nugget: f32,
  withGradients: bool,
  out: usize,
): void {
  for (let row = 0; row < rows; row += 4) {
    gather(row, rows, dimensions, stride, points, target, neighbours, count);
    compare(dimensions, count);
    const variance = factorise(count, nugget);
    const line = word(out, row);
    v128.store(line, solve(count));
    v128.store(word(line, stride), variance);
    for (let p = 0; p < count; p++) v128.store(word(line, (2 + p) * stride), v128.load(lane(WEIGHTS, p)));
    if (withGradients) gradients(dimensions, count, nugget, stride, word(line, (2 + count) * stride));
  }
}

/** Applies the weights in `predictions`, the output above, to each column of `values`. It and `out` are float64, rows × columns. */
export function whitenByNeighbours(
  rows: i32,
  columns: i32,
  stride: i32,
  neighbours: usize,
  count: i32,
  predictions: usize,
  values: usize,
  out: usize,
): void {
  const bytes = (<usize>columns) << 3;
  for (let i = 0; i < rows; i++) {
    const line = out + <usize>i * bytes;
    memory.copy(line, values + <usize>i * bytes, bytes);
    for (let p = 0; p < count; p++) {
      const other = load<i32>(word(neighbours, i * count + p));
      if (other < 0) break;
      const weight = <f64>load<f32>(word(predictions, (2 + p) * stride + i));
      inline.always(addScaled<f64>(columns, weight, values + <usize>other * bytes, line));
    }
    scale<f64>(columns, 1 / Math.sqrt(<f64>load<f32>(word(predictions, stride + i))), line);
  }
}

/** The neighbours of four rows, and last the rows themselves. */
function gather(
  first: i32,
  rows: i32,
  dimensions: i32,
  stride: i32,
  points: usize,
  target: usize,
  neighbours: usize,
  count: i32,
): void {
  for (let slot = 0; slot < 4; slot++) {
    const row = min(first + slot, rows - 1);
    for (let p = 0; p <= count; p++) {
      const other = p === count ? row : load<i32>(word(neighbours, row * count + p));
      store<f32>(word(lane(TARGETS, p), slot), other < 0 ? 0 : load<f32>(word(target, other)));
      for (let c = 0; c < dimensions; c++) {
        const value = other < 0 ? FAR + 10 * <f32>p : load<f32>(word(points, c * stride + other));
        store<f32>(word(lane(COORDINATES, c * MOST + p), slot), value);
      }
    }
  }
}

/** Fills SIMILARITY below its diagonal. Four entries at a time, because one sum alone would wait on each addition. */
function compare(dimensions: i32, count: i32): void {
  for (let p = 1; p <= count; p++) {
    for (let q = 0; q < p; q += 4) {
      let first = f32x4.splat(0);
      let second = first;
      let third = first;
      let fourth = first;
      for (let c = 0; c < dimensions; c++) {
        const own = v128.load(lane(COORDINATES, c * MOST + p));
        const others = lane(COORDINATES, c * MOST + q);
        first = inline.always(plusSquare(first, others, own));
        second = inline.always(plusSquare(second, others + 16, own));
        third = inline.always(plusSquare(third, others + 32, own));
        fourth = inline.always(plusSquare(fourth, others + 48, own));
      }
      const line = lane(SIMILARITY, p * MOST + q);
      v128.store(line, inline.always(similarityAt(first)));
      v128.store(line, inline.always(similarityAt(second)), 16);
      v128.store(line, inline.always(similarityAt(third)), 32);
      v128.store(line, inline.always(similarityAt(fourth)), 48);
    }
  }
}

function similarityAt(squares: v128): v128 {
  return inline.always(exponential32(f32x4.pmax(f32x4.mul(squares, f32x4.splat(-0.5)), f32x4.splat(LEAST_EXPONENT))));
}

/** Leaves the Cholesky factor, diagonal inverted, and returns its last pivot: the variance of the prediction's error. */
function factorise(count: i32, nugget: f32): v128 {
  let pivot = f32x4.splat(0);
  for (let q = 0; q <= count; q++) {
    const own = lane(FACTOR, q * MOST);
    pivot = f32x4.pmax(inline.always(lessProducts(f32x4.splat(1 + nugget), own, own, q)), f32x4.splat(nugget));
    const inverse = f32x4.div(f32x4.splat(1), f32x4.sqrt(pivot));
    v128.store(lane(own, q), inverse);
    if (count - q < 4) {
      for (let p = q + 1; p <= count; p++) {
        const line = lane(FACTOR, p * MOST);
        const left = inline.always(lessProducts(v128.load(lane(SIMILARITY, p * MOST + q)), own, line, q));
        v128.store(lane(line, q), f32x4.mul(left, inverse));
      }
      continue;
    }
    // The last four lines may overlap the four before, which only repeats them.
    for (let next = q + 1; next <= count; next += 4) {
      const p = min(next, count - 3);
      const upper = lane(FACTOR, p * MOST);
      const entry = lane(SIMILARITY, p * MOST + q);
      let first = v128.load(entry);
      let second = v128.load(entry, MOST * 16);
      let third = v128.load(entry, MOST * 32);
      let fourth = v128.load(entry, MOST * 48);
      for (let at: usize = 0; at < (<usize>q) << 4; at += 16) {
        const shared = v128.load(own + at);
        first = f32x4.sub(first, f32x4.mul(shared, v128.load(upper + at)));
        second = f32x4.sub(second, f32x4.mul(shared, v128.load(upper + at, MOST * 16)));
        third = f32x4.sub(third, f32x4.mul(shared, v128.load(upper + at, MOST * 32)));
        fourth = f32x4.sub(fourth, f32x4.mul(shared, v128.load(upper + at, MOST * 48)));
      }
      v128.store(lane(upper, q), f32x4.mul(first, inverse));
      v128.store(lane(upper, q), f32x4.mul(second, inverse), MOST * 16);
      v128.store(lane(upper, q), f32x4.mul(third, inverse), MOST * 32);
      v128.store(lane(upper, q), f32x4.mul(fourth, inverse), MOST * 48);
    }
  }
  return pivot;
}

function lessProducts(total: v128, a: usize, b: usize, length: i32): v128 {
  for (let at: usize = 0; at < (<usize>length) << 4; at += 16)
    total = f32x4.sub(total, f32x4.mul(v128.load(a + at), v128.load(b + at)));
  return total;
}

/** Returns the prediction's error, and leaves its weights in WEIGHTS and K⁻¹·(the neighbours' targets) in TARGETS. */
function solve(count: i32): v128 {
  let error = f32x4.splat(0);
  for (let p = 0; p <= count; p++) {
    const line = lane(FACTOR, p * MOST);
    error = inline.always(lessProducts(v128.load(lane(TARGETS, p)), line, TARGETS, p));
    v128.store(lane(TARGETS, p), f32x4.mul(error, v128.load(lane(line, p))));
    v128.store(lane(WEIGHTS, p), f32x4.neg(v128.load(lane(FACTOR, count * MOST + p))));
  }
  v128.store(lane(TARGETS, count), f32x4.splat(0));
  v128.store(lane(WEIGHTS, count), f32x4.splat(1));
  for (let p = count - 1; p >= 0; p--) {
    const line = lane(FACTOR, p * MOST);
    const solved = f32x4.mul(v128.load(lane(TARGETS, p)), v128.load(lane(line, p)));
    const weight = f32x4.mul(v128.load(lane(WEIGHTS, p)), v128.load(lane(line, p)));
    v128.store(lane(TARGETS, p), solved);
    v128.store(lane(WEIGHTS, p), weight);
    for (let q = 0; q < p; q++) {
      const entry = v128.load(lane(line, q));
      v128.store(lane(TARGETS, q), f32x4.sub(v128.load(lane(TARGETS, q)), f32x4.mul(entry, solved)));
      v128.store(lane(WEIGHTS, q), f32x4.sub(v128.load(lane(WEIGHTS, q)), f32x4.mul(entry, weight)));
    }
  }
  return error;
}

/** With w the weights and a the solved targets, the error moves by -aᵀ·dK·w and its variance by wᵀ·dK·w. */
function gradients(dimensions: i32, count: i32, nugget: f32, stride: i32, out: usize): void {
  let pair = 0;
  for (let p = 1; p <= count; p++) {
    const weight = v128.load(lane(WEIGHTS, p));
    const solved = v128.load(lane(TARGETS, p));
    for (let q = 0; q < p; q++, pair++) {
      const similarity = v128.load(lane(SIMILARITY, p * MOST + q));
      const otherWeight = v128.load(lane(WEIGHTS, q));
      const crossed = f32x4.add(f32x4.mul(solved, otherWeight), f32x4.mul(v128.load(lane(TARGETS, q)), weight));
      v128.store(lane(ERROR_SHARES, pair), f32x4.mul(similarity, crossed));
      v128.store(lane(VARIANCE_SHARES, pair), f32x4.mul(similarity, f32x4.mul(weight, otherWeight)));
    }
  }
  // Two coordinates at a time; an odd one out is paired with itself.
  for (let a = 0; a < dimensions; a += 2) {
    const b = min(a + 1, dimensions - 1);
    const valuesA = lane(COORDINATES, a * MOST);
    const valuesB = lane(COORDINATES, b * MOST);
    let errorA = f32x4.splat(0);
    let errorB = errorA;
    let varianceA = errorA;
    let varianceB = errorA;
    let shares: usize = 0;
    for (let p = 1; p <= count; p++) {
      const ownA = v128.load(lane(valuesA, p));
      const ownB = v128.load(lane(valuesB, p));
      for (let at: usize = 0; at < (<usize>p) << 4; at += 16, shares += 16) {
        const stepA = f32x4.sub(ownA, v128.load(valuesA + at));
        const stepB = f32x4.sub(ownB, v128.load(valuesB + at));
        const squareA = f32x4.mul(stepA, stepA);
        const squareB = f32x4.mul(stepB, stepB);
        const errorShare = v128.load(ERROR_SHARES + shares);
        const varianceShare = v128.load(VARIANCE_SHARES + shares);
        errorA = f32x4.add(errorA, f32x4.mul(squareA, errorShare));
        errorB = f32x4.add(errorB, f32x4.mul(squareB, errorShare));
        varianceA = f32x4.add(varianceA, f32x4.mul(squareA, varianceShare));
        varianceB = f32x4.add(varianceB, f32x4.mul(squareB, varianceShare));
      }
    }
    v128.store(word(out, 2 * a * stride), errorA);
    v128.store(word(out, 2 * b * stride), errorB);
    v128.store(word(out, (2 * a + 1) * stride), f32x4.mul(varianceA, f32x4.splat(-2)));
    v128.store(word(out, (2 * b + 1) * stride), f32x4.mul(varianceB, f32x4.splat(-2)));
  }
  const zero = f32x4.splat(0);
  const error = lessProducts(zero, TARGETS, WEIGHTS, count + 1);
  const variance = lessProducts(zero, WEIGHTS, WEIGHTS, count + 1);
  v128.store(word(out, 2 * dimensions * stride), f32x4.mul(error, f32x4.splat(nugget)));
  v128.store(word(out, (2 * dimensions + 1) * stride), f32x4.mul(variance, f32x4.splat(-nugget)));
}
