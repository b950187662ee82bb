// The packed, cache-blocked product behind every level-3 kernel. Strides count elements.
// A tile is 4 rows by 2 vectors: 8 accumulators and their operands fit the 16 registers of x86-64.

const DEPTH = 256;
const ROW_BLOCK = 96;
const COLUMN_BLOCK = 512;

const PACKED_LEFT = memory.data(ROW_BLOCK * DEPTH * 8, 16);
const PACKED_RIGHT = memory.data(COLUMN_BLOCK * DEPTH * 8, 16);
const EDGE_TILE = memory.data(128, 16);

/** Interleaves groups of four rows, padded with zeros. Steps are in bytes. */
function packLeft<T>(source: usize, rowStep: usize, depthStep: usize, rows: i32, depth: i32): void {
  const size = sizeof<T>();
  let target = PACKED_LEFT;
  for (let i = 0; i < rows; i += 4) {
    let at = source + <usize>i * rowStep;
    const height = rows - i;
    for (let p = 0; p < depth; p++) {
      store<T>(target, load<T>(at));
      store<T>(target, height > 1 ? load<T>(at + rowStep) : <T>0, sizeof<T>());
      store<T>(target, height > 2 ? load<T>(at + 2 * rowStep) : <T>0, 2 * sizeof<T>());
      store<T>(target, height > 3 ? load<T>(at + 3 * rowStep) : <T>0, 3 * sizeof<T>());
      at += depthStep;
      target += 4 * size;
    }
  }
}

/** Lays out panels two vectors wide, padded with zeros. Steps are in bytes. */
function packRight<T>(source: usize, depthStep: usize, columnStep: usize, columns: i32, depth: i32): void {
  const size = sizeof<T>();
  const width = 32 / <i32>size;
  let target = PACKED_RIGHT;
  for (let j = 0; j < columns; j += width) {
    let at = source + <usize>j * columnStep;
    const used = min(width, columns - j);
    for (let p = 0; p < depth; p++) {
      if (used === width && columnStep === size) {
        v128.store(target, v128.load(at));
        v128.store(target, v128.load(at, 16), 16);
      } else {
        v128.store(target, i32x4.splat(0));
        v128.store(target, i32x4.splat(0), 16);
        for (let q = 0; q < used; q++) store<T>(target + <usize>q * size, load<T>(at + <usize>q * columnStep));
      }
      at += depthStep;
      target += 32;
    }
  }
}

function addRow<T>(at: usize, scale: v128, low: v128, high: v128): void {
  v128.store(at, v128.add<T>(v128.load(at), v128.mul<T>(scale, low)));
  v128.store(at, v128.add<T>(v128.load(at, 16), v128.mul<T>(scale, high)), 16);
}

function addTile<T>(left: usize, right: usize, depth: i32, alpha: T, out: usize, outStep: usize): void {
  let c00 = i32x4.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  const end = right + <usize>depth * 32;
  do {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    let a = v128.load_splat<T>(left);
    c00 = v128.add<T>(c00, v128.mul<T>(a, low));
    c01 = v128.add<T>(c01, v128.mul<T>(a, high));
    a = v128.load_splat<T>(left, sizeof<T>());
    c10 = v128.add<T>(c10, v128.mul<T>(a, low));
    c11 = v128.add<T>(c11, v128.mul<T>(a, high));
    a = v128.load_splat<T>(left, 2 * sizeof<T>());
    c20 = v128.add<T>(c20, v128.mul<T>(a, low));
    c21 = v128.add<T>(c21, v128.mul<T>(a, high));
    a = v128.load_splat<T>(left, 3 * sizeof<T>());
    c30 = v128.add<T>(c30, v128.mul<T>(a, low));
    c31 = v128.add<T>(c31, v128.mul<T>(a, high));
    left += 4 * sizeof<T>();
    right += 32;
  } while (right !== end);
  const scale = v128.splat<T>(alpha);
  inline.always(addRow<T>(out, scale, c00, c01));
  inline.always(addRow<T>(out + outStep, scale, c10, c11));
  inline.always(addRow<T>(out + 2 * outStep, scale, c20, c21));
  inline.always(addRow<T>(out + 3 * outStep, scale, c30, c31));
}

function addEdgeTile<T>(
  left: usize,
  right: usize,
  depth: i32,
  alpha: T,
  out: usize,
  outStep: usize,
  rows: i32,
  columns: i32,
): void {
  for (let offset: usize = 0; offset < 128; offset += 16) v128.store(EDGE_TILE + offset, i32x4.splat(0));
  addTile<T>(left, right, depth, alpha, EDGE_TILE, 32);
  for (let i: usize = 0; i < <usize>rows; i++) {
    for (let j: usize = 0; j < <usize>columns; j++) {
      const at = out + i * outStep + j * sizeof<T>();
      store<T>(at, load<T>(at) + load<T>(EDGE_TILE + i * 32 + j * sizeof<T>()));
    }
  }
}

/** C += alpha·A·B, for A of m×k and B of k×n. With `lowerOnly`, tiles wholly above the diagonal are skipped. */
export function addProduct<T>(
  m: i32,
  n: i32,
  k: i32,
  alpha: T,
  a: usize,
  aRow: i32,
  aColumn: i32,
  b: usize,
  bRow: i32,
  bColumn: i32,
  c: usize,
  cRow: i32,
  lowerOnly: bool,
): void {
  const size = sizeof<T>();
  const width = 32 / <i32>size;
  const outStep = <usize>cRow * size;
  for (let j0 = 0; j0 < n; j0 += COLUMN_BLOCK) {
    const columns = min(COLUMN_BLOCK, n - j0);
    for (let p0 = 0; p0 < k; p0 += DEPTH) {
      const depth = min(DEPTH, k - p0);
      packRight<T>(
        b + <usize>(p0 * bRow + j0 * bColumn) * size,
        <usize>bRow * size,
        <usize>bColumn * size,
        columns,
        depth,
      );
      for (let i0 = lowerOnly ? j0 : 0; i0 < m; i0 += ROW_BLOCK) {
        const rows = min(ROW_BLOCK, m - i0);
        packLeft<T>(
          a + <usize>(i0 * aRow + p0 * aColumn) * size,
          <usize>aRow * size,
          <usize>aColumn * size,
          rows,
          depth,
        );
        for (let j = 0; j < columns; j += width) {
          const right = PACKED_RIGHT + <usize>(j * depth) * size;
          for (let i = 0; i < rows; i += 4) {
            if (lowerOnly && i0 + i + 3 < j0 + j) continue;
            const left = PACKED_LEFT + <usize>(i * depth) * size;
            const out = c + <usize>(i0 + i) * outStep + <usize>(j0 + j) * size;
            if (i + 4 <= rows && j + width <= columns) addTile<T>(left, right, depth, alpha, out, outStep);
            else addEdgeTile<T>(left, right, depth, alpha, out, outStep, min(4, rows - i), min(width, columns - j));
          }
        }
      }
    }
  }
}
