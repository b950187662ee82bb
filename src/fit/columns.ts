/**
 * The passes over every row that regressions spend their time in. Columns are float32, which halves the memory read,
 * and the arithmetic is float64. Columns and row vectors come from a workspace; a pass is as long as its row vector.
 */
import { kernels } from '#src/numeric/kernel-memory.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { Workspace } from '#src/numeric/workspace.ts';

export type Columns = readonly Float32Array[];

type Kernels = Record<
  'addFourColumns' | 'dotFourColumns' | 'scaleColumn' | 'dotFourByTwo32' | 'scaleColumn32',
  (...sizesAndAddresses: number[]) => void
>;

/** A row vector that lasts as long as the thread, and grows when a longer one is asked for. */
export function reusableVector(): (length: number) => Float64Array {
  const workspace = new Workspace();
  let vector: Float64Array | undefined;
  return (length) => {
    if (!vector || vector.length < length) {
      workspace.release();
      vector = workspace.float64(length);
    }
    return vector.subarray(0, length);
  };
}

const fourSums = reusableVector();
const weightedColumn = reusableVector();
const roughScratch = reusableVector();

/** out += factor × the weighted sum of the columns. Their weights start at `first`. */
export function addColumns(
  out: Float64Array,
  columns: Columns,
  weights: Float64Array,
  factor = 1,
  first = 0,
): Float64Array {
  const { addFourColumns } = kernels<Kernels>();
  const address = (t: number): number => columns[Math.min(t, columns.length - 1)].byteOffset;
  const weight = (t: number): number => (t < columns.length ? factor * weights[first + t] : 0);
  for (let t = 0; t < columns.length; t += 4) {
    // biome-ignore format: columns, then weights
    addFourColumns(
      out.length, address(t), address(t + 1), address(t + 2), address(t + 3),
      weight(t), weight(t + 1), weight(t + 2), weight(t + 3), out.byteOffset,
    );
  }
  return out;
}

/** Writes the products of the first `count` columns with `values`, from `out[first]` on. */
export function columnProducts(
  columns: Columns,
  values: Float64Array,
  out: Float64Array = new Float64Array(columns.length),
  first = 0,
  count = columns.length,
): Float64Array {
  const { dotFourColumns } = kernels<Kernels>();
  const sums = fourSums(4);
  const address = (t: number): number => columns[Math.min(t, count - 1)].byteOffset;
  for (let t = 0; t < count; t += 4) {
    dotFourColumns(
      values.length,
      address(t),
      address(t + 1),
      address(t + 2),
      address(t + 3),
      values.byteOffset,
      sums.byteOffset,
    );
    for (let k = 0; k < 4 && t + k < count; k++) out[first + t + k] = sums[k];
  }
  return out;
}

/** Writes Σ weight·left·rightᵀ over the rows into `out`, as the block at (`top`, `start`), and its mirror image. */
export function weightedProducts(
  out: Matrix,
  left: Columns,
  right: Columns,
  weights: Float64Array,
  top = 0,
  start = 0,
): Matrix {
  const { cols, data } = out;
  const weighted = weightedColumn(weights.length);
  const isSymmetric = left === right && top === start;
  for (let a = 0; a < left.length; a++) {
    kernels<Kernels>().scaleColumn(weights.length, left[a].byteOffset, weights.byteOffset, weighted.byteOffset);
    const count = isSymmetric ? a + 1 : right.length;
    columnProducts(right, weighted, data, (top + a) * cols + start, count);
    for (let b = 0; b < count; b++) {
      data[(start + b) * cols + top + a] = data[(top + a) * cols + start + b];
    }
  }
  return out;
}

/**
 * The same for one set of columns, summed in float32: several times as fast, and good to about five digits. That is
 * enough for a Newton step or a screen, but not for least squares.
 */
export function roughWeightedGram(out: Matrix, columns: Columns, weights: Float64Array, top = 0, start = 0): Matrix {
  const { cols, data } = out;
  const { dotFourByTwo32, scaleColumn32 } = kernels<Kernels>();
  const [size, whole] = [columns.length, weights.length & ~3];
  const room = roughScratch(2 * whole + 4);
  const singles = new Float32Array(room.buffer, room.byteOffset, 3 * whole + 8);
  singles.set(weights.subarray(0, whole));
  const [first, second, sums] = [1, 2, 3].map((line) => singles.byteOffset + 4 * line * whole);
  const address = (t: number): number => columns[Math.min(t, size - 1)].byteOffset;
  for (let a = 0; a < size; a += 2) {
    scaleColumn32(whole, address(a), singles.byteOffset, first);
    scaleColumn32(whole, address(a + 1), singles.byteOffset, second);
    for (let b = 0; b <= a; b += 4) {
      dotFourByTwo32(whole, address(b), address(b + 1), address(b + 2), address(b + 3), first, second, sums);
      for (let k = 0; k < 8; k++) {
        const row = a + (k >> 2);
        const column = b + (k & 3);
        if (row >= size || column > row) continue;
        let product = singles[3 * whole + k];
        for (let i = whole; i < weights.length; i++) product += weights[i] * columns[row][i] * columns[column][i];
        data[(top + row) * cols + start + column] = product;
        data[(top + column) * cols + start + row] = product;
        data[(start + row) * cols + top + column] = product;
        data[(start + column) * cols + top + row] = product;
      }
    }
  }
  return out;
}
