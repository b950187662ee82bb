/**
 * Rows with a wild cell, such as a 999 among readings near 1. A model can allow for one in the variable that it codes,
 * but not in a parent, where that one row outweighs all the others. So such rows are left out of the search.
 */
import { countDistinct } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';

/**
 * Cells are wild if the gap before them is this share of the range of all the rest: in a Gaussian column of 500 rows,
 * beyond 6.5 standard deviations. A heavy tail passes now and then, and loses little by a row or two.
 */
const LEAST_GAP = 0.6;
/** In fewer rows than this, such a gap comes by chance, and it must be this many times as wide. */
const FEW_ROWS = { rows: 100, factor: 5 };
/** More cells than this share, at one end of a column, are a part of its distribution. */
const MOST_IN_COLUMN = 0.01;
/** In a wide table with heavy tails nearly every row has an extreme cell. Only this share goes, the wildest first. */
const MOST_IN_TABLE = 0.05;
/** Beside a column that is otherwise constant or two-valued, any third value would look wild. */
const LEAST_VALUES = 3;

export function wildRows({ columns, levels, rows }: Dataset): Set<number> {
  const needed = LEAST_GAP * (rows < FEW_ROWS.rows ? FEW_ROWS.factor : 1);
  const most = Math.max(1, Math.floor(MOST_IN_COLUMN * rows));
  const found: { row: number; gap: number }[] = [];
  for (const values of columns.filter((_, variable) => levels[variable] === 0 && rows > 10 * most)) {
    const sorted = values.toSorted();
    if (countDistinct(sorted.subarray(most, rows - most), LEAST_VALUES) < LEAST_VALUES) continue;
    for (const side of [1, -1]) {
      const fromEnd = (rank: number): number => side * sorted[side > 0 ? rows - 1 - rank : rank];
      // The range stops short of the other end, which may have wild cells of its own.
      const gapAfter = (count: number): number =>
        (fromEnd(count - 1) - fromEnd(count)) / (fromEnd(count) - fromEnd(rows - 1 - most));
      let count = most;
      while (count > 0 && !(gapAfter(count) > needed)) count--;
      for (let row = 0; count > 0 && row < rows; row++)
        if (side * values[row] > fromEnd(count)) found.push({ row, gap: gapAfter(count) });
    }
  }
  const wildestFirst = new Set(found.sort((a, b) => b.gap - a.gap).map(({ row }) => row));
  return new Set([...wildestFirst].slice(0, Math.ceil(MOST_IN_TABLE * rows)));
}
