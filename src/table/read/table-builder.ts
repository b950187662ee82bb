/** Gathers rows from any format, and hands them over as one table or as successive blocks. */
import { type Column, locateRow, type Table } from '../table.ts';
import { ColumnBuilder } from './column-builder.ts';
import { checkCells, checkColumns, checkRoomFor } from './limits.ts';
import { type ColumnSample, detectFormats } from './number-format.ts';
import { type ReadOptions, statedDecimal } from './options.ts';

/** How many rows of each column show its number format. */
export const SAMPLE_ROWS = 1000;
const FIRST_CAPACITY = 64;

export class TableBuilder {
  readonly names: string[] = [];
  /** Absent for a column that will not be used. */
  readonly columns: (ColumnBuilder | undefined)[] = [];
  rows = 0;
  /** The number of columns that are read. */
  width = 0;
  readonly isUsed: (name: string) => boolean;
  private readonly options: ReadOptions;
  private capacity = 0;
  private warnings: string[] = [];
  private lines: { row: number; line: number }[] = [];
  private nextLine = -1;

  constructor(options: ReadOptions) {
    this.options = options;
    const [chosen, excluded] = [options.columns && new Set(options.columns), new Set(options.exclude)];
    this.isUsed = (name) => (chosen?.has(name) ?? true) && !excluded.has(name);
  }

  /** Columns that are added late are missing in the rows so far. */
  addColumns(samples: readonly ColumnSample[], delimiter?: string): void {
    checkColumns(this.names.length + samples.length);
    const { isUsed } = this;
    const { types = {}, missing = [] } = this.options;
    const used = samples.map(({ name, cells }) => ({ name, cells: isUsed(name) ? cells : [] }));
    const formats = detectFormats(used, statedDecimal(this.options), delimiter);
    const missingCells = new Set(missing.map(String));
    for (const [index, { name }] of samples.entries()) {
      const type = Object.hasOwn(types, name) ? types[name] : undefined;
      const column = isUsed(name) ? new ColumnBuilder(name, formats[index], type, missingCells) : undefined;
      column?.resize(this.capacity, 0);
      column?.values.fill(Number.NaN, 0, this.rows);
      this.names.push(name);
      this.columns.push(column);
      if (column) this.width++;
    }
  }

  warn(message: string): void {
    this.warnings.push(message);
  }

  /** Makes room for this many rows in all. Room that is never written to takes no memory. */
  reserve(rows: number): void {
    if (rows <= this.capacity) return;
    checkRoomFor((rows - this.rows) * this.width);
    for (const column of this.columns) column?.resize(rows, this.rows);
    this.capacity = rows;
  }

  /** Adds rows whose cells the caller must then set, and returns the first. */
  addRows(rows: number, line?: number): number {
    const row = this.rows;
    checkCells((row + rows) * this.width);
    if (row + rows > this.capacity) this.reserve(Math.max(row + rows, rows === 1 ? 2 * row + FIRST_CAPACITY : 0));
    if (line !== undefined) {
      if (line !== this.nextLine) this.lines.push({ row, line });
      this.nextLine = line + rows;
    }
    this.rows += rows;
    return row;
  }

  /** The rows added since the last call. */
  take(description?: string): Table {
    const { rows, warnings, lines } = this;
    const source = description === undefined ? undefined : { description, ...(lines.length > 0 ? { lines } : {}) };
    const table = { columns: [], rows, warnings, ...(source ? { source } : {}) };
    let blank: Float64Array | undefined;
    const columns = this.names.map((name, index): Column => {
      const column = this.columns[index]?.take(
        rows,
        (row) => locateRow(table, row),
        (message) => this.warn(message),
      );
      if (column) return column;
      blank ??= new Float64Array(rows).fill(Number.NaN);
      return { name, values: blank, unusable: 'it was not among the columns that were read.' };
    });
    this.rows = 0;
    this.capacity = 0;
    this.warnings = [];
    this.lines = [];
    this.nextLine = -1;
    return { ...table, columns };
  }
}

/** x1, x2, …, for a table without a header. */
export function defaultNames(width: number): string[] {
  checkColumns(width);
  return Array.from({ length: width }, (_, column) => `x${column + 1}`);
}
