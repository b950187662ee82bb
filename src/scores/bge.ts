/** BGe: minus the log marginal likelihood of a linear Gaussian family of standardised columns (Kuipers, Moffa and Heckerman 2014). */
import { cholesky } from '#src/numeric/cholesky.ts';
import { logGamma } from '#src/numeric/distributions.ts';
import { addToDiagonal, diagonal, submatrix } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { LinearProblem } from './linear-gaussian.ts';
import type { LocalScore } from './local-score.ts';

/** The usual weak prior: it counts as one row for the mean, and as two more rows than variables for the precision. */
const MEAN_WEIGHT = 1;
const SPARE_DEGREES = 2;
const PRIOR_SCALE = (MEAN_WEIGHT * (SPARE_DEGREES - 1)) / (MEAN_WEIGHT + 1);

export function bgeCost({ samples }: LinearProblem): LocalScore['cost'] {
  return (variable, parents) => {
    const { rows, correlation } = samples[variable];
    const posterior = addToDiagonal(submatrix(correlation, [...parents, variable]), PRIOR_SCALE / rows);
    const logPivots = diagonal(cholesky(posterior)).map((pivot) => Math.log(rows * pivot ** 2));
    const degrees = SPARE_DEGREES + parents.length + 1;
    return -(
      logGamma((rows + degrees) / 2) -
      logGamma(degrees / 2) +
      (Math.log(MEAN_WEIGHT / (MEAN_WEIGHT + rows)) -
        rows * Math.log(Math.PI) +
        (degrees + parents.length) * Math.log(PRIOR_SCALE) -
        (rows + degrees - 1) * logPivots[parents.length] -
        sum(logPivots)) /
        2
    );
  };
}
