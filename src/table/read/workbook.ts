/** One sheet of an .xlsx workbook. */
import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { EspalierError } from '#src/errors.ts';
import { count, listNames, quote, suggest } from '#src/wording.ts';
import type { Table } from '../table.ts';
import { textOf } from './column-builder.ts';
import { Grid, type GridRow } from './grid.ts';
import { checkBytes, MOST_DOCUMENT_BYTES, MOST_SHEET_CELLS } from './limits.ts';
import type { ReadOptions } from './options.ts';
import { isBlank } from './splitter.ts';
import { SAMPLE_ROWS } from './table-builder.ts';

interface Sheet {
  readonly sheet: string;
  readonly data: readonly (readonly unknown[])[];
}

/** A sheet with fewer rows of numbers than this is a cover or notes. */
const FEWEST_DATA_ROWS = 10;
const FILLED_CELL = /<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!\/)>/g;

export async function readSheet(bytes: Uint8Array, options: ReadOptions): Promise<Table> {
  checkArchive(bytes);
  const sheets: readonly Sheet[] = await readWorkbook(new Uint8Array(bytes).buffer);
  const tables = sheets.filter(
    ({ data }) => data.filter((row) => row.some((cell) => typeof cell === 'number')).length >= FEWEST_DATA_ROWS,
  );
  const longest = sheets.toSorted((a, b) => b.data.length - a.data.length)[0];
  const { sheet, data } = options.sheet === undefined ? (tables[0] ?? longest) : findSheet(sheets, options.sheet);

  // The table need not start in column A.
  const margin = data[0]?.findIndex((_, column) => data.some((row) => row[column] !== null));
  const rowAt = (index: number): GridRow => {
    const values = data[index].slice(margin);
    return { values, cells: values.map((value) => textOf(value).trim()), line: index + 1 };
  };
  const sample: GridRow[] = [];
  for (let index = options.skip ?? 0; index < data.length && sample.length < SAMPLE_ROWS; index++) {
    const row = rowAt(index);
    if (!isBlank(row)) sample.push(row);
  }
  if (sample.length === 0)
    throw new EspalierError('bad-input', `The sheet ${quote(sheet)} is empty. Choose another with --sheet.`);
  const grid = new Grid(sample, options);
  for (let index = 0; index < data.length; index++) grid.add(rowAt(index));
  grid.finish();
  if (options.sheet === undefined && tables.length > 1) {
    const others = tables.slice(1).map((other) => other.sheet);
    grid.builder.warn(`Read the sheet ${quote(sheet)}, and not ${listNames(others)}. Choose another with --sheet.`);
  }
  return grid.take(['Excel workbook', `sheet ${quote(sheet)}`]);
}

function findSheet(sheets: readonly Sheet[], wanted: string | number): Sheet {
  const names = sheets.map(({ sheet }) => sheet);
  const found = sheets.find(({ sheet }) => sheet === wanted) ?? sheets[Number(wanted) - 1];
  if (found) return found;
  const name = String(wanted);
  throw new EspalierError(
    'bad-option',
    `The workbook has no sheet ${quote(name)}.${suggest(name, names)} Its sheets are ${listNames(names, 20)}; choose one with --sheet.`,
  );
}

/** A small file can unpack to a vast one, and one far-off cell can make a vast rectangle. */
function checkArchive(bytes: Uint8Array): void {
  let unpacked = 0;
  const sheets = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (name.endsWith('.xml')) unpacked += originalSize;
      checkBytes(unpacked, MOST_DOCUMENT_BYTES, 'a workbook');
      return /^xl\/worksheets\/[^/]+\.xml$/.test(name);
    },
  });
  if (Object.keys(sheets).length === 0) {
    throw new EspalierError(
      'bad-input',
      'This is a zip archive, but not an .xlsx workbook. Unpack it, or save the table as .xlsx or CSV.',
    );
  }
  for (const xml of Object.values(sheets)) {
    let [rows, columns] = [0, 0];
    for (const [, letters, row] of new TextDecoder().decode(xml).matchAll(FILLED_CELL)) {
      rows = Math.max(rows, Number(row));
      columns = Math.max(
        columns,
        [...letters].reduce((total, letter) => total * 26 + Number.parseInt(letter, 36) - 9, 0),
      );
    }
    if (rows * columns <= MOST_SHEET_CELLS) continue;
    throw new EspalierError(
      'too-large',
      `A sheet spans ${count(rows, 'row')} and ${count(columns, 'column')}, and the limit is ${count(MOST_SHEET_CELLS, 'cell')}. Delete any far-off cell, or save it as CSV.`,
    );
  }
}
