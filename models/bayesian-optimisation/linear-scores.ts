/** The scores that need only the covariance: BIC with equal or unequal noise variances, and BGe. */

import { cholesky } from '#src/numeric/cholesky.ts';
import { logGamma } from '#src/numeric/distributions.ts';
import { addToDiagonal, diagonal, submatrix } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { bicPrice } from '#src/scores/bic.ts';
import type { FamilyId } from '#src/scores/family-cache.ts';
import { LinearScore, linearProblem } from '#src/scores/linear-gaussian.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import type { Score } from './score.ts';

/** BGe's prior counts as this many rows for the mean, and as this many beyond the variables for the precision. */
const MEAN_WEIGHT = 1;
const SPARE_DEGREES = 2;
const PRIOR_SCALE = (MEAN_WEIGHT * (SPARE_DEGREES - 1)) / (MEAN_WEIGHT + 1);

/** Equations 2 and 3 of the paper, halved and negated. */
export function bicScore(data: Dataset, pooled: boolean): Score {
  const samples = data.names.map((_, variable) => observationalRows(data, variable));
  const regression = new LinearScore(linearProblem(data, 0));
  const logVariances = samples.map((sample, j) => Math.log(diagonal(momentsOf(sample).covariance)[j] || 1));
  const term = ({ variable, parents }: FamilyId): number =>
    (2 * regression.cost(variable, parents)) / samples[variable].rows + (pooled ? logVariances[variable] : 0);
  const rows = samples.map((sample) => sample.rows);
  return { rows, pooled, price: bicPrice(data), measure: (families) => families.map(term) };
}

/** The marginal likelihood of the standardised columns (Kuipers, Moffa and Heckerman 2014). */
export function bgeScore(data: Dataset): Score {
  const { samples } = linearProblem(data, 0);
  const price = bicPrice(data);
  const term = ({ variable, parents }: FamilyId): number => {
    const { rows, correlation } = samples[variable];
    const posterior = addToDiagonal(submatrix(correlation, [...parents, variable]), PRIOR_SCALE / rows);
    const logPivots = diagonal(cholesky(posterior)).map((pivot) => Math.log(rows * pivot ** 2));
    const degrees = SPARE_DEGREES + parents.length + 1;
    const logEvidence =
      logGamma((rows + degrees) / 2) -
      logGamma(degrees / 2) +
      (Math.log(MEAN_WEIGHT / (MEAN_WEIGHT + rows)) -
        rows * Math.log(Math.PI) +
        (degrees + parents.length) * Math.log(PRIOR_SCALE) -
        (rows + degrees - 1) * logPivots[parents.length] -
        sum(logPivots)) /
        2;
    // The price is added back for each edge, where no surrogate has to learn it.
    return (-2 * (logEvidence + price * parents.length)) / rows;
  };
  return { rows: samples.map(({ rows }) => rows), pooled: false, price, measure: (families) => families.map(term) };
}
