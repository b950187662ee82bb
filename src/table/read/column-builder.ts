/** Gathers one column's cells, before it is known whether they are numbers or labels. */
import { EspalierError, setting } from '#src/errors.ts';
import { count, quote } from '#src/wording.ts';
import type { Finding } from '../findings.ts';
import type { Column, ColumnType } from '../table.ts';
import { type ColumnKind, decideKind, FEW_VALUES, type Word } from './column-kind.ts';
import { looksNumeric, NumberFormat } from './number-format.ts';
import { Spellings } from './spellings.ts';
import { daysOf, isMissingLabel, isMissingNumber, limitIn, NESTED } from './words.ts';

/** Far more than a category can have, and few enough for 16-bit codes. */
const MOST_WORDS = 20_000;
const MOST_UNIFIED = 200;
const COUNTRY_CODE = /^[A-Z]{2}$/;

/** What the user said of a column. */
export interface ColumnRules {
  readonly type?: ColumnType;
  readonly missing: ReadonlySet<string>;
  readonly isAsWritten: boolean;
}

const sayLimits: Finding['say'] = (places, first) =>
  `Read values that only give a limit as that limit: ${places}. To read such a column as labels, pass ${setting('types', { [first]: 'categorical' })}.`;
const sayUnits: Finding['say'] = (places, first) =>
  `Read numbers without the unit that follows them: ${places}. To read such a column as labels, pass ${setting('types', { [first]: 'categorical' })}.`;
const sayJoined: Finding['say'] = (places, first) =>
  `Joined labels that differ only in case, spacing or a final point: ${places}. To keep them apart, pass ${setting('read.asWritten', [first])}.`;
const sayRowNumbers: Finding['say'] = (places) =>
  `Among the row numbers, ${places}. Remove that row if it is not an observation.`;

export class ColumnBuilder {
  readonly name: string;
  readonly format: NumberFormat;
  /** The numbers, and NaN in every other cell. */
  values = new Float64Array(0);
  /** Each cell's word, or 0. Made when the first word comes. */
  private codes?: Uint16Array;
  private words = new Map<string, Word>();
  private overflowed = false;
  private readonly type?: ColumnType;
  private readonly missing: ReadonlySet<string>;
  /** The first block settles these, and later ones only add labels. */
  private kind?: ColumnKind;
  private readonly labels = new Map<string, number>();
  /** Absent when the labels are wanted as they are written. */
  private readonly spellings?: Spellings;

  constructor(name: string, format: NumberFormat, { type, missing, isAsWritten }: ColumnRules) {
    this.name = name;
    this.format = format.unit && (isAsWritten || type === 'categorical') ? new NumberFormat(format.mark) : format;
    this.type = type;
    this.missing = missing;
    this.spellings = isAsWritten ? undefined : new Spellings();
  }

  /** Makes room for `capacity` rows, and keeps the first `rows`. */
  resize(capacity: number, rows: number): void {
    const { values, codes } = this;
    this.values = new Float64Array(capacity);
    this.values.set(values.subarray(0, rows));
    if (!codes) return;
    this.codes = new Uint16Array(capacity);
    this.codes.set(codes.subarray(0, rows));
  }

  setValue(row: number, value: unknown): void {
    if (typeof value === 'number' || typeof value === 'bigint') this.values[row] = Number(value);
    else this.setText(row, textOf(value));
  }

  setText(row: number, cell: string): void {
    this.values[row] = Number.NaN;
    const text = cell.trim();
    if (text === '' || this.overflowed || this.missing.has(text)) return;
    const word = this.words.get(text);
    if (word) {
      this.setWord(row, word);
      return;
    }
    let number = this.format.parse(text);
    if (Number.isNaN(number) && (this.type === 'continuous' || this.type === 'count')) number = daysOf(text);
    if (!Number.isNaN(number)) this.values[row] = number;
    else if (this.words.size >= MOST_WORDS) this.overflowed = true;
    else {
      // A slice of a string keeps the whole of it in memory; the copy does not.
      const added = { text: structuredClone(text), code: this.words.size + 1, row, cells: 0 };
      this.words.set(added.text, added);
      this.setWord(row, added);
    }
  }

  /** The first `rows` cells as a column. The builder is then empty, and ready for the next block. */
  take(rows: number, locate: (row: number) => string, note: (finding: Finding) => void): Column {
    const { name, codes, overflowed, type } = this;
    const values = this.values.length === rows ? this.values : this.values.subarray(0, rows);
    const words = [...this.words.values()];
    this.blankMissingNumbers(values);
    if (!this.kind) {
      this.kind = decideKind(
        {
          name,
          type,
          words,
          overflowed,
          isLimit: (word) => !Number.isNaN(this.limitOf(word)),
          ...countNumbers(words.length > 0 ? values : []),
        },
        locate,
      );
      if ('finding' in this.kind && this.kind.finding) note(this.kind.finding);
    }
    this.values = new Float64Array(0);
    this.codes = undefined;
    this.words = new Map();

    if (this.kind.holds === 'nothing') return { name, values: values.fill(Number.NaN), unusable: this.kind.reason };
    const column = { name, values, ...(!this.spellings && { isAsWritten: true }) };
    if (this.kind.holds === 'labels') return { ...column, labels: this.toLabels(values, codes, words, note) };
    if (this.format.unit) note({ say: sayUnits, column: name, place: `${quote(this.format.unit)} in ${quote(name)}` });
    const limits = [Number.NaN, ...words.map(({ text }) => this.limitOf(text))];
    const [limited, others] = [false, true].map((isOther) =>
      words.filter(({ code }) => Number.isNaN(limits[code]) === isOther),
    );
    this.refuseStrayWords(others, locate, note);
    if (limited.length === 0 || !codes) return column;
    for (let row = 0; row < rows; row++) if (codes[row] > 0) values[row] = limits[codes[row]];
    note({ say: sayLimits, column: name, place: `${quote(limited[0].text)} in ${quote(name)}` });
    return column;
  }

  /** The 3 of `3+`, or NaN. */
  private limitOf(word: string): number {
    const limit = this.spellings && limitIn(word);
    return limit ? this.format.parse(limit) : Number.NaN;
  }

  private setWord(row: number, word: Word): void {
    this.codes ??= new Uint16Array(this.values.length);
    this.codes[row] = word.code;
    word.cells++;
  }

  private blankMissingNumbers(values: Float64Array): void {
    for (const cell of this.missing) {
      const number = this.format.parse(cell);
      if (Number.isNaN(number)) continue;
      for (let row = 0; row < values.length; row++) if (values[row] === number) values[row] = Number.NaN;
    }
  }

  /** Turns `values` into positions among the labels. New labels are sorted, so the order of rows does not matter. */
  private toLabels(
    values: Float64Array,
    codes: Uint16Array | undefined,
    words: readonly Word[],
    note: (finding: Finding) => void,
  ): string[] {
    const { labels } = this;
    const others = words.filter((word) => word.text !== 'NA');
    // Among codes of countries or continents, NA is Namibia or North America.
    const isPlaceCode =
      labels.has('NA') ||
      (labels.size === 0 && others.length > 2 && others.every(({ text }) => COUNTRY_CODE.test(text)));
    const present = words.filter(({ text }) => !isMissingLabel(text) || (text === 'NA' && isPlaceCode));
    // Among thousands of identifiers, two may differ in case by chance.
    const unified = present.length <= MOST_UNIFIED ? this.spellings?.unify(present) : undefined;
    const spellings = words.map(() => '');
    for (const [k, { code, text }] of present.entries()) spellings[code - 1] = unified?.[k] ?? text.normalize();
    const joined = present.find(({ code, text }) => spellings[code - 1] !== text.normalize());
    if (joined) {
      const place = `${quote(joined.text)} with ${quote(spellings[joined.code - 1])} in ${quote(this.name)}`;
      note({ say: sayJoined, column: this.name, place });
    }
    const numbers = new Set<number>();
    for (const value of values) if (!Number.isNaN(value) && numbers.size < MOST_WORDS) numbers.add(value);
    for (const label of [...spellings, ...Array.from(numbers, String)].sort()) {
      if (label !== '' && !labels.has(label) && labels.size < 2 * MOST_WORDS) labels.set(label, labels.size);
    }
    const positions = [Number.NaN, ...spellings.map((label) => labels.get(label) ?? Number.NaN)];
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      values[row] = Number.isNaN(value) ? positions[codes?.[row] ?? 0] : (labels.get(String(value)) ?? Number.NaN);
    }
    return [...labels.keys()];
  }

  private refuseStrayWords(
    words: readonly Word[],
    locate: (row: number) => string,
    note: (finding: Finding) => void,
  ): void {
    const strays = words.filter((word) => !isMissingNumber(word.text));
    if (strays.length === 0) return;
    const [{ text, row }] = strays;
    if (this.name === '') {
      note({ say: sayRowNumbers, column: '', place: `${locate(row)} has ${quote(text)}` });
      return;
    }
    const others = strays.reduce((total, word) => total + word.cells, -1);
    const remedy = looksNumeric(text)
      ? `It is not written like the others: correct it, or state the decimal mark with ${setting('read.decimal')}.`
      : `Correct it, or pass ${setting('read.missing', [text])} to count it as missing, ` +
        `${setting('types', { [this.name]: 'categorical' })} to read the column as labels, or ${setting('exclude', [this.name])}.`;
    throw new EspalierError(
      'bad-input',
      `The column ${quote(this.name)} should hold numbers, but has ${quote(text)} on ${locate(row)}` +
        `${others > 0 ? ` and text in ${count(others, 'more cell')}` : ''}. ${remedy}`,
    );
  }
}

/** Keeps the words of a table that is yet to be reshaped, in which a column may hold anything. */
export class RawColumnBuilder extends ColumnBuilder {
  private readonly texts: string[] = [];

  override setText(row: number, cell: string): void {
    const text = cell.trim();
    this.values[row] = this.format.unit ? Number.NaN : this.format.parse(text);
    if (text !== '' && Number.isNaN(this.values[row])) this.texts[row] = text;
  }

  cell(row: number): number | string {
    return this.texts[row] ?? this.values[row];
  }
}

/** Any cell that a program or a typed file can hold, as text. */
export function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? '' : value.toISOString();
  return typeof value === 'object' ? NESTED : String(value);
}

function countNumbers(values: Iterable<number>): { numbers: number; isVaried: boolean } {
  const distinct = new Set<number>();
  let numbers = 0;
  for (const value of values) {
    if (Number.isNaN(value)) continue;
    numbers++;
    if (distinct.size <= FEW_VALUES) distinct.add(value);
  }
  return { numbers, isVaried: distinct.size > FEW_VALUES };
}
