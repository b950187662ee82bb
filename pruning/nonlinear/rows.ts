/** The rows that the nonlinear pruners work on. */
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { sortedDistinct } from '#src/numeric/statistics.ts';
import { type Dataset, distinctRows, selectRows, subsample } from '#src/table/dataset.ts';
import { count, listNames } from '#src/wording.ts';

/** The bulk of a column is its distinct values less this share at each end, and at least one. */
const TRIMMED = 0.01;
/** A wild value lies this many widths of the bulk beyond it: nine standard deviations out, for a Gaussian column. */
const FENCE = 1.5;
/** With heavy tails in many columns, only the wildest rows go. */
const MOST_SET_ASIDE = 0.05;
/** With fewer distinct values there is no bulk to measure. */
const LEAST_DISTINCT = 4;
/** The bulk is measured on about this many rows. */
const MEASURED_ROWS = 2000;

export const MAX_ROWS_OPTION = {
  type: 'integer',
  default: 5000,
  min: 10,
  summary: 'A larger table is sampled down to this many rows',
} as const;

/** At most `maxRows` rows, without outliers, and a sentence for the summary if they are a sample. */
export function sampleForPruning(data: Dataset, maxRows: number, context: Context): { data: Dataset; note: string } {
  const originals = distinctRows(data);
  return {
    data: withoutOutliers(subsample(originals, maxRows, context.random), context),
    note: originals.rows > maxRows ? ` It used ${count(maxRows, 'row')} drawn at random; maxRows sets how many.` : '',
  };
}

/** One wild value can outweigh every other row of a least-squares fit, so such rows are set aside. */
export function withoutOutliers(data: Dataset, context: Pick<Context, 'warn'>): Dataset {
  const wildness = new Float64Array(data.rows);
  const affected = data.names.filter((_, j) => data.levels[j] === 0 && markWildRows(data.columns[j], wildness));
  if (affected.length === 0) return data;
  const wild = range(data.rows).filter((row) => wildness[row] > 0);
  const setAside = new Set(
    wild.sort((a, b) => wildness[b] - wildness[a]).slice(0, Math.ceil(MOST_SET_ASIDE * data.rows)),
  );
  context.warn(
    `Pruning left out ${count(setAside.size, 'row')} with an extreme value in ${listNames(affected)}. ` +
      'If such values are real, take the logarithm of the column.',
  );
  return selectRows(
    data,
    range(data.rows).filter((row) => !setAside.has(row)),
  );
}

/** Raises each wild row's entry to its distance from the bulk, in widths. Values that are common are not wild. */
function markWildRows(values: Float64Array, wildness: Float64Array): boolean {
  const stride = Math.ceil(values.length / MEASURED_ROWS);
  const measured = new Float64Array(Math.floor(values.length / stride));
  for (let i = 0; i < measured.length; i++) measured[i] = values[i * stride];
  const distinct = sortedDistinct(measured);
  if (distinct.length < LEAST_DISTINCT) return false;
  const trimmed = Math.ceil(TRIMMED * distinct.length);
  const [low, high] = [distinct[trimmed], distinct[distinct.length - 1 - trimmed]];
  const distance = (row: number): number => Math.max(low - values[row], values[row] - high) / (high - low);
  const wild: number[] = [];
  for (let row = 0; row < values.length; row++) if (distance(row) > FENCE) wild.push(row);
  if (wild.length > 2 * Math.ceil(TRIMMED * values.length)) return false;
  for (const row of wild) wildness[row] = Math.max(wildness[row], distance(row));
  return wild.length > 0;
}
