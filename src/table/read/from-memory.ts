/** Tables that a program already holds. JSON files come through here too. */
import { EspalierError } from '#src/errors.ts';
import { count, quote } from '#src/wording.ts';
import type { Column, Table } from '../table.ts';
import { textOf } from './column-builder.ts';
import { looksNumeric } from './number-format.ts';
import { checkReadOptions, type ReadOptions } from './options.ts';
import { isReshaped } from './reshape.ts';
import { defaultNames, SAMPLE_ROWS, TableBuilder } from './table-builder.ts';

/** The part of ml-matrix's Matrix that is used. Its columns are named x1, x2, …. */
export interface MatrixLike {
  readonly rows: number;
  readonly columns: number;
  getColumn(index: number): number[];
}

export type NamedColumns = { readonly [name: string]: ArrayLike<unknown> } | ReadonlyMap<string, ArrayLike<unknown>>;

/** An array holds the rows: objects, or arrays of which the first may be the names. */
export type TableInput = Table | readonly object[] | NamedColumns | MatrixLike;

export type Row = { readonly [name: string]: unknown };

const FORMS = 'Give a path, an array of row objects, an object of named columns, or a Matrix.';

export function toTable(input: TableInput, options: ReadOptions = {}, description?: string): Table {
  checkReadOptions(options);
  if (typeof input !== 'object' || input === null)
    throw badTable(`The data is ${String(input)}, not a table. ${FORMS}`);
  if (input instanceof Promise) throw badTable('The data is a promise. Await it first.');
  if (input instanceof Blob) throw badTable('The data is a file that is not yet read. Give it to readTable first.');
  if (isTable(input)) {
    checkLengths(
      input.columns.map(({ name, values }) => [name, values]),
      input.rows,
    );
    if (!isReshaped(options) || input.isReshaped) return input;
    const cellsOf = ({ values, labels }: Column) => (labels ? Array.from(values, (code) => labels[code]) : values);
    return toTable(
      new Map(input.columns.map((column) => [column.name, cellsOf(column)])),
      options,
      input.source?.description,
    );
  }
  const builder = new TableBuilder(options);
  if (Array.isArray(input)) {
    builder.reserve(input.length);
    new RowCollector(builder, options).add(input);
  } else if (isMatrix(input)) {
    addColumns(
      builder,
      defaultNames(input.columns).map((name, column) => [name, input.getColumn(column)]),
    );
  } else {
    addColumns(builder, input instanceof Map ? [...input] : Object.entries(input));
  }
  return builder.take(description);
}

function isTable(input: object): input is Table {
  const { columns, rows, warnings } = input as Table;
  return Array.isArray(columns) && typeof rows === 'number' && Array.isArray(warnings);
}

function isMatrix(input: object): input is MatrixLike {
  return typeof (input as MatrixLike).getColumn === 'function';
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

function checkLengths(columns: readonly [string, ArrayLike<unknown>][], rows = columns[0]?.[1]?.length): void {
  for (const [name, cells] of columns) {
    if (!isList(cells)) throw badTable(`The column ${quote(name)} is not an array. ${FORMS}`);
    if (cells.length === rows) continue;
    throw badTable(
      `The column ${quote(name)} has ${count(cells.length, 'value')}, but the table has ${count(rows, 'row')}. Make the columns the same length.`,
    );
  }
}

function addColumns(builder: TableBuilder, columns: readonly [string, ArrayLike<unknown>][]): void {
  checkLengths(columns);
  builder.addColumns(
    columns.map(([name, cells]) => ({
      name: String(name),
      cells: Array.isArray(cells) ? cells.slice(0, SAMPLE_ROWS) : [],
    })),
  );
  builder.addRows(columns[0]?.[1].length ?? 0);
  for (const [index, [, cells]] of columns.entries()) {
    const column = builder.columns[index];
    if (cells instanceof Float64Array || cells instanceof Float32Array) column?.values.set(cells);
    else for (let row = 0; row < cells.length; row++) column?.setValue(row, cells[row]);
  }
}

/** Takes rows in batches. A key that an object lacks is a missing cell; arrays must all be the same length. */
export class RowCollector {
  private readonly builder: TableBuilder;
  private readonly header?: boolean;
  private readonly known = new Set<string>();
  private holdsArrays?: boolean;

  constructor(builder: TableBuilder, { header }: ReadOptions) {
    this.builder = builder;
    this.header = header;
  }

  add(rows: readonly unknown[], lines?: readonly number[]): void {
    if (rows.length === 0) return;
    const { builder } = this;
    const before = builder.rows;
    const locate = (index: number): string => (lines ? `Line ${lines[index]}` : `Row ${before + index + 1}`);
    const isFirst = this.holdsArrays === undefined;
    this.holdsArrays ??= isList(rows[0]);
    const odd = rows.findIndex((row) => typeof row !== 'object' || row === null || isList(row) !== this.holdsArrays);
    if (odd >= 0)
      throw badTable(
        `${locate(odd)} is not ${this.holdsArrays ? 'an array' : 'an object'} of cells. Make every row one.`,
      );

    if (!this.holdsArrays) this.addNewKeys(rows as Row[]);
    const start = this.holdsArrays && isFirst ? this.nameArrays(rows as unknown[][]) : 0;
    const { names, columns } = builder;
    for (let index = start; index < rows.length; index++) {
      const cells = rows[index] as Row;
      if (isList(cells) && cells.length !== names.length) {
        throw badTable(
          `${locate(index)} has ${count(cells.length, 'cell')}, but the table has ${count(names.length, 'column')}. Give every row the same number.`,
        );
      }
      const row = builder.addRows(1, lines?.[index]);
      for (let j = 0; j < columns.length; j++)
        columns[j]?.setValue(row, this.holdsArrays ? cells[j] : own(cells, names[j]));
    }
  }

  private addNewKeys(rows: readonly Row[]): void {
    const { known } = this;
    const before = known.size;
    for (const row of rows) for (const key of Object.keys(row)) known.add(key);
    const sample = rows.slice(0, SAMPLE_ROWS);
    this.builder.addColumns(
      [...known].slice(before).map((name) => ({ name, cells: sample.map((row) => own(row, name)) })),
    );
  }

  /** Returns the number of header rows: one if the first row is all words, none of which comes again below it. */
  private nameArrays(rows: readonly unknown[][]): number {
    const first = Array.from(rows[0]);
    const body = rows.slice(1, SAMPLE_ROWS);
    const isName = (cell: unknown, j: number): boolean =>
      typeof cell === 'string' && !looksNumeric(cell) && body.every((row) => row[j] !== cell);
    const hasHeader = this.header ?? first.every(isName);
    const names = hasHeader ? first.map(textOf) : defaultNames(first.length);
    this.builder.addColumns(names.map((name, j) => ({ name, cells: body.map((row) => row[j]) })));
    return hasHeader ? 1 : 0;
  }
}

/** Never an inherited value, since a column may be called "constructor". */
function own(row: Row, name: string): unknown {
  return Object.hasOwn(row, name) ? row[name] : undefined;
}

function badTable(message: string): EspalierError {
  return new EspalierError('bad-input', message);
}
