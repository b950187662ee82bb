/** Gathers rows from any format, and hands them over as one table or as successive blocks. */

import { EspalierError, setting } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import { type Finding, sayFindings } from '../findings.ts';
import { type Column, locateRow, stemsOf, type Table } from '../table.ts';
import { ColumnBuilder, type ColumnRules, RawColumnBuilder } from './column-builder.ts';
import { checkCells, checkColumns, checkRoomFor } from './limits.ts';
import { type ColumnSample, detectFormats } from './number-format.ts';
import { type ReadOptions, statedDecimal } from './options.ts';
import { isReshaped, type RawTable, reshape } from './reshape.ts';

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
  private readonly known = new Set<string>();
  private capacity = 0;
  private warnings: string[] = [];
  private lines: { row: number; line: number }[] = [];
  private nextLine = -1;

  constructor(options: ReadOptions) {
    this.options = options;
    const [chosen, excluded] = [options.columns && new Set(options.columns), new Set(options.exclude)];
    // A chosen name that is no column's may be that of a set of dummies.
    const isChosen = (name: string): boolean =>
      !chosen || chosen.has(name) || stemsOf(name).some((stem) => chosen.has(stem) && !this.known.has(stem));
    this.isUsed = (name) => isReshaped(options) || (isChosen(name) && !excluded.has(name));
  }

  /** Columns that are added late are missing in the rows so far. */
  addColumns(samples: readonly ColumnSample[], delimiter?: string): void {
    checkColumns(this.names.length + samples.length);
    for (const { name } of samples) this.known.add(name);
    const { isUsed } = this;
    const Builder = isReshaped(this.options) ? RawColumnBuilder : ColumnBuilder;
    const used = samples.map(({ name, cells }) => ({ name, cells: isUsed(name) ? cells : [] }));
    const formats = detectFormats(used, statedDecimal(this.options), delimiter);
    for (const [index, { name }] of samples.entries()) {
      const column = isUsed(name) ? new Builder(name, formats[index], rulesFor(name, this.options)) : undefined;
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
    if (isReshaped(this.options)) return this.takeReshaped(description);
    checkNamedColumns(this.names, this.options);
    const { rows, warnings, lines } = this;
    const findings: Finding[] = [];
    const source = description === undefined ? undefined : { description, ...(lines.length > 0 ? { lines } : {}) };
    const table = { columns: [], rows, warnings, ...(source ? { source } : {}) };
    let blank: Float64Array | undefined;
    const columns = this.names.map((name, index): Column => {
      const column = this.columns[index]?.take(
        rows,
        (row) => locateRow(table, row),
        (finding) => findings.push(finding),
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
    const { rows: sampleSize } = this.options;
    return { ...table, columns, warnings: [...warnings, ...sayFindings(findings)], ...(sampleSize && { sampleSize }) };
  }

  private takeReshaped(description?: string): Table {
    const columns = this.columns.filter((column) => column instanceof RawColumnBuilder);
    const raw: RawTable = { names: this.names, rows: this.rows, cell: (row, j) => columns[j].cell(row) };
    const { names, rows, cell } = reshape(raw, this.options);
    const builder = new TableBuilder({ ...this.options, transpose: false, pivot: undefined });
    const sampled = range(Math.min(rows, SAMPLE_ROWS));
    builder.addColumns(names.map((name, j) => ({ name, cells: sampled.map((row) => cell(row, j)) })));
    builder.addRows(rows);
    for (const [j, column] of builder.columns.entries())
      for (let row = 0; row < rows; row++) column?.setValue(row, cell(row, j));
    for (const warning of this.warnings) builder.warn(warning);
    const how = this.options.transpose ? 'transposed' : 'pivoted';
    return { ...builder.take(description && `${description}, ${how}`), isReshaped: true };
  }
}

function rulesFor(name: string, { types = {}, missing = [], asWritten = [] }: ReadOptions): ColumnRules {
  const cells = missing
    .map(String)
    .map((cell) => (cell.startsWith(`${name}=`) && name !== '' ? cell.slice(name.length + 1) : cell));
  return {
    type: Object.hasOwn(types, name) ? types[name] : undefined,
    missing: new Set(cells),
    isAsWritten: asWritten.includes(name),
  };
}

/** A misspelt name would otherwise do nothing, in silence. A cell such as `9=unknown` or `>=7` names no column. */
function checkNamedColumns(names: readonly string[], { missing = [], asWritten = [] }: ReadOptions): void {
  const unmatched = missing.map(String).filter((cell) => !names.some((name) => cell.startsWith(`${name}=`)));
  const named = [
    ...unmatched
      .flatMap((cell) => /^(\p{L}.*)=[^=]*$/u.exec(cell)?.slice(1) ?? [])
      .map((name) => ({ name, option: 'read.missing' })),
    ...asWritten.map((name) => ({ name, option: 'read.asWritten' })),
  ];
  const unknown = named.find(({ name }) => !names.includes(name));
  if (!unknown) return;
  throw new EspalierError(
    'bad-option',
    `The table has no column ${quote(unknown.name)}, which ${setting(unknown.option)} names.${suggest(unknown.name, names)} Its columns are ${listNames(names, 12)}.`,
  );
}

/** x1, x2, …, for a table without a header. */
export function defaultNames(width: number): string[] {
  checkColumns(width);
  return Array.from({ length: width }, (_, column) => `x${column + 1}`);
}
