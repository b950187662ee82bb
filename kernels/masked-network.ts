// The layers of a small network whose inputs may be hidden, in float32. See src/nn/masked-network.ts for the typed front.
// A layer's width is a multiple of 16.
import { affine32, dot32, word } from './shared/single';
import { addScaled } from './shared/vector';

function plusScaled(total: v128, factor: v128, address: usize): v128 {
  return f32x4.add(total, f32x4.mul(factor, v128.load(address)));
}

/**
 * out = A·B + a row of biases, for A of `rows` × `depth` with the given strides, and B of `depth` × `width`.
 * Nothing is packed, which pays when the matrices are narrow. `rows` is rounded up to a multiple of four.
 */
// biome-ignore format: sizes, inputs, output
export function narrowProduct32(
  rows: i32, depth: i32, width: i32,
  a: usize, aRow: i32, aColumn: i32, b: usize, bias: usize,
  out: usize,
): void {
  const bytes = <usize>width * 4;
  const step = <usize>aColumn * 4;
  const down = <usize>aRow * 4;
  for (let i = 0; i < rows; i += 4, a += 4 * down, out += 4 * bytes) {
    for (let block: usize = 0; block < bytes; block += 32) {
      let s00 = v128.load(bias + block); let s10 = s00; let s20 = s00; let s30 = s00;
      let s01 = v128.load(bias + block, 16); let s11 = s01; let s21 = s01; let s31 = s01;
      let cell = a;
      let at = b + block;
      const end = at + <usize>depth * bytes;
      do {
        const low = v128.load(at);
        const high = v128.load(at, 16);
        let x = v128.load32_splat(cell);
        s00 = f32x4.add(s00, f32x4.mul(x, low)); s01 = f32x4.add(s01, f32x4.mul(x, high));
        x = v128.load32_splat(cell + down);
        s10 = f32x4.add(s10, f32x4.mul(x, low)); s11 = f32x4.add(s11, f32x4.mul(x, high));
        x = v128.load32_splat(cell + 2 * down);
        s20 = f32x4.add(s20, f32x4.mul(x, low)); s21 = f32x4.add(s21, f32x4.mul(x, high));
        x = v128.load32_splat(cell + 3 * down);
        s30 = f32x4.add(s30, f32x4.mul(x, low)); s31 = f32x4.add(s31, f32x4.mul(x, high));
        cell += step;
        at += bytes;
      } while (at !== end);
      at = out + block;
      v128.store(at, s00); v128.store(at, s01, 16);
      v128.store(at + bytes, s10); v128.store(at + bytes, s11, 16);
      v128.store(at + 2 * bytes, s20); v128.store(at + 2 * bytes, s21, 16);
      v128.store(at + 3 * bytes, s30); v128.store(at + 3 * bytes, s31, 16);
    }
  }
}

export function transpose32(rows: i32, cols: i32, x: usize, out: usize): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++, x += 4) store<f32>(word(out, j * rows + i), load<f32>(x));
  }
}

/**
 * A linear layer on the chosen rows of a table, in which input j's column begins at `starts[j]`. Bit j of a row's mask
 * shows input j, which then adds its value times row j of the weights, and row `inputs` + j for its flag.
 */
// biome-ignore format: sizes, inputs, output
export function maskedLayer32(
  rows: i32, inputs: i32, width: i32,
  table: usize, starts: usize, chosen: usize, masks: usize, weights: usize, bias: usize,
  out: usize,
): void {
  const bytes = <usize>width * 4;
  const flags = <usize>inputs * bytes;
  for (let i = 0; i < rows; i++) {
    const row = word(table, load<i32>(word(chosen, i)));
    for (let block: usize = 0; block < bytes; block += 64, out += 64) {
      let at = bias + block;
      let s0 = v128.load(at); let s1 = v128.load(at, 16); let s2 = v128.load(at, 32); let s3 = v128.load(at, 48);
      for (let mask = load<i32>(word(masks, i)); mask !== 0; mask &= mask - 1) {
        const x = v128.load32_splat(word(row, load<i32>(word(starts, ctz(mask)))));
        at = weights + <usize>ctz(mask) * bytes + block;
        s0 = f32x4.add(s0, inline.always(plusScaled(v128.load(at + flags), x, at)));
        s1 = f32x4.add(s1, inline.always(plusScaled(v128.load(at + flags, 16), x, at + 16)));
        s2 = f32x4.add(s2, inline.always(plusScaled(v128.load(at + flags, 32), x, at + 32)));
        s3 = f32x4.add(s3, inline.always(plusScaled(v128.load(at + flags, 48), x, at + 48)));
      }
      v128.store(out, s0); v128.store(out, s1, 16); v128.store(out, s2, 32); v128.store(out, s3, 48);
    }
  }
}

/** The gradient of the weights of `maskedLayer32`, from that of its output. */
// biome-ignore format: sizes, inputs, output
export function maskedLayerBack32(
  rows: i32, inputs: i32, width: i32,
  table: usize, starts: usize, chosen: usize, masks: usize, gradient: usize,
  out: usize,
): void {
  const bytes = <usize>width * 4;
  const flags = <usize>inputs * bytes;
  memory.fill(out, 0, 2 * flags);
  for (let i = 0; i < rows; i++) {
    const row = word(table, load<i32>(word(chosen, i)));
    for (let block: usize = 0; block < bytes; block += 32, gradient += 32) {
      const low = v128.load(gradient);
      const high = v128.load(gradient, 16);
      for (let mask = load<i32>(word(masks, i)); mask !== 0; mask &= mask - 1) {
        const x = v128.load32_splat(word(row, load<i32>(word(starts, ctz(mask)))));
        const at = out + <usize>ctz(mask) * bytes + block;
        v128.store(at, f32x4.add(v128.load(at), f32x4.mul(x, low)));
        v128.store(at, f32x4.add(v128.load(at, 16), f32x4.mul(x, high)), 16);
        v128.store(at + flags, f32x4.add(v128.load(at + flags), low));
        v128.store(at + flags, f32x4.add(v128.load(at + flags, 16), high), 16);
      }
    }
  }
}

/** Modified Gram–Schmidt, in place. The rows must be independent. */
export function orthonormaliseRows32(rows: i32, cols: i32, x: usize): void {
  const bytes = <usize>cols * 4;
  for (let row = x, end = x + <usize>rows * bytes; row < end; row += bytes) {
    for (let other = x; other < row; other += bytes) addScaled<f32>(cols, -dot32(bytes, row, other), other, row);
    affine32(bytes, <f32>1 / sqrt<f32>(dot32(bytes, row, row)), row, 0, row);
  }
}
