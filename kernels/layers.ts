// Row and column loops of the neural layers and losses, on row-major float32 matrices.
import { addProducts32, affine32, dot32, exponential32, sum32 } from './shared/single';
import { addScaled } from './shared/vector';

/** Every row of `out` becomes `row`. */
export function fillRows32(rows: i32, cols: i32, row: usize, out: usize): void {
  const bytes = <usize>cols * 4;
  for (let i = 0; i < rows; i++, out += bytes) inline.always(affine32(bytes, 1, row, 0, out));
}

/** out[i][j] += x[i][j]·factors[j] */
export function addScaledColumns32(rows: i32, cols: i32, x: usize, factors: usize, out: usize): void {
  const bytes = <usize>cols * 4;
  for (let i = 0; i < rows; i++, x += bytes, out += bytes) inline.always(addProducts32(bytes, x, factors, out));
}

/** out[j] = Σ_i x[i][j] */
export function columnSums32(rows: i32, cols: i32, x: usize, out: usize): void {
  const bytes = <usize>cols * 4;
  memory.fill(out, 0, bytes);
  for (let i = 0; i < rows; i++, x += bytes) inline.always(addScaled<f32>(cols, 1, x, out));
}

/** out[j] = Σ_i x[i][j]·y[i][j] */
export function columnDots32(rows: i32, cols: i32, x: usize, y: usize, out: usize): void {
  const bytes = <usize>cols * 4;
  memory.fill(out, 0, bytes);
  for (let i = 0; i < rows; i++, x += bytes, y += bytes) inline.always(addProducts32(bytes, x, y, out));
}

/** out[i] = Σ_j x[i][j]·weights[j] */
export function rowDots32(rows: i32, cols: i32, x: usize, weights: usize, out: usize): void {
  const bytes = <usize>cols * 4;
  for (let i = 0; i < rows; i++, x += bytes, out += 4) store<f32>(out, inline.always(dot32(bytes, x, weights)));
}

/** Gives each row mean 0 and variance 1, and records the factor that did it. */
export function normaliseRows32(rows: i32, cols: i32, epsilon: f32, x: usize, out: usize, factors: usize): void {
  const bytes = <usize>cols * 4;
  for (let i = 0; i < rows; i++, x += bytes, out += bytes, factors += 4) {
    affine32(bytes, 1, x, -sum32(bytes, x) / <f32>cols, out);
    const factor = <f32>1 / sqrt<f32>(dot32(bytes, out, out) / <f32>cols + epsilon);
    affine32(bytes, factor, out, 0, out);
    store<f32>(factors, factor);
  }
}

/** Carries a gradient back through `normaliseRows32`, in place. */
export function normaliseRowsBack32(rows: i32, cols: i32, normalised: usize, factors: usize, gradient: usize): void {
  const bytes = <usize>cols * 4;
  for (let i = 0; i < rows; i++, normalised += bytes, gradient += bytes, factors += 4) {
    const factor = load<f32>(factors);
    const along = dot32(bytes, gradient, normalised) / <f32>cols;
    affine32(bytes, factor, gradient, (-factor * sum32(bytes, gradient)) / <f32>cols, gradient);
    addScaled<f32>(cols, -factor * along, normalised, gradient);
  }
}

/** out[i][g] += x[i][g]·weights[g], where both factors are groups of `size` consecutive numbers. */
export function readGroups32(rows: i32, groups: i32, size: i32, x: usize, weights: usize, out: usize): void {
  const bytes = <usize>size * 4;
  for (let i = 0; i < rows; i++) {
    for (let g = 0; g < groups; g++, x += bytes, out += 4)
      store<f32>(out, load<f32>(out) + inline.always(dot32(bytes, x, weights + <usize>g * bytes)));
  }
}

/** Carries a gradient back through `readGroups32`, to the input and, unless its address is 0, to the weights. */
// biome-ignore format: sizes, inputs, outputs
export function readGroupsBack32(
  rows: i32, groups: i32, size: i32,
  x: usize, weights: usize, gradient: usize,
  inputGradient: usize, weightGradient: usize,
): void {
  const bytes = <usize>size * 4;
  if (weightGradient) memory.fill(weightGradient, 0, <usize>groups * bytes);
  for (let i = 0; i < rows; i++) {
    for (let g = 0; g < groups; g++, x += bytes, gradient += 4, inputGradient += bytes) {
      const factor = load<f32>(gradient);
      inline.always(affine32(bytes, factor, weights + <usize>g * bytes, 0, inputGradient));
      if (weightGradient) inline.always(addScaled<f32>(size, factor, x, weightGradient + <usize>g * bytes));
    }
  }
}

/** out = factor·(x − y). Returns Σ(x − y)². */
export function scaledDifference32(rows: i32, cols: i32, factor: f32, x: usize, y: usize, out: usize): f64 {
  const bytes = <usize>cols * 4;
  let total: f64 = 0;
  affine32(<usize>rows * bytes, 1, x, 0, out);
  addScaled<f32>(rows * cols, -1, y, out);
  for (let i: usize = 0; i < <usize>rows; i++) total += inline.always(dot32(bytes, out + i * bytes, out + i * bytes));
  affine32(<usize>rows * bytes, factor, out, 0, out);
  return total;
}

/** out = factor·softmax(sharpness·x), for one row. Returns ln Σ exp(sharpness·x). */
export function softmaxRow32(n: i32, sharpness: f32, factor: f32, x: usize, out: usize): f64 {
  const bytes = <usize>n * 4;
  const whole = bytes & ~15;
  let tops = v128.load32_splat(x);
  for (let at: usize = 0; at < whole; at += 16) tops = f32x4.pmax(tops, v128.load(x + at));
  for (let at = whole; at < bytes; at += 4) tops = f32x4.pmax(tops, v128.load32_splat(x + at));
  tops = f32x4.pmax(tops, v128.shuffle<f32>(tops, tops, 2, 3, 0, 1));
  const top = sharpness * max<f32>(f32x4.extract_lane(tops, 0), f32x4.extract_lane(tops, 1));
  affine32(bytes, sharpness, x, -top, out);
  for (let at: usize = 0; at < whole; at += 16) v128.store(out + at, inline.always(exponential32(v128.load(out + at))));
  for (let at = whole; at < bytes; at += 4)
    store<f32>(out + at, f32x4.extract_lane(exponential32(v128.load32_splat(out + at)), 0));
  const total = sum32(bytes, out);
  affine32(bytes, factor / total, out, 0, out);
  return <f64>top + Math.log(total);
}
