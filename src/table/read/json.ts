/** JSON in the shapes that pandas, R and JavaScript write, and JSON Lines. */
import { EspalierError } from '#src/errors.ts';
import { bareJson, parseJsonText } from '#src/json-text.ts';
import { listNames } from '#src/wording.ts';
import type { Column, Table } from '../table.ts';
import { textOf } from './column-builder.ts';
import { datesReason } from './column-kind.ts';
import { type Row, RowCollector, type TableInput, toTable } from './from-memory.ts';
import { batchesOf } from './json-batches.ts';
import { checkBytes, MOST_JSON_BYTES } from './limits.ts';
import type { ReadOptions } from './options.ts';
import { TableBuilder } from './table-builder.ts';
import { linesOf, type TextStream } from './text.ts';

/** pandas writes a date as milliseconds since 1970. These are the years 1980 to 2100. */
const EPOCH = { least: 3.1e11, most: 4.2e12, minute: 60_000 };
const DATE_NAME = /date|time|_at$/i;

export function isJson(text: string): boolean {
  const start = bareJson(text);
  return /^\s*(\{\s*("(\\.|[^"\\])*"\s*:|\})|\[\s*([[{\]]|"(\\.|[^"\\])*"\s*[,\]]|-?\d[\d.]*\s*,))/.test(start);
}

export async function readJson(stream: TextStream, options: ReadOptions): Promise<Table> {
  const start = bareJson(stream.start);
  const isLines = /^\s*[[{].*[\]}][ \t]*[\r\n]\s*[[{]/.test(start);
  // A short array is parsed whole, so that an error can name its line.
  const isLongArray = !stream.isWhole && /^\s*\[/.test(stream.start);
  const table = await (isLines
    ? readJsonLines({ ...stream, start }, options)
    : (isLongArray ? readArray : readDocument)(stream, options));
  const columns = table.columns.map((column) =>
    holdsEpochDates(column) && !Object.hasOwn(options.types ?? {}, column.name)
      ? { ...column, unusable: datesReason(column.name) }
      : column,
  );
  return { ...table, columns };
}

function holdsEpochDates({ name, values }: Column): boolean {
  const step = DATE_NAME.test(name) ? 1 : EPOCH.minute;
  const isDate = (value: number): boolean => value > EPOCH.least && value < EPOCH.most && value % step === 0;
  return values.every((value) => isDate(value) || Number.isNaN(value)) && values.some(isDate);
}

async function readArray(stream: TextStream, options: ReadOptions): Promise<Table> {
  const builder = new TableBuilder(options);
  const collector = new RowCollector(builder, options);
  async function* pieces(): AsyncGenerator<string> {
    yield stream.start;
    yield* stream.rest;
  }
  for await (const batch of batchesOf(pieces())) {
    const what = builder.rows > 0 ? `The text after row ${builder.rows}` : 'The text';
    collector.add(parseJsonText(batch, what) as unknown[]);
  }
  return builder.take(['JSON', ...stream.describeEncoding()].join(', '));
}

async function readDocument(stream: TextStream, options: ReadOptions): Promise<Table> {
  checkBytes(stream.characters ?? 0, MOST_JSON_BYTES, 'JSON that is not an array of rows');
  let text = stream.start;
  for await (const piece of stream.rest) {
    checkBytes(text.length + piece.length, MOST_JSON_BYTES, 'JSON that is not an array of rows');
    text += piece;
  }
  const description = ['JSON', ...stream.describeEncoding()].join(', ');
  const document = parseJsonText(text, 'The text');
  if (
    isObject(document) &&
    Array.isArray(document.columns) &&
    Array.isArray(document.data) &&
    Array.isArray(document.data[0])
  ) {
    return toTable([document.columns.map(textOf), ...document.data], { ...options, header: true }, description);
  }
  return toTable(isObject(document) ? findTable(document) : (document as TableInput), options, description);
}

function findTable(document: Row): TableInput {
  if (document.format === 'espalier.graph')
    throw new EspalierError('bad-input', 'This is a graph, not a table. Give the data.');
  const entries = Object.entries(document);
  const listsOfRows = entries.filter(
    ([, value]) => Array.isArray(value) && typeof value[0] === 'object' && value[0] !== null,
  );
  const isColumns = entries.every(([, value]) => Array.isArray(value)) && listsOfRows.length < entries.length;
  if (isColumns) return document as TableInput;
  if (listsOfRows.length === 1) return listsOfRows[0][1] as TableInput;
  if (entries.length === 0 || !entries.every(([, value]) => isObject(value))) {
    throw new EspalierError(
      'bad-input',
      `The JSON has the keys ${listNames(Object.keys(document))}, and no one table. Save an array of row objects, or an object of columns.`,
    );
  }
  // pandas nests by column and then by row, or the other way round. A table has more rows than columns.
  const inner = entries.map(([, value]) => value as Row);
  const keys = [...new Set(inner.flatMap((value) => Object.keys(value)))];
  const isIndex = (names: readonly string[]): boolean => names.every((name) => /^\d+$/.test(name));
  const isByRow = isIndex(keys) === isIndex(Object.keys(document)) ? entries.length > keys.length : !isIndex(keys);
  return isByRow ? inner : new Map(entries.map(([name], j) => [name, keys.map((key) => inner[j][key])]));
}

async function readJsonLines(stream: TextStream, options: ReadOptions): Promise<Table> {
  const builder = new TableBuilder(options);
  const collector = new RowCollector(builder, options);
  for await (const lines of linesOf(stream, 'a line of JSON')) {
    collector.add(
      lines.map(({ text, line }) => parseJsonText(text, `Line ${line}`)),
      lines.map(({ line }) => line),
    );
  }
  return builder.take(['JSON Lines', ...stream.describeEncoding()].join(', '));
}

function isObject(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
