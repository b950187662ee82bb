/** Which of a table's rows can be used. */
import { EspalierError, setting } from '#src/errors.ts';
import { sum } from '#src/numeric/statistics.ts';
import { count, quote } from '#src/wording.ts';
import { type Column, locateRow, type Table } from '../table.ts';
import { hasGaps } from './variables.ts';

const GAPS = ['use', 'drop'] as const;
export type Gaps = (typeof GAPS)[number];

/** Squares and sums of values outside this range overflow or vanish. */
const LARGEST_VALUE = 1e100;
const NAMED_COLUMNS = 6;

export function checkGaps(gaps: Gaps): Gaps {
  if (GAPS.includes(gaps)) return gaps;
  throw new EspalierError('bad-option', `${setting('gaps')} takes use or drop, not ${quote(String(gaps))}.`);
}

export function refuseExtremeValues(table: Table, columns: readonly Column[]): void {
  for (const { name, values } of columns) {
    let largest = 0;
    for (let row = 0; row < values.length; row++) {
      const size = Math.abs(values[row]);
      if (size > largest) largest = size;
      if (!(size > LARGEST_VALUE)) continue;
      const what = Number.isFinite(size) ? `a value too large to square, ${values[row]},` : 'an infinite value';
      throw new EspalierError(
        'bad-input',
        `The column ${quote(name)} has ${what} on ${locateRow(table, row)}. Correct it, empty the cell, or exclude the column.`,
      );
    }
    if (largest > 0 && largest < 1 / LARGEST_VALUE) {
      throw new EspalierError(
        'bad-input',
        `The values of ${quote(name)} are too small to square. Put them in larger units.`,
      );
    }
  }
}

/**
 * Returns a function that takes the unusable rows out of a column. Even when gaps are used, a row must have some value,
 * and its condition if there is one: that is never guessed.
 */
export function keepUsableRows(
  columns: readonly Column[],
  conditions: Column | undefined,
  rows: number,
  gaps: Gaps,
  warn: (message: string) => void,
): (values: Float64Array) => Float64Array {
  checkGaps(gaps);
  const missing = new MissingCells();
  const needed = [...(gaps === 'drop' ? columns : []), ...(conditions ? [conditions] : [])];
  const keep = missing.dropRows(needed, rows);
  missing.report(warn);
  if (gaps === 'drop' || columns.length === 0 || !columns.every(({ values }) => hasGaps(values))) return keep;
  const hasValue = keep(
    new Float64Array(rows).map((_, row) => Number(columns.some(({ values }) => !Number.isNaN(values[row])))),
  );
  const empty = hasValue.length - sum(hasValue);
  if (empty === 0) return keep;
  warn(`Dropped ${count(empty, 'row')} in which every cell is missing.`);
  return (values) => keep(values).filter((_, row) => hasValue[row]);
}

/** A running count of missing cells, for a table that may arrive in blocks. */
export class MissingCells {
  private readonly byColumn = new Map<string, number>();
  private rows = 0;
  private dropped = 0;

  /** Counts a block, and returns a function that takes its incomplete rows out of a column. */
  dropRows(columns: readonly Column[], rows: number): (values: Float64Array) => Float64Array {
    const isIncomplete = new Uint8Array(rows);
    let dropped = 0;
    for (const { name, values } of columns) {
      let missing = 0;
      for (let row = 0; row < rows; row++) {
        if (!Number.isNaN(values[row])) continue;
        missing++;
        dropped += 1 - isIncomplete[row];
        isIncomplete[row] = 1;
      }
      if (missing > 0) this.byColumn.set(name, (this.byColumn.get(name) ?? 0) + missing);
    }
    this.rows += rows;
    this.dropped += dropped;
    if (dropped === 0) return (values) => values;
    return (values) => {
      const kept = new Float64Array(rows - dropped);
      for (let row = 0, next = 0; row < rows; row++) if (!isIncomplete[row]) kept[next++] = values[row];
      return kept;
    };
  }

  /** Warns of the rows dropped, or refuses when they are most of the table. */
  report(warn: (message: string) => void): void {
    if (this.dropped === 0) return;
    const worst = [...this.byColumn].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
    const named = worst.slice(0, NAMED_COLUMNS).map(([name, missing]) => `${missing} in ${quote(name)}`);
    if (worst.length > NAMED_COLUMNS) named.push(`more in ${count(worst.length - NAMED_COLUMNS, 'other column')}`);
    const share = `${this.dropped} of ${this.rows} rows`;
    if (this.dropped > this.rows / 2) {
      throw new EspalierError(
        'bad-input',
        `${share} have missing cells (${named.join(', ')}), and dropping them would lose more than half of the table. ` +
          `Leave out the emptiest columns with ${setting('exclude')}, or fill in the cells.`,
      );
    }
    warn(`Dropped ${share} for missing cells: ${named.join(', ')}.`);
  }
}
