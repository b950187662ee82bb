import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { type Dataset, distinctRows, selectRows } from '#src/table/dataset.ts';
import { wildRows } from './wild-rows.ts';

/** The flexible models read every row for each parent set. Past this many they mostly find faults in the models. */
const MOST_ROWS = 20_000;
/** A wide table gets fewer, so that its terms fit in a few hundred megabytes, but never fewer than `LEAST_LIMIT`. */
const MOST_CELLS = 2_500_000;
const LEAST_LIMIT = 4000;
/** However low the effort: fewer rows would save little time, and lose all but the strongest edges. */
const FEWEST_ROWS = 500;

export interface CodedRows extends Dataset {
  /** How many rows were left out for having a wild cell. */
  readonly wildRows: number;
  /** Whether the table had more rows than were taken. */
  readonly isSample: boolean;
}

/**
 * The rows that are coded, shuffled because each is predicted from those before it. A resample's copies are left out:
 * a flexible model would take them for perfect predictions.
 */
export function codedRows(given: Dataset, random: Random, effort = 1): CodedRows {
  const data = distinctRows(given);
  const usual = Math.min(MOST_ROWS, Math.max(LEAST_LIMIT, Math.floor(MOST_CELLS / data.names.length)));
  const limit = Math.max(FEWEST_ROWS, Math.round(effort * usual));
  const sample = selectRows(data, random.sample(data.rows, limit));
  const wild = wildRows(sample);
  const kept =
    wild.size > 0
      ? selectRows(
          sample,
          range(sample.rows).filter((row) => !wild.has(row)),
        )
      : sample;
  return { ...kept, wildRows: wild.size, isSample: sample.rows < data.rows };
}
