import type { Random } from '#src/numeric/random.ts';
import { type Dataset, distinctRows, selectRows } from '#src/table/dataset.ts';

/** The flexible models read every row for each parent set. Past this many they mostly find faults in the models. */
const MOST_ROWS = 20_000;
const MOST_CELLS = 2_500_000;
const LEAST_LIMIT = 4000;

/**
 * The rows that are coded, shuffled because each is predicted from those before it. A resample's copies are left out:
 * a flexible model would take them for perfect predictions.
 */
export function codedRows(given: Dataset, random: Random, effort = 1): Dataset {
  const data = distinctRows(given);
  const limit = Math.min(MOST_ROWS, Math.max(LEAST_LIMIT, Math.floor(MOST_CELLS / data.names.length)));
  return selectRows(data, random.sample(data.rows, Math.round(limit * Math.max(1, effort))));
}
