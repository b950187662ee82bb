// Finds each row's nearest earlier rows. Points are stored a coordinate at a time, `stride` float32 numbers apart.
import { plusSquare, word } from './shared/single';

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
