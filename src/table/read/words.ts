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
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+]\d\d:\d\d)?)?$/;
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
  return DATE.test(word);
}

/** Days since 1970 of a date that starts with its year, in UTC unless it says otherwise; NaN for any other text. */
export function daysOf(word: string): number {
  const match = ISO_DATE.exec(word);
  return match ? Date.parse(`${match[1]}T${match[2] ?? '00:00'}${match[3] ?? 'Z'}`) / MILLISECONDS_A_DAY : Number.NaN;
}
