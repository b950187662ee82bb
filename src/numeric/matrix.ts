export type Floats = Float64Array | Float32Array;

/** A row-major matrix: cell (i, j) is `data[i * cols + j]`. */
export interface Matrix<Data extends Floats = Float64Array> {
  readonly rows: number;
  readonly cols: number;
  readonly data: Data;
}

export function zeros(rows: number, cols: number): Matrix {
  return { rows, cols, data: new Float64Array(rows * cols) };
}

export function identity(size: number): Matrix {
  return addToDiagonal(zeros(size, size), 1);
}

export function fromRows(rows: readonly ArrayLike<number>[]): Matrix {
  const matrix = zeros(rows.length, rows[0]?.length ?? 0);
  for (let i = 0; i < rows.length; i++) matrix.data.set(rows[i], i * matrix.cols);
  return matrix;
}

export function fromColumns(columns: readonly ArrayLike<number>[]): Matrix {
  return transpose(fromRows(columns));
}

/** A copy in ordinary memory. */
export function copy({ rows, cols, data }: Matrix): Matrix {
  return { rows, cols, data: data.slice(0, rows * cols) };
}

export function transpose({ rows, cols, data }: Matrix, out = zeros(cols, rows)): Matrix {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) out.data[j * rows + i] = data[i * cols + j];
  }
  return out;
}

/** The given rows and columns, in the given order. */
export function submatrix(matrix: Matrix, rows: ArrayLike<number>, cols: ArrayLike<number> = rows): Matrix {
  const out = zeros(rows.length, cols.length);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < cols.length; j++) out.data[i * cols.length + j] = matrix.data[rows[i] * matrix.cols + cols[j]];
  }
  return out;
}

export function diagonal({ rows, cols, data }: Matrix): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => data[i * cols + i]);
}

/** In place. */
export function addToDiagonal(matrix: Matrix, amount: number): Matrix {
  for (let i = 0; i < matrix.rows; i++) matrix.data[i * matrix.cols + i] += amount;
  return matrix;
}

/** In place: matrix += factor·other. */
export function addInto(matrix: Matrix, factor: number, other: Matrix): Matrix {
  for (let i = 0; i < other.data.length; i++) matrix.data[i] += factor * other.data[i];
  return matrix;
}

/** 0, 1, …, length − 1 */
export function range(length: number): number[] {
  // Several times as fast as Array.from, and this is called in hot loops.
  const indices: number[] = [];
  for (let i = 0; i + 1 <= length; i++) indices.push(i);
  return indices;
}
