import { EspalierError, setting } from '#src/errors.ts';
import { quote, suggest } from '#src/wording.ts';
import type { ColumnType } from '../table.ts';

/** How a file is written is detected; the options that say so are needed only when it is ambiguous. */
export interface ReadOptions {
  /** Read only these columns. The others keep their names, and nothing else. */
  readonly columns?: readonly string[];
  /** Columns whose faults do not matter, because they will not be used. */
  readonly exclude?: readonly string[];
  /** Overrides the inferred type of a column. */
  readonly types?: { readonly [name: string]: ColumnType };
  /** A workbook's sheet or a zip archive's file, by name or by position from 1. */
  readonly sheet?: string | number;
  /** One character, or `comma`, `semicolon`, `tab`, `space` or `pipe`. */
  readonly delimiter?: string;
  /** `.` or `,`, also spelt `point` and `comma`. */
  readonly decimal?: string;
  /** A WHATWG name, such as `windows-1251` or `shift_jis`. */
  readonly encoding?: string;
  /** Whether the first row holds the names. */
  readonly header?: boolean;
  /** The number of lines above the table. */
  readonly skip?: number;
  /** More cells that mean "missing", such as `-999`, or `weight=0` for one column only. */
  readonly missing?: readonly (string | number)[];
  /** Columns in which nothing is guessed: no code is taken for a gap, and no labels or dummies are joined. */
  readonly asWritten?: readonly string[];
  /** The variables are in the rows. */
  readonly transpose?: boolean;
  /** For a table in long form, its column of names and its column of values: `variable=value`. */
  readonly pivot?: string;
  /** The sample size behind a covariance or correlation matrix. */
  readonly rows?: number;
  readonly signal?: AbortSignal;
}

export type DecimalMark = '.' | ',';

export const DELIMITERS: ReadonlyMap<string, string> = new Map([
  ['tab', '\t'],
  ['semicolon', ';'],
  ['comma', ','],
  ['pipe', '|'],
  ['space', ' '],
]);

const LISTS = ['columns', 'exclude', 'missing', 'asWritten'] as const;
const KEYS = [
  ...LISTS,
  'types',
  'sheet',
  'delimiter',
  'decimal',
  'encoding',
  'header',
  'skip',
  'transpose',
  'pivot',
  'rows',
  'signal',
];

export function checkReadOptions(options: ReadOptions): void {
  for (const [key, value] of Object.entries(options)) {
    if (value !== undefined && !KEYS.includes(key)) refuse(`Reading has no option ${quote(key)}.${suggest(key, KEYS)}`);
  }
  for (const key of LISTS) {
    if (options[key] !== undefined && !Array.isArray(options[key])) refuse(`${quote(key)} must be an array.`);
  }
  const { skip = 0, header = true, transpose = false, pivot = '' } = options;
  if (!Number.isInteger(skip) || skip < 0) refuse(`${setting('read.skip')} takes a number of lines, from 0 up.`);
  if (typeof header !== 'boolean') refuse('"header" must be true or false.');
  if (typeof transpose !== 'boolean') refuse('"transpose" must be true or false.');
  if (typeof pivot !== 'string') refuse('"pivot" must be text, such as "variable=value".');
  if (options.rows !== undefined && !(Number.isInteger(options.rows) && options.rows > 0))
    refuse(`${setting('rows')} takes the number of observations behind the matrix, a whole number.`);
  statedDelimiter(options);
  statedDecimal(options);
}

export function statedDelimiter({ delimiter }: ReadOptions): string | undefined {
  if (delimiter === undefined) return undefined;
  const character = delimiter === '\\t' ? '\t' : (DELIMITERS.get(delimiter) ?? delimiter);
  if (character.length === 1 && !'"\r\n'.includes(character)) return character;
  return refuse(
    `${setting('read.delimiter')} takes one character or ${[...DELIMITERS.keys()].join(', ')}, not ${quote(delimiter)}.`,
  );
}

export function statedDecimal({ decimal }: ReadOptions): DecimalMark | undefined {
  if (decimal === undefined) return undefined;
  if (decimal === '.' || decimal === 'point' || decimal === 'dot') return '.';
  if (decimal === ',' || decimal === 'comma') return ',';
  return refuse(`${setting('read.decimal')} takes point or comma, not ${quote(decimal)}.`);
}

function refuse(message: string): never {
  throw new EspalierError('bad-option', message);
}
