/** A variable as a category: its levels, its few values, or its quantile bins. */
import { range } from '#src/numeric/matrix.ts';
import { countDistinct, quantileOfSorted, sortedDistinct, standardise } from '#src/numeric/statistics.ts';
import { MAX_LEVELS, poolLevels } from '../encoding.ts';
import type { Variable } from '../predictor.ts';
import { parameterPrice } from './prices.ts';

export interface Cells {
  /** Each row's category, or for a number with many values its quantile bin. A number's cells rise with it. */
  readonly cells: Uint8Array;
  readonly levels: number;
  /** Whether `cells` tell all the values apart, so that it can be coded as a category. */
  readonly isDiscrete: boolean;
}

/** A number with no more values than this may be a rating or a code: enough for marks from 0 to 10, and for months. */
const MOST_DISCRETE_VALUES = 12;
/** Few, because each of a table's parents multiplies its size. */
const QUANTILE_BINS = 4;
/** Between neighbouring values, the means of a smooth effect move by far less than this share of what unrelated ones would. */
const ROUGHNESS = 0.5;

/** `others` are the table's other columns. They show whether whole numbers with more values are really codes. */
export function cellsOf({ values, levels }: Variable, others: readonly Float64Array[]): Cells {
  if (levels > 0) {
    const { ranks, size } = poolLevels({ values, levels });
    return { cells: Uint8Array.from(values, (level) => ranks[level]), levels: size, isDiscrete: true };
  }
  const cutAt = (tops: readonly number[], isDiscrete: boolean): Cells => {
    const cells = new Uint8Array(values.length);
    for (let row = 0; row < values.length; row++) while (values[row] > tops[cells[row]]) cells[row]++;
    return { cells, levels: tops.length, isDiscrete };
  };
  const distinct = countDistinct(values, MAX_LEVELS + 1);
  // In a handful of rows every column has few values.
  if (distinct <= Math.min(MAX_LEVELS, Math.max(8, values.length / 3))) {
    const whole = cutAt([...sortedDistinct(values)], true);
    if (distinct <= MOST_DISCRETE_VALUES) return whole;
    if (values.every(Number.isInteger) && others.some((other) => jumpsBetween(whole, other))) return whole;
  }
  const sorted = values.toSorted();
  return cutAt(
    [...new Set(range(QUANTILE_BINS).map((bin) => quantileOfSorted(sorted, (bin + 1) / QUANTILE_BINS)))],
    false,
  );
}

/** Whether another column's mean clearly differs among the cells, and as much between neighbours as between any two. */
function jumpsBetween({ cells, levels }: Cells, other: Float64Array): boolean {
  const [counts, totals] = [new Float64Array(levels), new Float64Array(levels)];
  for (const [row, value] of standardise(other).entries()) {
    counts[cells[row]]++;
    totals[cells[row]] += value;
  }
  let [between, successive] = [0, 0];
  for (let k = 0; k < levels; k++) {
    between += totals[k] ** 2 / counts[k];
    if (k > 0)
      successive += (totals[k] / counts[k] - totals[k - 1] / counts[k - 1]) ** 2 / (1 / counts[k] + 1 / counts[k - 1]);
  }
  return between / 2 > (levels - 1) * parameterPrice(cells.length) && successive > ROUGHNESS * between;
}
