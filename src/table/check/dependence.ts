/** Finds columns that are exact linear functions of others, which no noise model can describe. */
import { EspalierError } from '#src/errors.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { addToDiagonal, diagonal, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { listNames } from '#src/wording.ts';
import type { Dataset } from '../dataset.ts';
import { correlationOf, momentsOf } from '../moments.ts';

/** A column is dependent when the others leave less than this share of its variance unexplained. */
const UNEXPLAINED = 2e-12;
/** Keeps a singular matrix invertible, and is far below `UNEXPLAINED`. */
const RIDGE = 1e-14;
/** A column takes part in a dependence when its standardised coefficient is this large, relative to the largest. */
const INVOLVED = 1e-6;

export function refuseDependentColumns(data: Dataset): void {
  const numeric = range(data.names.length).filter((j) => data.types[j] !== 'categorical');
  if (numeric.length < 2) return;
  const correlation = submatrix(correlationOf(momentsOf(data)), numeric);
  // With as many columns as rows every column depends on the rest, and only copies can be told.
  const group = findCopies(correlation) ?? (data.rows > numeric.length + 1 ? findCombination(correlation) : undefined);
  if (!group) return;
  const names = listNames(group.map((k) => data.names[numeric[k]]).sort(), 12);
  const relation =
    group.length === 2 ? 'one is a copy or a rescaling of the other' : 'one is a weighted sum of the others';
  throw new EspalierError(
    'bad-input',
    `The columns ${names} are exactly dependent: ${relation}. Leave one of them out with --exclude.`,
  );
}

function findCopies({ rows, data }: Matrix): number[] | undefined {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < i; j++) if (1 - data[i * rows + j] ** 2 < UNEXPLAINED) return [j, i];
  }
  return undefined;
}

/** Uses the inverse's diagonal, which unlike a pivot does not depend on the order of the columns. */
function findCombination(correlation: Matrix): number[] | undefined {
  const size = correlation.rows;
  const precision = inverseFromFactor(cholesky(addToDiagonal(correlation, RIDGE)));
  const unexplained = diagonal(precision).map((entry) => 1 / entry);
  const worst = argMin(unexplained);
  if (unexplained[worst] >= UNEXPLAINED) return undefined;
  return range(size).filter((j) => Math.abs(precision.data[worst * size + j]) * unexplained[worst] > INVOLVED);
}
