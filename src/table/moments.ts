/** Means and covariances: all that a linear method needs of the rows. */
import { diagonal, type Matrix, zeros } from '#src/numeric/matrix.ts';
import { gramInto } from '#src/numeric/products.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from './dataset.ts';

export interface Moments {
  readonly rows: number;
  readonly means: Float64Array;
  /** Divided by the number of rows. */
  readonly covariance: Matrix;
}

const BLOCK_ROWS = 1024;
const computed = new WeakMap<Dataset, Moments>();

/** The dataset's moments, computed at most once. Shared: copy the covariance before changing it. */
export function momentsOf(data: Dataset): Moments {
  const moments = data.moments ?? computed.get(data) ?? measureMoments(data.columns, data.rows);
  computed.set(data, moments);
  return moments;
}

/** A fresh correlation matrix. */
export function correlationOf({ covariance }: Moments): Matrix {
  const size = covariance.rows;
  const spreads = diagonal(covariance).map((variance) => Math.sqrt(variance) || 1);
  const correlation = zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      correlation.data[i * size + j] = i === j ? 1 : covariance.data[i * size + j] / (spreads[i] * spreads[j]);
    }
  }
  return correlation;
}

/** Centres a block of rows at a time, so the table is never copied whole. */
export function measureMoments(columns: readonly Float64Array[], rows: number): Moments {
  const size = columns.length;
  const means = Float64Array.from(columns, (column) => {
    let total = 0;
    for (let i = 0; i < rows; i++) total += column[i] - column[0];
    return column[0] + total / rows;
  });
  return withWorkspace((workspace) => {
    const covariance = workspace.matrix(size, size);
    const block = workspace.float64(size * Math.min(rows, BLOCK_ROWS));
    for (let start = 0; start < rows; start += BLOCK_ROWS) {
      const length = Math.min(BLOCK_ROWS, rows - start);
      for (let j = 0; j < size; j++) {
        const column = columns[j];
        const centre = means[j];
        for (let i = 0; i < length; i++) block[j * length + i] = column[start + i] - centre;
      }
      gramInto(covariance, { rows: size, cols: length, data: block }, 'AAt', 1 / rows, 1);
    }
    return { rows, means, covariance: { rows: size, cols: size, data: covariance.data.slice() } };
  });
}

/** The moments of two sets of rows together (Chan, Golub and LeVeque 1983). */
export function mergeMoments(a: Moments, b: Moments): Moments {
  const rows = a.rows + b.rows;
  const share = b.rows / rows;
  const gap = b.means.map((mean, j) => mean - a.means[j]);
  const scaledGap = gap.map((entry) => entry * Math.sqrt(share * (1 - share)));
  const size = gap.length;
  const [first, second, pooled] = [a.covariance.data, b.covariance.data, zeros(size, size)];
  for (let i = 0, at = 0; i < size; i++) {
    for (let j = 0; j < size; j++, at++)
      pooled.data[at] = first[at] + share * (second[at] - first[at]) + scaledGap[i] * scaledGap[j];
  }
  return {
    rows,
    means: a.means.map((mean, j) => mean + share * gap[j]),
    covariance: pooled,
  };
}
