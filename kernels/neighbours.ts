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

/**
 * For each row, the `count` nearest of the earlier rows below `limit`, nearest first and padded with -1. Rows with the
 * same entry in `origins` are never neighbours. `distances` is room for `count` numbers.
 */
export function nearestEarlier32(
  rows: i32,
  dimensions: i32,
  stride: i32,
  points: usize,
  origins: usize,
  limit: i32,
  count: i32,
  distances: usize,
  out: usize,
): void {
  for (let i = 0; i < rows; i++) {
    const list = word(out, i * count);
    for (let p = 0; p < count; p++) {
      store<i32>(word(list, p), -1);
      store<f32>(word(distances, p), Infinity);
    }
    const end = min(i, limit);
    let worst: f32 = Infinity;
    for (let j = 0; j < end; j += 4) {
      let squares = f32x4.splat(0);
      for (let c = 0; c < dimensions; c++) {
        const step = f32x4.sub(
          v128.load(word(points, c * stride + j)),
          v128.load32_splat(word(points, c * stride + i)),
        );
        squares = f32x4.add(squares, f32x4.mul(step, step));
      }
      let nearer = i32x4.bitmask(f32x4.lt(squares, f32x4.splat(worst)));
      if (nearer === 0) continue;
      v128.store(FOUR, squares);
      for (; nearer !== 0; nearer &= nearer - 1) {
        const other = j + ctz(nearer);
        const distance = load<f32>(word(FOUR, ctz(nearer)));
        if (other >= end || distance >= worst) continue;
        if (load<i32>(word(origins, other)) === load<i32>(word(origins, i))) continue;
        let p = count - 1;
        for (; p > 0 && load<f32>(word(distances, p - 1)) > distance; p--) {
          store<f32>(word(distances, p), load<f32>(word(distances, p - 1)));
          store<i32>(word(list, p), load<i32>(word(list, p - 1)));
        }
        store<f32>(word(distances, p), distance);
        store<i32>(word(list, p), other);
        worst = load<f32>(word(distances, count - 1));
      }
    }
  }
}

const FOUR = memory.data(16, 16);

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
 * weight in the error, then the slopes of the error and of the variance in the log of each coordinate's scale and of the nugget.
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
  out: usize,
): void {
  for (let row = 0; row < rows; row += 4) {
    gather(row, rows, dimensions, stride, points, target, neighbours, count);
    const variance = factorise(dimensions, count, nugget);
    const line = word(out, row);
    v128.store(line, solve(count));
    v128.store(word(line, stride), variance);
    for (let p = 0; p < count; p++) v128.store(word(line, (2 + p) * stride), v128.load(lane(WEIGHTS, p)));
    slopes(dimensions, count, nugget, stride, word(line, (2 + count) * stride));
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

/** Leaves the Cholesky factor, diagonal inverted, and returns its last pivot: the variance of the prediction's error. */
function factorise(dimensions: i32, count: i32, nugget: f32): v128 {
  for (let p = 1; p <= count; p++) {
    const line = lane(SIMILARITY, p * MOST);
    for (let q = 0; q < p; q++) v128.store(lane(line, q), f32x4.splat(0));
    for (let c = 0; c < dimensions; c++) {
      const values = lane(COORDINATES, c * MOST);
      const own = v128.load(lane(values, p));
      for (let q = 0; q < p; q++) {
        const step = f32x4.sub(own, v128.load(lane(values, q)));
        v128.store(lane(line, q), f32x4.add(v128.load(lane(line, q)), f32x4.mul(step, step)));
      }
    }
    for (let q = 0; q < p; q++) {
      const exponent = f32x4.pmax(f32x4.mul(v128.load(lane(line, q)), f32x4.splat(-0.5)), f32x4.splat(LEAST_EXPONENT));
      v128.store(lane(line, q), inline.always(exponential32(exponent)));
    }
  }
  let pivot = f32x4.splat(0);
  for (let q = 0; q <= count; q++) {
    const own = lane(FACTOR, q * MOST);
    pivot = f32x4.pmax(inline.always(lessProducts(f32x4.splat(1 + nugget), own, own, q)), f32x4.splat(nugget));
    const inverse = f32x4.div(f32x4.splat(1), f32x4.sqrt(pivot));
    v128.store(lane(own, q), inverse);
    let p = q + 1;
    for (; p < count; p += 2) {
      const upper = lane(FACTOR, p * MOST);
      let first = v128.load(lane(SIMILARITY, p * MOST + q));
      let second = v128.load(lane(SIMILARITY, p * MOST + q), MOST * 16);
      for (let at: usize = 0; at < (<usize>q) << 4; at += 16) {
        const shared = v128.load(own + at);
        first = f32x4.sub(first, f32x4.mul(shared, v128.load(upper + at)));
        second = f32x4.sub(second, f32x4.mul(shared, v128.load(upper + at, MOST * 16)));
      }
      v128.store(lane(upper, q), f32x4.mul(first, inverse));
      v128.store(lane(upper, q), f32x4.mul(second, inverse), MOST * 16);
    }
    if (p === count) {
      const last = lane(FACTOR, p * MOST);
      const left = inline.always(lessProducts(v128.load(lane(SIMILARITY, p * MOST + q)), own, last, q));
      v128.store(lane(last, q), f32x4.mul(left, inverse));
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
  for (let c = 0; c < dimensions; c++) {
    const values = lane(COORDINATES, c * MOST);
    let error = f32x4.splat(0);
    let variance = error;
    pair = 0;
    for (let p = 1; p <= count; p++) {
      const own = v128.load(lane(values, p));
      for (let q = 0; q < p; q++, pair++) {
        const step = f32x4.sub(own, v128.load(lane(values, q)));
        const square = f32x4.mul(step, step);
        error = f32x4.add(error, f32x4.mul(square, v128.load(lane(ERROR_SHARES, pair))));
        variance = f32x4.add(variance, f32x4.mul(square, v128.load(lane(VARIANCE_SHARES, pair))));
      }
    }
    v128.store(word(out, 2 * c * stride), error);
    v128.store(word(out, (2 * c + 1) * stride), f32x4.mul(variance, f32x4.splat(-2)));
  }
  const zero = f32x4.splat(0);
  const error = lessProducts(zero, TARGETS, WEIGHTS, count + 1);
  const variance = lessProducts(zero, WEIGHTS, WEIGHTS, count + 1);
  v128.store(word(out, 2 * dimensions * stride), f32x4.mul(error, f32x4.splat(nugget)));
  v128.store(word(out, (2 * dimensions + 1) * stride), f32x4.mul(variance, f32x4.splat(-nugget)));
}
