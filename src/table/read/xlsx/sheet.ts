/** The cells of a worksheet (ECMA-376, part 1, section 18). Only those with a value are held, wherever they are. */
import { EspalierError } from '#src/errors.ts';
import { count } from '#src/wording.ts';
import { MOST_SHEET_CELLS } from '../limits.ts';
import { elementsOf, visitXml } from './xml.ts';

export type Cell = number | string | boolean | Date;

export interface SheetRow {
  /** From 1, as the spreadsheet numbers it. */
  readonly line: number;
  /** The place of `cells[0]`, from 0 for column A. */
  readonly first: number;
  readonly cells: (Cell | undefined)[];
}

/** What a sheet's cells refer to. */
export interface Shared {
  readonly strings: readonly string[];
  readonly dateStyles: ReadonlySet<number>;
  /** The day number of 1 January 1970. */
  readonly epoch: number;
}

const MILLISECONDS_A_DAY = 86_400_000;
/** The built-in formats that show a date or a time, East Asian ones included. */
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
];

/** The rows that have a value, from the top, until there are about `most`. */
export function readRows(xml: Uint8Array | undefined, shared: Shared, most = Number.POSITIVE_INFINITY): SheetRow[] {
  const rows: SheetRow[] = [];
  const merges: string[] = [];
  const text = new TextGatherer();
  let [line, column, held] = [0, -1, 0];
  let [type, style] = ['n', 0];
  const keep = (cell: Cell): void => {
    if (rows.at(-1)?.line !== line) rows.push({ line, first: column, cells: [] });
    const { first, cells } = rows[rows.length - 1];
    held += Math.max(0, column - first + 1 - cells.length);
    checkSheetCells(held);
    cells[column - first] = cell;
  };
  visitXml(xml, {
    open(tag, attributes) {
      if (tag === 'c') {
        // A cell or a row without an address follows the one before.
        const { r, t = 'n', s = '0' } = attributes();
        [column, type, style] = [r ? addressOf(r).column : column + 1, t, Number(s)];
      } else if (tag === 'row') [line, column] = [Number(attributes().r ?? line + 1), -1];
      else if (tag === 'mergeCell') merges.push(attributes().ref ?? '');
      else text.open(tag);
    },
    text: (piece) => text.add(piece),
    close(tag) {
      text.close(tag);
      const cell = tag === 'c' ? cellOf(text.take(), type, style, shared) : '';
      if (cell !== '') keep(cell);
    },
    isDone: () => rows.length > most,
  });
  rows.sort((a, b) => a.line - b.line);
  fillMerged(rows, merges);
  return rows;
}

export function checkSheetCells(cells: number): void {
  if (cells <= MOST_SHEET_CELLS) return;
  throw new EspalierError(
    'too-large',
    `The sheet's rows span more than ${count(MOST_SHEET_CELLS, 'cell')}, which is the limit. Delete any far-off cell, or save it as CSV.`,
  );
}

export function readStrings(xml: Uint8Array | undefined): string[] {
  const strings: string[] = [];
  const text = new TextGatherer();
  visitXml(xml, {
    open: (tag) => text.open(tag),
    text: (piece) => text.add(piece),
    close: (tag) => (tag === 'si' ? strings.push(text.take()) : text.close(tag)),
  });
  return strings;
}

/** A date is a number, told from the others only by its cell's format. */
export function readDateStyles(xml: Uint8Array | undefined): Set<number> {
  const codes = new Map(elementsOf(xml, 'numFmt').map(({ numFmtId, formatCode }) => [Number(numFmtId), formatCode]));
  const formats: number[] = [];
  let isInCellStyles = false;
  visitXml(xml, {
    open(tag, attributes) {
      if (tag === 'xf' && isInCellStyles) formats.push(Number(attributes().numFmtId));
      isInCellStyles ||= tag === 'cellXfs';
    },
    close(tag) {
      isInCellStyles &&= tag !== 'cellXfs';
    },
  });
  const isDate = (format: number): boolean => {
    const bare = codes.get(format)?.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|\.0+$/gi, '');
    return bare === undefined
      ? DATE_FORMATS.some(([low, high]) => format >= low && format <= high)
      : /[ymdhs]/i.test(bare) && !/[0#]/.test(bare);
  };
  return new Set(formats.flatMap((format, style) => (isDate(format) ? [style] : [])));
}

/** The text of values and of runs of text, without formulas and without the pronunciation that Japanese text carries. */
class TextGatherer {
  private text = '';
  private isInValue = false;
  private isInPronunciation = false;

  open(tag: string): void {
    if (tag === 'rPh') this.isInPronunciation = true;
    this.isInValue = (tag === 'v' || tag === 't') && !this.isInPronunciation;
  }

  add(piece: string): void {
    if (this.isInValue) this.text += piece;
  }

  close(tag: string): void {
    if (tag === 'rPh') this.isInPronunciation = false;
    this.isInValue = false;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.includes('_x')
      ? text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
      : text;
  }
}

function cellOf(text: string, type: string, style: number, { strings, dateStyles, epoch }: Shared): Cell {
  if (text === '') return '';
  if (type === 's') return strings[Number(text)] ?? '';
  if (type === 'b') return text === '1' || text === 'true';
  if (type === 'e') return '#N/A';
  if (type !== 'n' || Number.isNaN(Number(text))) return text;
  return dateStyles.has(style) ? new Date(Math.round((Number(text) - epoch) * MILLISECONDS_A_DAY)) : Number(text);
}

function addressOf(address: string): { column: number; line: number } {
  let [column, at] = [0, 0];
  for (; address.charCodeAt(at) >= 65; at++) column = column * 26 + (address.charCodeAt(at) & 31);
  return { column: column - 1, line: Number(address.slice(at)) };
}

/** Cells merged down a column give each of their rows the value. Across columns it stays in the first, as a heading does. */
function fillMerged(rows: SheetRow[], merges: readonly string[]): void {
  const places = new Map(merges.length > 0 ? rows.map(({ line }, place) => [line, place]) : []);
  for (const merge of merges) {
    const [top, bottom = top] = merge.split(':').map(addressOf);
    const start = places.get(top.line);
    const value = start === undefined ? undefined : rows[start].cells[top.column - rows[start].first];
    if (start === undefined || value === undefined) continue;
    for (let place = start + 1; rows[place]?.line <= bottom.line; place++) {
      const { line, first, cells } = rows[place];
      if (top.column < first)
        rows[place] = { line, first: top.column, cells: new Array(first - top.column).concat(cells) };
      rows[place].cells[top.column - rows[place].first] = value;
    }
  }
}
