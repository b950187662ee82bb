/** The covariance of the true values, from a table with measurement noise or filled gaps (Loh and Wainwright 2012). */
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { type PerColumn, valuesByColumn } from '#src/method/options.ts';
import { factorInPlace } from '#src/numeric/cholesky.ts';
import { copy, diagonal, type Matrix } from '#src/numeric/matrix.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { quote } from '#src/wording.ts';

const FIRST_RIDGE = 1e-3;

export interface Corruption {
  /** The variance of the noise that measuring adds. */
  readonly measurementNoise: PerColumn;
  /** The share of cells that were missing at random, and now hold their column's mean. */
  readonly missingShare: PerColumn;
}

export function correctedCovariance(
  data: Dataset,
  { measurementNoise, missingShare }: Corruption,
  context: Context,
): Matrix {
  const { covariance } = momentsOf(data);
  if (measurementNoise === 0 && missingShare === 0) return covariance;
  const noise = valuesByColumn('measurementNoise', measurementNoise, data.names, 0);
  const seen = valuesByColumn('missingShare', missingShare, data.names, 0).map((share) => 1 - share);
  const size = covariance.rows;
  const corrected = copy(covariance);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) corrected.data[i * size + j] /= i === j ? seen[i] : seen[i] * seen[j];
    corrected.data[i * size + i] -= noise[i];
    if (corrected.data[i * size + i] > 0) continue;
    throw new EspalierError(
      'bad-option',
      `The measurementNoise of ${quote(data.names[i])} is more than its whole variance. Give a variance, in the column's units.`,
    );
  }

  // A correction can leave the matrix indefinite, and residual variances negative.
  const variances = diagonal(corrected);
  for (let ridge = FIRST_RIDGE; factorInPlace(copy(corrected), FIRST_RIDGE ** 2) >= 0; ridge *= 2) {
    for (let j = 0; j < size; j++) corrected.data[j * size + j] = variances[j] * (1 + ridge);
    context.warn(
      'The corrected covariance was not positive definite, so its diagonal was raised. The graph needs more rows to be reliable.',
    );
  }
  return corrected;
}
