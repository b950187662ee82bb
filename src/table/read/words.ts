/** What a cell that is not a number may be. */

const MISSING = /^(na|n\/a|-?nan|null|nat|<na>|\\n|\?|#(n\/a|na|div\/0!|value!|ref!|name\?|num!|null!|nv))$/i;
const MISSING_AMONG_NUMBERS = /^(none|nil|missing|undefined|n\.a\.?|\.|\*|-{1,3}|[–—])$/i;
const MONTH = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?';
const TIME = String.raw`\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?( ?(z|utc|gmt))?( ?[-+]\d\d:?(\d\d)?)?`;
const DAYS = [
  String.raw`[12]\d{3}[-/.]\d{1,2}[-/.]\d{1,2}`,
  String.raw`\d{1,2}([-/.])\d{1,2}\2(\d\d|[12]\d{3})`,
  String.raw`(19|20)\d\d[-/](0[1-9]|1[0-2])`,
  String.raw`(\w{3,9},? )?(\d{1,2}\.?[- ]?)?${MONTH}[- ]?(\d{1,2},? )?(\d\d|\d{4})`,
];
const DATE = new RegExp(`^(${DAYS.join('|')})([T, ]+${TIME})?$|^${TIME}$`, 'i');
const LIMIT = /^(?:(?:[<>]=?|[≤≥]) ?(.+)|(.+?) ?(?:\+|or (?:more|less|fewer)|and (?:over|above|up)))$/i;
const QUARTER = /^([12]\d{3})[- ]?Q([1-4])$/i;
const ISO_DATE = /^(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+]\d\d:\d\d)?)?$/;
const MILLISECONDS_A_DAY = 86_400_000;

/** Stands for an array or an object in a cell. */
export const NESTED = '[nested]';

/** Missing in any column. */
export function isMissingLabel(word: string): boolean {
  return MISSING.test(word);
}

/** Missing in a column of numbers. `None` and `-` are labels elsewhere. */
export function isMissingNumber(word: string): boolean {
  return MISSING.test(word) || MISSING_AMONG_NUMBERS.test(word);
}

export function isDate(word: string): boolean {
  return DATE.test(word) || QUARTER.test(word);
}

/** The number in `<0.5`, `3+` or `5 or more`, as text. */
export function limitIn(word: string): string | undefined {
  const match = LIMIT.exec(word);
  return match?.[1] ?? match?.[2];
}

/**
 * Days since 1970 of a date that starts with its year, in UTC unless it says otherwise; NaN for any other text. A month
 * or a quarter is its first day.
 */
export function daysOf(word: string): number {
  const quarter = QUARTER.exec(word);
  const match = ISO_DATE.exec(quarter ? `${quarter[1]}-${3 * Number(quarter[2]) - 2}` : word);
  if (!match) return Number.NaN;
  const [, year, month, day = '1', time = '00:00', zone = 'Z'] = match;
  return Date.parse(`${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}T${time}${zone}`) / MILLISECONDS_A_DAY;
}
