/** The rows that the nonlinear pruners work on. */
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { sortedDistinct } from '#src/numeric/statistics.ts';
import { type Dataset, distinctRows, selectRows, subsample } from '#src/table/dataset.ts';
import { count, listNames } from '#src/wording.ts';

/** The bulk of a column is its distinct values less this share at each end, and at least one. */
const TRIMMED_SHARE = 0.01;
/**
 * An outlier lies this many widths of the bulk beyond it. That is Tukey's factor on a far wider bulk: nine standard
 * deviations out, for a Gaussian column.
 */
const FENCE = 1.5;
/** When many columns have heavy tails, only this share of the rows goes, the most extreme first. A rule of thumb. */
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

/** One outlier can outweigh every other row of a least-squares fit, so such rows are set aside. */
export function withoutOutliers(data: Dataset, context: Pick<Context, 'warn'>): Dataset {
  const excess = new Float64Array(data.rows);
  const affected = data.names.filter((_, j) => data.levels[j] === 0 && markOutliers(data.columns[j], excess));
  if (affected.length === 0) return data;
  const outliers = range(data.rows).filter((row) => excess[row] > 0);
  const setAside = new Set(
    outliers.sort((a, b) => excess[b] - excess[a]).slice(0, Math.ceil(MOST_SET_ASIDE * data.rows)),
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

/** Raises each wild row's entry to its distance from the bulk, in widths. Values that are common are not outliers. */
function markOutliers(values: Float64Array, excess: Float64Array): boolean {
  const stride = Math.ceil(values.length / MEASURED_ROWS);
  const measured = new Float64Array(Math.floor(values.length / stride));
  for (let i = 0; i < measured.length; i++) measured[i] = values[i * stride];
  const distinct = sortedDistinct(measured);
  if (distinct.length < LEAST_DISTINCT) return false;
  const trimmed = Math.ceil(TRIMMED_SHARE * distinct.length);
  const [low, high] = [distinct[trimmed], distinct[distinct.length - 1 - trimmed]];
  const distance = (row: number): number => Math.max(low - values[row], values[row] - high) / (high - low);
  const outliers: number[] = [];
  for (let row = 0; row < values.length; row++) if (distance(row) > FENCE) outliers.push(row);
  if (outliers.length > 2 * Math.ceil(TRIMMED_SHARE * values.length)) return false;
  for (const row of outliers) excess[row] = Math.max(excess[row], distance(row));
  return outliers.length > 0;
}
