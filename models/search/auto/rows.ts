import { range } from '../../../src/numeric/matrix.ts';
import type { Random } from '../../../src/numeric/random.ts';
import { type Dataset, selectRows } from '../../../src/table/dataset.ts';

/** The flexible models read every row for each parent set. Past this many they mostly find faults in the models. */
const MOST_ROWS = 20_000;
const MOST_CELLS = 2_500_000;
const LEAST_LIMIT = 4000;

/** One of each row that a resample copied: a flexible model would take a copy for a perfect prediction. */
function withoutCopies(data: Dataset): Dataset {
  const { origins } = data;
  if (!origins) return data;
  const firsts = new Map(range(data.rows).map((row) => [origins[row], row]));
  return selectRows(data, [...firsts.values()]);
}

/** The rows that are coded, shuffled because each is predicted from those before it. */
export function codedRows(given: Dataset, random: Random): Dataset {
  const data = withoutCopies(given);
  const limit = Math.min(MOST_ROWS, Math.max(LEAST_LIMIT, Math.floor(MOST_CELLS / data.names.length)));
  return selectRows(data, random.sample(data.rows, limit));
}
