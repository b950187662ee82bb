/** Where a table starts among the first lines of a file or a sheet, and what its columns are called. */
import { EspalierError, setting } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { median } from '#src/numeric/statistics.ts';
import { count } from '#src/wording.ts';
import { usualWidth } from './delimiter.ts';
import { hasSurveyParts, isImportRow, joinHeaders } from './header-rows.ts';
import { checkColumns } from './limits.ts';
import { looksNumeric } from './number-format.ts';
import type { ReadOptions } from './options.ts';
import type { TextRecord } from './splitter.ts';
import { defaultNames } from './table-builder.ts';
import { isMissingNumber } from './words.ts';

export interface Layout {
  readonly names: readonly string[];
  /** The first line that may hold data. */
  readonly bodyLine: number;
  /** For the description of the source. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** How far below a title the header is looked for. */
const MOST_TITLE_ROWS = 30;
/** Details of an export, such as "Rows, 40", can pass for data. More than this many such rows are data. */
const MOST_NUMERIC_TITLE_ROWS = 3;
const MOST_EXTRA_HEADER_ROWS = 3;
const JUDGED_ROWS = 24;
const RARELY = 0.1;
const WHOLE_NUMBER = /^\d+$/;

/** `records` are not blank. */
export function findLayout(records: readonly TextRecord[], options: ReadOptions, delimiter?: string): Layout {
  const unmarked = records.filter(({ cells }) => !cells[0].startsWith('#'));
  const body = new Body(unmarked.length > records.length / MOST_TITLE_ROWS ? unmarked : records);
  const rows = records.filter((record) => !isComment(record, body.width, delimiter));
  if (rows.length === 0) throw new EspalierError('bad-input', 'There is no table here: no line holds names or data.');
  const start = options.skip === undefined ? findStart(rows, body) : 0;
  const [first, ...below] = rows.slice(start);
  const notes = start > 0 ? [`from line ${first.line}`] : [];

  const joined = options.header === false ? undefined : twoRowHeader(rows, start, body);
  if (joined) return joined;
  if (options.header ?? isHeader(first, below, body)) {
    const extra = extraHeaderRows(below, body);
    const last = extra.at(-1) ?? first;
    const warning = (): string =>
      extra.length > 1
        ? `Skipped lines ${extra[0].line} to ${last.line}, as more rows of the header. The names are those on line ${first.line}.`
        : `Skipped line ${last.line}, which has words where the rows below have numbers, as a row of units. ` +
          `If it is the header, pass ${setting('read.skip', last.line - 1)}.`;
    return {
      names: namesOf(first, below, body),
      bodyLine: last.line + 1,
      notes,
      warnings: extra.length > 0 ? [warning()] : [],
    };
  }

  const commented = options.header === false ? undefined : commentedHeader(records[records.indexOf(first) - 1], body);
  if (commented) return { names: commented, bodyLine: first.line, notes, warnings: [] };
  // Between spaces, a title has many fields too, but they are not all in quotes.
  const isNames = (record: TextRecord): boolean =>
    filled(record) > 1 && (delimiter !== ' ' || Boolean(record.quoted?.every(Boolean)));
  const misfit = rows.slice(0, start).find((record) => isNames(record) && !body.fits(record));
  if (misfit && options.header === undefined) throw raggedRow(first, extent(misfit), misfit.line);
  const warning = `The first row looks like data, so the columns are named x1, x2 and so on. If it holds names, pass ${setting('read.header', true)}.`;
  return {
    names: defaultNames(body.width),
    bodyLine: first.line,
    notes: [...notes, 'no header'],
    warnings: options.header === undefined ? [warning] : [],
  };
}

/** What the rows of data look like, judged from the later ones of the sample. */
class Body {
  /** Without the empty fields that a trailing separator makes. */
  readonly width: number;
  readonly rows: readonly TextRecord[];
  readonly numeric: readonly number[];
  /** The columns that a header names: not the first, which may be an index, nor any that is empty. */
  readonly named: readonly number[];
  private readonly usualFill: number;

  constructor(records: readonly TextRecord[]) {
    const fields = usualWidth(records.filter(({ cells }) => cells.length > 1)) || 1;
    checkColumns(fields);
    const usual = records.filter(({ cells }) => cells.length === fields);
    this.width = Math.max(0, ...records.filter(({ cells }) => cells.length <= fields).map(extent));
    this.rows = usual.slice(Math.min(usual.length - 1, Math.max(1, usual.length - JUDGED_ROWS)));
    const known = (column: number): string[] => this.rows.map(({ cells }) => cells[column]).filter(isKnown);
    this.numeric = range(this.width).filter(
      (column) => 2 * known(column).filter(looksNumeric).length > known(column).length,
    );
    this.named = range(this.width)
      .filter((column) => known(column).length > 0)
      .slice(1);
    this.usualFill = median(this.rows.map(filled));
  }

  fits(record: TextRecord): boolean {
    return record.cells.length >= this.width && extent(record) <= this.width;
  }

  isFull(record: TextRecord): boolean {
    return this.fits(record) && this.named.every((column) => record.cells[column] !== '');
  }

  /** As R writes above row names. */
  isOneShort(record: TextRecord): boolean {
    return this.width > 2 && record.cells.length === this.width - 1 && filled(record) === this.width - 1;
  }

  /** The numbers and the words that a record has in the columns of numbers. */
  tally({ cells }: TextRecord): { numbers: number; words: number } {
    const known = this.numeric.map((column) => cells[column] ?? '').filter(isKnown);
    const numbers = known.filter(looksNumeric).length;
    return { numbers, words: known.length - numbers };
  }

  couldStart(record: TextRecord): boolean {
    if (!this.fits(record)) return this.isOneShort(record);
    const { numbers, words } = this.tally(record);
    return (
      2 * filled(record) > this.usualFill ||
      (numbers > 0 && words === 0) ||
      (this.width === 2 && record.cells[1] !== '')
    );
  }

  isUnitsRow(record: TextRecord): boolean {
    const { numbers, words } = this.tally(record);
    return this.fits(record) && numbers === 0 && words > 0 && this.numeric.length > 1;
  }
}

/** The first row that could begin a table, unless a better header follows it. */
function findStart(rows: readonly TextRecord[], body: Body): number {
  let start = Math.max(
    0,
    rows.findIndex((record) => body.couldStart(record)),
  );
  let numericRows = 0;
  const end = Math.min(rows.length - 1, start + MOST_TITLE_ROWS);
  for (let next = start + 1; next < end && numericRows <= MOST_NUMERIC_TITLE_ROWS; next++) {
    const [current, candidate] = [rows[start], rows[next]];
    const { numbers, words } = body.tally(candidate);
    const followsGap = candidate.line > rows[next - 1].line + 1 && rows[next + 1].line === candidate.line + 1;
    const hasRepeats = new Set(current.cells.filter(Boolean)).size < filled(current);
    const isWeak = !body.isFull(current) || hasRepeats || current.cells[0].startsWith('#');
    if (isImportRow(candidate)) break;
    const isNames = body.isOneShort(candidate)
      ? !candidate.cells.some(looksNumeric)
      : body.isFull(candidate) && numbers === 0;
    const isBetter = body.numeric.length > 0 ? words > 0 && (isWeak || followsGap) : isWeak && followsGap;
    if (isNames && isBetter) start = next;
    if (numbers > words) numericRows++;
  }
  return start;
}

/** The row at `start` may be either of the two. */
function twoRowHeader(rows: readonly TextRecord[], start: number, body: Body): Layout | undefined {
  for (const at of [start, start - 1]) {
    const [upper, lower] = [rows[at], rows[at + 1]];
    if (!upper || !rows[at + 2] || lower.line !== upper.line + 1 || !body.fits(upper) || !body.fits(lower)) continue;
    const { numbers, words } = body.tally(lower);
    if (!(numbers === 0 && words > 0) && !hasSurveyParts(lower)) continue;
    const names = joinHeaders(upper, lower, body.named, body.width);
    const warning = `Named the columns from lines ${upper.line} and ${lower.line} together, since neither names them all.`;
    if (names)
      return { names, bodyLine: lower.line + 1, notes: at > 0 ? [`from line ${upper.line}`] : [], warnings: [warning] };
  }
  return undefined;
}

/** Rows of units, of the questions' wording or of a survey tool's own codes, between the names and the data. */
function extraHeaderRows(below: readonly TextRecord[], body: Body): readonly TextRecord[] {
  const top = below.slice(0, Math.min(MOST_EXTRA_HEADER_ROWS, below.length - 1));
  const firstData = top.findIndex((record) => !body.isUnitsRow(record) && !hasSurveyParts(record));
  return top.slice(0, Math.max(firstData < 0 ? top.length : firstData, top.findIndex(isImportRow) + 1));
}

function isHeader(first: TextRecord, below: readonly TextRecord[], body: Body): boolean {
  const { cells, quoted } = first;
  if (below.length === 0) return !cells.every(looksNumeric);
  if (body.isOneShort(first) || body.tally(first).words > 0) return true;
  // pandas, above its index and its numbered columns.
  if (cells.length > 2 && cells.every((cell, j) => cell === (j === 0 ? '' : String(j - 1)))) return true;
  const recurs = (column: number): boolean => below.some((record) => record.cells[column] === cells[column]);
  if (body.numeric.length === 0) return !range(body.width).every(recurs);
  const columns = body.numeric.filter((column) => isKnown(cells[column]));
  if (columns.length === 0) return !body.numeric.some(recurs);
  if (columns.every((column) => quoted?.[column] && !below[0].quoted?.[column])) return true;

  // Names that are numbers: years, pandas' 0, 1, 2, or the codes of genes above measurements with decimals.
  const names = columns.map((column) => cells[column]);
  if (new Set(names).size < names.length || !names.every((name) => WHOLE_NUMBER.test(name))) return false;
  const isRun = (row: readonly string[]): boolean =>
    columns.every((column, i) => Number(row[column]) === Number(row[columns[0]]) + i);
  const wholeRows = body.rows.filter((row) => columns.every((column) => WHOLE_NUMBER.test(row.cells[column])));
  const wholeShare = wholeRows.length / body.rows.length;
  if (names.length > 1 && isRun(cells)) {
    return !wholeRows.some((row) => isRun(row.cells)) && (names.length > 3 || wholeShare < 0.5);
  }
  return names.length > 2 && wholeShare < RARELY && !columns.some(recurs);
}

function namesOf(header: TextRecord, below: readonly TextRecord[], body: Body): string[] {
  const names = header.cells.map((cell) => cell.trim());
  if (!body.isOneShort(header)) return names.slice(0, Math.max(extent(header), Math.min(names.length, body.width)));
  const rowNames = below.map(({ cells }) => cells[0]);
  const measurements = rowNames.filter((name) => looksNumeric(name) && !WHOLE_NUMBER.test(name));
  const areRowNames = new Set(rowNames).size === rowNames.length && 2 * measurements.length < rowNames.length;
  return areRowNames ? ['', ...names] : names;
}

/** NumPy's savetxt writes the names as a comment. */
function commentedHeader(record: TextRecord | undefined, body: Body): string[] | undefined {
  if (!record?.cells[0].startsWith('#')) return undefined;
  const first = record.cells[0].replace(/^#+\s*(?!\s|of )/, '');
  const names = [...(first === '' ? [] : [first]), ...record.cells.slice(1, extent(record))];
  return names.length === body.width && new Set(names).size === names.length ? names : undefined;
}

/** A first cell such as `#`, `#N/A` or `#ff0000` in a row of the right length is not a comment. */
export function isComment(record: TextRecord, width: number, delimiter?: string): boolean {
  const [first] = record.cells;
  if (!first.startsWith('#') || (record.quoted?.[0] && filled(record) > 1)) return false;
  if (first === '#N/A') return false;
  const fits = record.cells.length >= width && extent(record) <= width && filled(record) > 1;
  return !fits || (delimiter !== undefined && /^#[\s#]/.test(first)) || (first === '#' && delimiter === ' ');
}

export function raggedRow({ cells, line }: TextRecord, expected: number, headerLine?: number): EspalierError {
  const other =
    headerLine === undefined ? `the table has ${count(expected, 'column')}` : `line ${headerLine} has ${expected}`;
  const remedy =
    cells.length > expected ? 'Put quotes round any cell that holds the delimiter' : 'Complete or remove the row';
  return new EspalierError(
    'bad-input',
    `The rows are ragged: line ${line} has ${count(cells.length, 'field')}, but ${other}. ` +
      `${remedy}. If the file is misread, pass ${setting('read.delimiter')}, or ${setting('read.skip')} for lines above the table.`,
  );
}

export function filled({ cells }: TextRecord): number {
  return cells.reduce((total, cell) => total + (cell === '' ? 0 : 1), 0);
}

/** The number of fields up to the last that is not empty. */
export function extent({ cells }: TextRecord): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

function isKnown(cell: string): boolean {
  return cell !== '' && !isMissingNumber(cell);
}
