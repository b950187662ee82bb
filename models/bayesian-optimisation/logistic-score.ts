/** BIC for binary variables, each a logistic regression on its parents. */

import { EspalierError } from '#src/errors.ts';
import { fitSoftmax } from '#src/fit/glm/softmax-regression.ts';
import { fromColumns } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { defineTask } from '#src/parallel/task.ts';
import { bicPrice } from '#src/scores/bic.ts';
import type { FamilyId } from '#src/scores/family-cache.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { listNames } from '#src/wording.ts';
import { ownRows, type Score } from './score.ts';

/** Keeps the weights finite when the parents decide a variable outright. */
const RIDGE = 1e-3;
const SECONDS_PER_CELL = 3e-7;

const measureFamily = defineTask('drbo/logistic', (data: Dataset) => {
  const samples = data.names.map((_, variable) => observationalRows(data, variable));
  return ({ variable, parents }: FamilyId) => {
    const { rows, columns } = samples[variable];
    const features = fromColumns([new Float64Array(rows).fill(1), ...parents.map((parent) => columns[parent])]);
    return (-2 * fitSoftmax(features, columns[variable], 2, RIDGE).objective) / rows;
  };
});

export function logisticScore(data: Dataset): Score {
  const others = data.names.filter((_, variable) => data.types[variable] !== 'binary');
  if (others.length > 0) {
    throw new EspalierError(
      'bad-input',
      `The logistic score needs columns with two values, unlike ${listNames(others)}. Set score to bic-nv or gp.`,
    );
  }
  return {
    rows: ownRows(data),
    pooled: false,
    price: bicPrice(data),
    measure(families, context) {
      const cells = data.rows * sum(families.map(({ parents }) => parents.length + 1));
      return context.map(measureFamily, data, families, { seconds: cells * SECONDS_PER_CELL });
    },
  };
}
