// A Gaussian process that predicts each row from its nearest earlier rows. See models/search/codes/neighbours.ts.
// Points are stored a coordinate at a time, `stride` float32 numbers apart.
import { exponential32 } from './shared/single';

/** A missing neighbour is put this far away, where it counts for nothing. */
const FAR: f32 = 1000;
/** Similarities stop at e^-18, so that their products never turn denormal. */
const LEAST_EXPONENT: f32 = -18;

function lane(base: usize, index: i32): usize {
  return base + ((<usize>index) << 4);
}

function word(base: usize, index: i32): usize {
  return base + ((<usize>index) << 2);
}

/** total + (the vector at `address` − own)² */
function plusSquare(total: v128, address: usize, own: v128): v128 {
  const step = f32x4.sub(v128.load(address), own);
  return f32x4.add(total, f32x4.mul(step, step));
}

/**
 * For each row, the `count` nearest of the earlier rows below `limit`, nearest first and padded with -1. Rows with the
 * same entry in `origins` are never neighbours. `stride` is a multiple of 16, and `scratch` is room for three lines.
 *
 * Keeping a sorted list would spend most of its time on mispredicted branches. So the rows are dealt into about twice
 * `count` groups, whose minima give a bound that few more than `count` rows are within, and those are ranked by counting.
 */
export function nearestEarlier32(
  rows: i32,
  dimensions: i32,
  stride: i32,
  points: usize,
  origins: usize,
  limit: i32,
  count: i32,
  scratch: usize,
  out: usize,
): void {
  const groups = (2 * count + 15) & ~15;
  const near = word(scratch, stride);
  const nearRows = word(near, stride);
  memory.fill(out, 0xff, (<usize>(rows * count)) << 2);
  for (let i = 1; i < rows; i++) {
    const end = min(i, limit);
    measureFrom(i, end, dimensions, stride, points, origins, groups, scratch);
    let bound: f32 = 0;
    for (let g = 0; g < groups; g++) {
      const least = load<f32>(word(MINIMA, g));
      if (least > bound && inline.always(countBelow(MINIMA, groups, least)) < count) bound = least;
    }
    const found = collectWithin(scratch, end, min(bound, f32.MAX_VALUE), count, near, nearRows);
    const list = word(out, i * count);
    for (let k = 0; k < found; k++) {
      let rank = inline.always(countBelow(near, found, load<f32>(word(near, k))));
      while (rank < count && load<i32>(word(list, rank)) >= 0) rank++;
      if (rank < count) store<i32>(word(list, rank), load<i32>(word(nearRows, k)));
    }
  }
}

const MINIMA = memory.data(96 * 4, 16);

/** Leaves the squared distances to the rows below `end`, infinite where barred, and each group's least in MINIMA. */
function measureFrom(
  row: i32,
  end: i32,
  dimensions: i32,
  stride: i32,
  points: usize,
  origins: usize,
  groups: i32,
  out: usize,
): void {
  const origin = v128.load32_splat(word(origins, row));
  for (let g = 0; g < groups; g += 4) v128.store(word(MINIMA, g), f32x4.splat(Infinity));
  for (let j = 0, g = 0; j < end; j += 16, g = g + 16 < groups ? g + 16 : 0) {
    let first = inline.always(barred(word(origins, j), origin));
    let second = inline.always(barred(word(origins, j + 4), origin));
    let third = inline.always(barred(word(origins, j + 8), origin));
    let fourth = inline.always(barred(word(origins, j + 12), origin));
    for (let c = 0; c < dimensions; c++) {
      const own = v128.load32_splat(word(points, c * stride + row));
      const others = word(points, c * stride + j);
      first = inline.always(plusSquare(first, others, own));
      second = inline.always(plusSquare(second, others + 16, own));
      third = inline.always(plusSquare(third, others + 32, own));
      fourth = inline.always(plusSquare(fourth, others + 48, own));
    }
    const line = word(out, j);
    v128.store(line, first);
    v128.store(line, second, 16);
    v128.store(line, third, 32);
    v128.store(line, fourth, 48);
    for (let past = end; past < j + 16; past++) store<f32>(word(out, past), Infinity);
    const minima = word(MINIMA, g);
    v128.store(minima, f32x4.pmin(v128.load(minima), v128.load(line)));
    v128.store(minima, f32x4.pmin(v128.load(minima, 16), v128.load(line, 16)), 16);
    v128.store(minima, f32x4.pmin(v128.load(minima, 32), v128.load(line, 32)), 32);
    v128.store(minima, f32x4.pmin(v128.load(minima, 48), v128.load(line, 48)), 48);
  }
}

/** Infinity in the lanes that have this origin, and zero in the others. */
function barred(origins: usize, origin: v128): v128 {
  return i32x4.shl(i32x4.shr_u(i32x4.eq(v128.load(origins), origin), 24), 23);
}

/** Lists the distances up to `bound` and their rows, with at most `count` ties for the bound. Returns how many. */
function collectWithin(distances: usize, end: i32, bound: f32, count: i32, near: usize, nearRows: usize): i32 {
  const bounds = f32x4.splat(bound);
  let found = 0;
  let ties = 0;
  for (let j = 0; j < end; j += 16) {
    const line = word(distances, j);
    const low = i16x8.narrow_i32x4_s(f32x4.le(v128.load(line), bounds), f32x4.le(v128.load(line, 16), bounds));
    const high = i16x8.narrow_i32x4_s(f32x4.le(v128.load(line, 32), bounds), f32x4.le(v128.load(line, 48), bounds));
    for (let within = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)); within !== 0; within &= within - 1) {
      const distance = load<f32>(word(line, ctz(within)));
      if (distance === bound && ++ties > count) continue;
      store<f32>(word(near, found), distance);
      store<i32>(word(nearRows, found++), j + ctz(within));
    }
  }
  for (let past = found; past & 7; past++) store<f32>(word(near, past), Infinity);
  return found;
}

/** The values are padded to a multiple of 8. */
function countBelow(values: usize, length: i32, bound: f32): i32 {
  const bounds = f32x4.splat(bound);
  let counts = i32x4.splat(0);
  for (let at = values; at < word(values, length); at += 32)
    counts = i32x4.sub(counts, i32x4.add(f32x4.lt(v128.load(at), bounds), f32x4.lt(v128.load(at, 16), bounds)));
  counts = i32x4.add(counts, v128.shuffle<i32>(counts, counts, 2, 3, 0, 1));
  return i32x4.extract_lane(counts, 0) + i32x4.extract_lane(counts, 1);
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
 * weight in the error, then, `withSlopes`, the slopes of the error and of the variance in the log of each coordinate's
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
  withSlopes: bool,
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
    if (withSlopes) slopes(dimensions, count, nugget, stride, word(line, (2 + count) * stride));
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
      const source = values + <usize>other * bytes;
      const weight = <f64>load<f32>(word(predictions, (2 + p) * stride + i));
      const weights = f64x2.splat(weight);
      let at: usize = 0;
      for (; at + 16 <= bytes; at += 16)
        v128.store(line + at, f64x2.add(v128.load(line + at), f64x2.mul(weights, v128.load(source + at))));
      if (at < bytes) store<f64>(line + at, load<f64>(line + at) + weight * load<f64>(source + at));
    }
    const scale = 1 / Math.sqrt(<f64>load<f32>(word(predictions, stride + i)));
    for (let at: usize = 0; at < bytes; at += 8) store<f64>(line + at, load<f64>(line + at) * scale);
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
function slopes(dimensions: i32, count: i32, nugget: f32, stride: i32, out: usize): void {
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
