/** Numbers as people and spreadsheets write them: decimal commas, thousands separators, percent and currency signs. */
import { EspalierError, setting } from '#src/errors.ts';
import { quote } from '#src/wording.ts';
import type { DecimalMark } from './options.ts';
import { plainNumber } from './plain-number.ts';

const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč`;
const DRESSED = new RegExp(
  String.raw`^([-+(])? ?(${CURRENCY})? ?([-+(])?([.,]?\d(?:[\d.,' ]*\d)?\.?)(?:[eE]([-+]?\d+))? ?(%|${CURRENCY})?([-)])?$`,
  'u',
);
/** Thousands go in threes, or in India in twos and a last three. */
const DIGITS = {
  '.': /^(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/,
  ',': /^(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?$/,
};
const INFINITY = /^([-+]?)(inf|infinity|∞)$/i;
const WITH_UNIT = /^[-+−]?\d(?:[\d.,' ]*\d)?\s?([\p{L}°][\p{L}/²³]*)$/u;
/** A unit is looked for in this many cells, and must follow more than this many different numbers. */
const [UNIT_CELLS, FEWEST_WITH_UNIT] = [50, 10];
const LONGEST_NUMBER = 60;
const FULL_WIDTH_OFFSET = 0xfee0;
/** A lead of this many cells settles a column's decimal mark. */
const CLEAR_LEAD = 10;

/** One column's way of writing numbers. */
export class NumberFormat {
  /** Absent when nothing showed it. A point is then a decimal point, and a comma is not trusted to be anything. */
  readonly mark?: DecimalMark;
  readonly markCode: number;
  /** What follows each of the column's numbers, as in `12 kg`. */
  readonly unit?: string;
  private sign?: string;

  constructor(mark?: DecimalMark, unit?: string) {
    this.unit = unit;
    this.mark = mark;
    this.markCode = (mark ?? '.').charCodeAt(0);
  }

  /** NaN for a word, and for an amount in another currency than the column's. 12% is 0.12, as in a spreadsheet. */
  parse(written: string): number {
    const cell = withoutUnit(written, this.unit);
    const plain = plainNumber(cell, 0, cell.length, this.markCode);
    if (!Number.isNaN(plain)) return plain;
    if (INFINITY.test(cell)) return cell.startsWith('-') ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
    const parts = undress(cell);
    const mark = this.mark ?? '.';
    if (!parts || !DIGITS[mark].test(parts.digits) || (!this.mark && parts.digits.includes(','))) return Number.NaN;
    this.sign ??= parts.sign;
    if (parts.sign && parts.sign !== this.sign) return Number.NaN;
    const digits = parts.digits.replace(mark === '.' ? /[,' ]/g : /[.' ]/g, '').replace(',', '.');
    return Number(`${parts.isNegative ? '-' : ''}${digits}e${parts.exponent - (parts.sign === '%' ? 2 : 0)}`);
  }
}

function undress(cell: string): { digits: string; exponent: number; sign?: string; isNegative: boolean } | undefined {
  if (cell.length > LONGEST_NUMBER) return undefined;
  const match = DRESSED.exec(/[^ -~]/.test(cell) ? toAscii(cell) : cell);
  if (!match) return undefined;
  const [, outer = '', before, inner = '', digits, exponent = '0', after, closing = ''] = match;
  const marks = outer + inner + closing;
  if (!['', '+', '-', '()'].includes(marks) || (before && after)) return undefined;
  return { digits, exponent: Number(exponent), sign: before ?? after, isNegative: marks === '-' || marks === '()' };
}

function toAscii(cell: string): string {
  return cell
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/\u2019/g, "'")
    .replace(/\s/g, ' ');
}

/** Whether a cell is a number with either decimal mark. */
export function looksNumeric(cell: string): boolean {
  const digits = undress(cell)?.digits;
  return digits !== undefined && (DIGITS['.'].test(digits) || DIGITS[','].test(digits));
}

export interface ColumnSample {
  readonly name: string;
  readonly cells: readonly unknown[];
}

/**
 * Each column's format, from its own cells or, where those could be read either way, from the other columns'.
 * `delimiter` is the last hint: commas go with decimal points, and semicolons often do not.
 */
export function detectFormats(given: readonly ColumnSample[], stated?: DecimalMark, delimiter = ','): NumberFormat[] {
  const units = given.map(unitOf);
  if (stated) return units.map((unit) => new NumberFormat(stated, unit));
  const samples = given.map(({ name, cells }, column) => ({
    name,
    cells: units[column]
      ? cells.map((cell) => (typeof cell === 'string' ? withoutUnit(cell.trim(), units[column]) : cell))
      : cells,
  }));
  const evidence = samples.map(weighMarks);
  const overall = markOf(evidence.reduce((total, { lead }) => total + Math.sign(lead), 0));
  return evidence.map(({ lead, ambiguous }, column) => {
    const mark = markOf(lead) ?? overall ?? (delimiter === ',' ? '.' : undefined);
    if (mark || !ambiguous || (!ambiguous.includes(',') && delimiter !== ';'))
      return new NumberFormat(mark, units[column]);
    const [point, comma] = (['.', ','] as const).map((each) => new NumberFormat(each).parse(ambiguous));
    throw new EspalierError(
      'bad-input',
      `${quote(ambiguous)} in the column ${quote(samples[column].name)} could be ${point} or ${comma}, and no other cell shows which. ` +
        `Pass ${setting('read.decimal', 'point')} for the first, or ${setting('read.decimal', 'comma')} for the second.`,
    );
  });
}

/** The unit that most cells have after a number. With few different numbers, as in doses of 5 mg and 10 mg, they are labels. */
function unitOf({ cells }: ColumnSample): string | undefined {
  const first = cells
    .slice(0, UNIT_CELLS)
    .filter((cell) => typeof cell === 'string' && WITH_UNIT.test(cell.trim()) && !looksNumeric(cell.trim()));
  if (first.length === 0) return undefined;
  const unit = WITH_UNIT.exec(String(first[0]).trim())?.[1];
  const texts = cells.flatMap((cell) => (typeof cell === 'string' && /\d/.test(cell) ? [cell.trim()] : []));
  const alike = texts.filter((text) => WITH_UNIT.exec(text)?.[1] === unit);
  return 2 * alike.length > texts.length && new Set(alike).size > FEWEST_WITH_UNIT ? unit : undefined;
}

function withoutUnit(cell: string, unit?: string): string {
  return unit && cell.endsWith(unit) ? cell.slice(0, -unit.length).trimEnd() : cell;
}

/** `lead` is the cells that need a decimal point less those that need a comma. */
function weighMarks({ cells }: ColumnSample): { lead: number; ambiguous?: string } {
  let lead = 0;
  let ambiguous: string | undefined;
  for (const cell of cells) {
    if (typeof cell !== 'string' || !/[.,]/.test(cell)) continue;
    const digits = undress(cell.trim())?.digits;
    if (!digits || !/[.,]/.test(digits)) continue;
    // Before an exponent there are no thousands.
    const [point, comma] = (['.', ','] as const).map((mark) =>
      /\d[eE][-+]?\d/.test(cell) ? digits.includes(mark) : DIGITS[mark].test(digits),
    );
    if (point && comma) ambiguous ??= cell.trim();
    lead += Number(point) - Number(comma);
    if (Math.abs(lead) >= CLEAR_LEAD) break;
  }
  return { lead, ambiguous };
}

function markOf(lead: number): DecimalMark | undefined {
  if (lead === 0) return undefined;
  return lead > 0 ? '.' : ',';
}
