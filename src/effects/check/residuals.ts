/** What is left of some columns after a flexible regression on the given variables. */
import type { Variable } from '#src/fit/predictor.ts';
import { cholesky, invertLower } from '#src/numeric/cholesky.ts';
import { addToDiagonal, fromRows, type Matrix, zeros } from '#src/numeric/matrix.ts';
import { gram, multiply, multiplyInto } from '#src/numeric/products.ts';
import { blocksOf, learnDesign } from '../regression/design.ts';

/** The fit is not smoothed, since a bias would pass for a dependence. This bound costs an eighth of the rows at most. */
const ROWS_A_COLUMN = 8;
const MOST_COLUMNS = 240;
/** Each combination of the given labels has its own mean, if they average this many rows. */
const ROWS_A_CELL = 4;
/** Relative to the rows. It only keeps dependent columns solvable. */
const RIDGE = 1e-8;

export interface Residualiser {
  /** Each row's weight in its own fitted value. */
  readonly leverage: Float64Array;
  residualsOf(columns: readonly Float64Array[]): Float64Array[];
}

export function createResidualiser(given: readonly Variable[], rows: number): Residualiser {
  const { cellOf, sizes, isSaturated } = labelCells(given, rows);
  const centre = (values: Float64Array, stride = 1, offset = 0): void => {
    const totals = new Float64Array(sizes.length);
    for (let i = 0; i < rows; i++) totals[cellOf[i]] += values[i * stride + offset];
    for (let i = 0; i < rows; i++) values[i * stride + offset] -= totals[cellOf[i]] / sizes[cellOf[i]];
  };
  const basis = isSaturated ? undefined : orthonormalBasis(given, rows, centre);
  const leverage = Float64Array.from(cellOf, (cell) => 1 / sizes[cell]);
  if (basis)
    for (let at = 0; at < basis.data.length; at++) leverage[Math.floor(at / basis.cols)] += basis.data[at] ** 2;
  return {
    leverage,
    residualsOf(columns) {
      const stacked = fromRows(columns);
      const residuals = columns.map((_, k) => stacked.data.subarray(k * rows, (k + 1) * rows));
      for (const values of residuals) centre(values);
      if (basis && columns.length > 0) multiplyInto(stacked, multiply(stacked, basis), basis, 'ABt', -1, 1);
      return residuals;
    },
  };
}

/** Each row's combination of the given labels. If those are too many, the rows are one cell. */
function labelCells(given: readonly Variable[], rows: number) {
  const labelled = given.filter(({ levels }) => levels > 0);
  const cellOf = new Int32Array(rows);
  let cells = 1;
  for (const { values, levels } of labelled) {
    const found = new Map<number, number>();
    for (let i = 0; i < rows; i++) {
      const key = cellOf[i] * levels + values[i];
      cellOf[i] = found.get(key) ?? found.size;
      found.set(key, cellOf[i]);
    }
    cells = found.size;
  }
  const isAffordable = cells * ROWS_A_CELL <= rows || labelled.length === 1;
  if (!isAffordable) cellOf.fill(0);
  const sizes = new Int32Array(cells);
  for (const cell of cellOf) sizes[cell]++;
  return { cellOf, sizes, isSaturated: given.length === 0 || (isAffordable && labelled.length === given.length) };
}

function orthonormalBasis(
  given: readonly Variable[],
  rows: number,
  centre: (values: Float64Array, stride: number, offset: number) => void,
): Matrix {
  const design = learnDesign(given, Math.min(MOST_COLUMNS, Math.floor(rows / ROWS_A_COLUMN)));
  const all = zeros(rows, design.left.length);
  for (const { first, columns } of blocksOf(design, rows)) all.data.set(columns.data, first * all.cols);
  for (let j = 0; j < all.cols; j++) centre(all.data, all.cols, j);
  return multiply(all, invertLower(cholesky(addToDiagonal(gram(all), RIDGE * rows))), 'ABt');
}
