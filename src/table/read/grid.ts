/** The rows of a text file or a sheet, as a person laid them out: with a title, comments, gaps and notes. */
import { EspalierError } from '#src/errors.ts';
import { count, listNames, quote } from '#src/wording.ts';
import type { Table } from '../table.ts';
import { nameUnnamed } from './header-rows.ts';
import { extent, filled, findLayout, isComment, type Layout, raggedRow } from './layout.ts';
import { MOST_EMPTY_LINES } from './limits.ts';
import { looksNumeric } from './number-format.ts';
import type { ReadOptions } from './options.ts';
import { plainNumber } from './plain-number.ts';
import { isReshaped } from './reshape.ts';
import { isBlank, type Splitter, type TextRecord } from './splitter.ts';
import { TableBuilder } from './table-builder.ts';
import { isMissingNumber } from './words.ts';

/** A sheet's row has typed values beside their text. */
export interface GridRow extends TextRecord {
  readonly values?: readonly unknown[];
}

const TOTAL = /^(grand )?totals?:?$/i;
/** The first letters of a comment or a row of totals. */
const SPECIAL_STARTS = new Set(Array.from('#TtGg', (character) => character.charCodeAt(0)));
const MOST_NOTES = 20;

export class Grid {
  readonly builder: TableBuilder;
  private readonly layout: Layout;
  private readonly delimiter?: string;
  /** The positions of the columns that have a name or, in the sample, a value. */
  private readonly isKept: readonly boolean[];
  /** Rows that are notes or totals if nothing follows them, and otherwise data. */
  private held: GridRow[] = [];
  private hasTotalsWithin = false;
  private hasRepeatedHeader = false;
  private emptyLines = 0;

  /** `sample` is the first rows that are not blank. They must still be added. */
  constructor(sample: readonly GridRow[], options: ReadOptions, delimiter?: string) {
    this.layout = findLayout(sample, options, delimiter);
    this.delimiter = delimiter;
    this.builder = new TableBuilder(options);
    const { names, bodyLine, warnings } = this.layout;
    const body = sample.filter((row) => row.line >= bodyLine);
    const named = isReshaped(options) ? names : nameUnnamed(names, body);
    const samples = named.map((name, j) => ({ name, cells: body.map((row) => (row.values ?? row.cells)[j]) }));
    this.isKept = names.map((name, j) => name !== '' || body.some((row) => row.cells[j]));
    this.builder.addColumns(samples, delimiter);
    for (const warning of warnings) this.builder.warn(warning);
    const madeUp = named.filter((name, j) => name !== names[j]);
    if (madeUp.length > 0)
      this.builder.warn(`Named the columns without a header by their places: ${listNames(madeUp)}.`);
  }

  /** Adds the splitter's current record. An ordinary row of numbers makes no string. */
  addFrom(splitter: Splitter): void {
    const { text, starts, ends, fields, line } = splitter;
    const { columns } = this.builder;
    const width = columns.length;
    const second = Math.min(1, width - 1);
    const secondName = this.layout.names[second];
    const isOrdinary =
      (fields === width || (fields === width + 1 && starts[width] === ends[width])) &&
      starts[second] < ends[second] &&
      !SPECIAL_STARTS.has(text.charCodeAt(starts[0])) &&
      !(ends[second] - starts[second] === secondName.length && text.startsWith(secondName, starts[second]));
    if (!isOrdinary || line < this.layout.bodyLine || this.held.length > 0) {
      this.add(splitter.record());
      return;
    }
    const row = this.builder.addRows(1, line);
    for (let j = 0; j < width; j++) {
      const column = columns[j];
      if (!column) continue;
      const number = plainNumber(text, starts[j], ends[j], column.format.markCode);
      if (Number.isNaN(number)) column.setText(row, splitter.cell(j));
      else column.values[row] = number;
    }
  }

  add(row: GridRow): void {
    const { names, bodyLine } = this.layout;
    if (row.line < bodyLine) return;
    if (isBlank(row) || isComment(row, names.length, this.delimiter)) {
      if (++this.emptyLines <= MOST_EMPTY_LINES) return;
      throw new EspalierError(
        'too-large',
        `There are more than ${count(MOST_EMPTY_LINES, 'empty line')}. Remove them.`,
      );
    }
    if (this.isHeaderAgain(row)) {
      if (!this.hasRepeatedHeader)
        this.builder.warn(`Skipped the header where it comes again, first on line ${row.line}.`);
      this.hasRepeatedHeader = true;
      return;
    }
    if (this.mayBeFootnote(row) && this.held.length < MOST_NOTES) {
      this.held.push(row);
      return;
    }
    for (const earlier of this.held.splice(0)) {
      this.hasTotalsWithin ||= TOTAL.test(earlier.cells[0]);
      this.addData(earlier);
    }
    this.addData(row);
  }

  /** Call when the rows have ended. */
  finish(): void {
    if (this.held.every(({ cells }) => cells[0].startsWith('!'))) return;
    const [{ line, cells }] = this.held;
    this.builder.warn(
      `Skipped ${count(this.held.length, 'line')} of totals or notes below the table, from ${quote(cells[0])} on line ${line}.`,
    );
  }

  take(format: readonly string[]): Table {
    const hasCommas = this.builder.columns.some((column) => column?.format.mark === ',');
    const table = this.builder.take(
      [...format, ...(hasCommas ? ['decimal commas'] : []), ...this.layout.notes].join(', '),
    );
    return table.isReshaped ? table : { ...table, columns: table.columns.filter((_, j) => this.isKept[j]) };
  }

  /** As when files are joined end to end. Names that are numbers may be data too. */
  private isHeaderAgain({ cells }: GridRow): boolean {
    const { names } = this.layout;
    return names.length > 1 && names.every((name, j) => cells[j]?.trim() === name) && !names.some(looksNumeric);
  }

  private mayBeFootnote(row: GridRow): boolean {
    const [first] = row.cells;
    if (TOTAL.test(first)) return !this.hasTotalsWithin && row.cells.some(looksNumeric);
    return (
      this.layout.names.length > 1 &&
      filled(row) === 1 &&
      first !== '' &&
      !looksNumeric(first) &&
      !isMissingNumber(first)
    );
  }

  private addData(record: GridRow): void {
    const { columns } = this.builder;
    if (record.cells.length < columns.length || extent(record) > columns.length)
      throw raggedRow(record, columns.length);
    const row = this.builder.addRows(1, record.line);
    const cells = record.values ?? record.cells;
    for (let j = 0; j < columns.length; j++) columns[j]?.setValue(row, cells[j]);
  }
}
