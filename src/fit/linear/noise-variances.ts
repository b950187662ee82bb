/** Noise variances that the user knows up to a common factor, which turn a table into one with equal variances. */
import { type PerColumn, valuesByColumn } from '#src/method/options.ts';
import { type Matrix, zeros } from '#src/numeric/matrix.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';

export const NOISE_VARIANCES = {
  type: 'perColumn',
  default: 1,
  min: 1e-100,
  summary: 'Noise variances, where known up to a common factor; 1 for a column that is not named',
} as const;

/** The covariance once each column is divided by the square root of its stated noise variance. Never write to it. */
export function equalisedCovariance(data: Dataset, stated: PerColumn, covariance = momentsOf(data).covariance): Matrix {
  if (typeof stated === 'number') return covariance;
  const spreads = valuesByColumn('noiseVariances', stated, data.names, 1).map(Math.sqrt);
  const size = covariance.rows;
  const scaled = zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++)
      scaled.data[i * size + j] = covariance.data[i * size + j] / (spreads[i] * spreads[j]);
  }
  return scaled;
}
