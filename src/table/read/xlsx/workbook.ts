/** One sheet of an .xlsx workbook. Of the others, no more than the top is looked at. */
import { EspalierError, setting } from '#src/errors.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import type { Table } from '../../table.ts';
import { textOf } from '../column-builder.ts';
import { Grid, type GridRow } from '../grid.ts';
import { MOST_WORKBOOK_BYTES } from '../limits.ts';
import type { ReadOptions } from '../options.ts';
import { isBlank } from '../splitter.ts';
import { SAMPLE_ROWS } from '../table-builder.ts';
import type { Archive } from '../zip.ts';
import { checkSheetCells, readDateStyles, readRows, readStrings, type Shared, type SheetRow } from './sheet.ts';
import { elementsOf } from './xml.ts';

interface Sheet {
  readonly name: string;
  /** Absent for a chart. */
  readonly path?: string;
  readonly isHidden: boolean;
}

/** A sheet with fewer rows of numbers than this is a cover or notes. */
const FEWEST_DATA_ROWS = 10;
/** So many rows are looked at to tell that. */
const GLANCED_ROWS = 200;
/** A sheet whose XML is longer than this is taken for a table unseen. */
const MOST_GLANCED_BYTES = 4e6;

export function readWorkbook(archive: Archive, options: ReadOptions): Table {
  const { sheets, shared } = openWorkbook(archive);
  const { sheet, others } =
    options.sheet === undefined
      ? chooseSheet(archive, sheets, shared)
      : { sheet: findSheet(sheets, options.sheet), others: [] };
  const all = sheet.path ? readRows(archive.unpack(sheet.path, MOST_WORKBOOK_BYTES, 'a sheet'), shared) : [];
  const rows = all.filter(({ line }) => line > (options.skip ?? 0));

  // The table need not start in column A, and a column without any value is no part of it.
  const used = new Set<number>();
  for (const { first, cells } of rows) cells.forEach((_, k) => void used.add(first + k));
  const places = [...used].sort((a, b) => a - b);
  checkSheetCells(rows.length * places.length);
  const toGridRow = ({ line, first, cells }: SheetRow): GridRow => {
    const values = places.map((place) => cells[place - first] ?? null);
    return { values, cells: values.map((value) => textOf(value).trim()), line };
  };
  const sample = rows
    .slice(0, SAMPLE_ROWS)
    .map(toGridRow)
    .filter((row) => !isBlank(row));
  if (sample.length === 0) {
    const holds = sheet.path ? 'is empty' : 'holds a chart and no cells';
    throw new EspalierError(
      'bad-input',
      `The sheet ${quote(sheet.name)} ${holds}. Choose another with ${setting('read.sheet')}.`,
    );
  }
  const grid = new Grid(sample, options);
  for (const row of rows) grid.add(toGridRow(row));
  grid.finish();
  if (others.length > 0)
    grid.builder.warn(
      `Read the sheet ${quote(sheet.name)}, and not ${listNames(others)}. Choose another with ${setting('read.sheet')}.`,
    );
  return grid.take(['Excel workbook', `sheet ${quote(sheet.name)}`]);
}

function openWorkbook(archive: Archive): { sheets: Sheet[]; shared: Shared } {
  const part = (path?: string): Uint8Array | undefined =>
    path && archive.names.includes(path) ? archive.unpack(path, MOST_WORKBOOK_BYTES, 'a workbook') : undefined;
  const links = elementsOf(part('xl/_rels/workbook.xml.rels'), 'Relationship').map(
    ({ Id, Type = '', Target = '' }) => ({
      id: Id,
      kind: Type.slice(Type.lastIndexOf('/') + 1),
      path: Target.startsWith('/') ? Target.slice(1) : `xl/${Target.replace(/^\.\//, '')}`,
    }),
  );
  const linked = (wanted: string) => part(links.find(({ kind }) => kind === wanted)?.path ?? `xl/${wanted}.xml`);
  const workbook = part('xl/workbook.xml');
  const sheets = elementsOf(workbook, 'sheet').map(({ name = '', id, state = 'visible' }) => ({
    name,
    path: links.find((link) => link.id === id && link.kind === 'worksheet')?.path,
    isHidden: state !== 'visible',
  }));
  if (sheets.length === 0) throw new Error('it lists no sheets');
  const countsFrom1904 = ['1', 'true'].includes(elementsOf(workbook, 'workbookPr')[0]?.date1904 ?? '');
  const epoch = countsFrom1904 ? 24_107 : 25_569;
  return {
    sheets,
    shared: { strings: readStrings(linked('sharedStrings')), dateStyles: readDateStyles(linked('styles')), epoch },
  };
}

/** The first sheet that holds a table of numbers, or else the longest. Hidden sheets come last. */
function chooseSheet(archive: Archive, sheets: readonly Sheet[], shared: Shared): { sheet: Sheet; others: string[] } {
  if (sheets.length === 1) return { sheet: sheets[0], others: [] };
  const glances = sheets
    .toSorted((a, b) => Number(a.isHidden) - Number(b.isHidden))
    .map((sheet) => {
      const size = archive.sizeOf(sheet.path ?? '');
      const rows = size > MOST_GLANCED_BYTES ? [] : glanceAt(archive, sheet, shared);
      const withNumbers = rows.filter(({ cells }) => cells.some((cell) => typeof cell === 'number'));
      return {
        sheet,
        length: rows.length,
        isTable: size > MOST_GLANCED_BYTES || withNumbers.length >= FEWEST_DATA_ROWS,
      };
    });
  const [first, ...others] = glances.filter(({ isTable }) => isTable);
  const { sheet } = first ?? glances.toSorted((a, b) => b.length - a.length)[0];
  return { sheet, others: others.map((other) => other.sheet.name) };
}

/** A fault in a sheet that is not wanted must not stop the one that is. */
function glanceAt(archive: Archive, { path }: Sheet, shared: Shared): SheetRow[] {
  try {
    return path ? readRows(archive.unpack(path, MOST_GLANCED_BYTES, 'a sheet'), shared, GLANCED_ROWS) : [];
  } catch {
    return [];
  }
}

function findSheet(sheets: readonly Sheet[], wanted: string | number): Sheet {
  const found = sheets.find(({ name }) => name === wanted) ?? sheets[Number(wanted) - 1];
  if (found) return found;
  const [name, names] = [String(wanted), sheets.map((sheet) => sheet.name)];
  throw new EspalierError(
    'bad-option',
    `The workbook has no sheet ${quote(name)}.${suggest(name, names)} Its sheets are ${listNames(names, 20)}; choose one with ${setting('read.sheet')}.`,
  );
}
