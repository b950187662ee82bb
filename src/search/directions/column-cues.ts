/** What a column's own values say of whether it was set or measured. None of it depends on the column's units. */
import { countDistinct, mean, median, quantileOfSorted, variance } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** With this many values or fewer a column is as often a yes/no outcome or a rating as a cause, so its shape says nothing. */
const FEW_VALUES = 8;
/** The averages of `resolution` and `tails` over the many-valued columns of real tables. The other columns get these. */
const USUAL_RESOLUTION = 0.7;
const USUAL_TAILS = 0.7;
/** The share at each end that is not part of a column's range, so that a wild cell is no tail. */
const TRIMMED_SHARE = 0.002;
/** The counts of a column's values say something only if they average more than this. */
const LEAST_MEAN_COUNT = 3;
/** The counts' coefficient of variation at which `balance` is a half: 60 to 40 for two values. From 0.1 to 0.35 did as well. */
const UNEVEN = 0.2;
/** A run of steps has this share of its places taken, and no value this many times as common as the average. Round figures. */
const RUN = { taken: 0.85, commonest: 3 };

export function describeColumn(data: Dataset, variable: number) {
  const sorted = measuredValues(data, variable).sort();
  const resolution = resolutionOf(data, variable);
  const tally = tallyOf(sorted);
  const counts = [...tally.values()];
  const isTied = mean(counts) > LEAST_MEAN_COUNT;
  return {
    rows: sorted.length,
    resolution: resolution ?? USUAL_RESOLUTION,
    tails: resolution === undefined ? USUAL_TAILS : tailsOf(sorted),
    balance: isTied ? 1 / (1 + variance(counts) / (UNEVEN * mean(counts)) ** 2) : 0,
    steps: Number(isTied && resolution !== undefined && isRunOfSteps([...tally.keys()], counts)),
    labels: Number(data.levels[variable] > 2),
  };
}

/** How nearly all of a column's values differ, from 0 to 1; undefined for a category or a column of few values. */
export function resolutionOf(data: Dataset, variable: number): number | undefined {
  const values = measuredValues(data, variable);
  const distinct = countDistinct(values);
  return data.levels[variable] > 0 || distinct <= FEW_VALUES ? undefined : Math.log(distinct) / Math.log(values.length);
}

/** A copy, without the filled cells. */
export function measuredValues(data: Dataset, variable: number): Float64Array {
  const gaps = data.filled?.[variable];
  return gaps ? data.columns[variable].filter((_, row) => !gaps[row]) : data.columns[variable].slice();
}

/** How often each value occurs, in rising order of value. */
export function tallyOf(sorted: Float64Array): Map<number, number> {
  const counts = new Map<number, number>();
  for (const value of sorted) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

function isRunOfSteps(values: readonly number[], counts: readonly number[]): boolean {
  const step = median(values.slice(1).map((value, k) => value - values[k]));
  const places = (values[values.length - 1] - values[0]) / step + 1;
  return values.length > RUN.taken * places && Math.max(...counts) < RUN.commonest * mean(counts);
}

/** The logarithm of the range over the span of the middle 80%: 0.2 for a uniform column, and 0.8 for a Gaussian one. */
function tailsOf(sorted: Float64Array): number {
  const trimmed = Math.max(1, Math.floor(TRIMMED_SHARE * sorted.length));
  const whole = sorted[sorted.length - 1 - trimmed] - sorted[trimmed];
  const middle = quantileOfSorted(sorted, 0.9) - quantileOfSorted(sorted, 0.1);
  // The 0.02 bounds the cue for a column that is nearly always one value.
  return -Math.log(middle / whole + 0.02);
}
