/** How much can be read. docs/files.md states the same figures. */
import { EspalierError, setting } from '#src/errors.ts';
import { checkMemory, describeBytes } from '#src/memory.ts';
import { count } from '#src/wording.ts';

const MOST_COLUMNS = 100_000;
/** 4 GB of numbers. Columns that are not read, and blocks already handed over, do not count. */
export const MOST_CELLS = 500_000_000;
export const MOST_ROW_CHARACTERS = 16_000_000;
/** Ten times the rows of a sheet, all of which Excel sometimes saves. */
export const MOST_EMPTY_LINES = 10_000_000;
/** What a gzipped stream may unpack to. */
export const MOST_STREAMED_BYTES = 50e9;
/** What must be held whole: Arrow, a zipped file, and Parquet and .npy when they are piped or gzipped. */
export const MOST_HELD_BYTES = 2e9;
/** A workbook, and each of its parts unpacked. */
export const MOST_WORKBOOK_BYTES = 500e6;
/** JSON that must be parsed whole. Short rows of small numbers take 13 times their text, and Node's heap may be 2 GB. */
export const MOST_JSON_BYTES = 120e6;
/** A sheet's values are held until its merged cells are known, which come last. */
export const MOST_SHEET_CELLS = 50_000_000;

const FEWER_CELLS = `Choose some columns with ${setting('columns')}, use fewer rows, or use a method that streams the rows, such as order-search or triopt.`;

export function checkColumns(columns: number): void {
  if (columns <= MOST_COLUMNS) return;
  throw new EspalierError(
    'too-large',
    `The table has ${count(columns, 'column')}, and the limit is ${count(MOST_COLUMNS, 'column')}. ` +
      'Each variable should be a column and each observation a row: save the table that way round, or keep fewer columns.',
  );
}

export function checkCells(cells: number): void {
  if (cells <= MOST_CELLS) return;
  throw new EspalierError(
    'too-large',
    `The table has more than ${count(MOST_CELLS, 'cell')}, the most that can be held. ${FEWER_CELLS}`,
  );
}

export function checkRoomFor(cells: number): void {
  checkMemory(cells * Float64Array.BYTES_PER_ELEMENT, 'The table', FEWER_CELLS);
}

export function checkBytes(bytes: number, limit: number, what: string): void {
  if (bytes <= limit) return;
  throw new EspalierError(
    'too-large',
    `The limit for ${what} is ${describeBytes(limit)} unpacked, and this is larger. Give a plain CSV, Parquet or .npy file instead.`,
  );
}
