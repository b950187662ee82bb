/** Columns that cannot be variables: indexes, identifiers, free text, and those with next to no values. */
import { setting } from '#src/errors.ts';
import { count, quote } from '#src/wording.ts';
import type { Finding } from '../findings.ts';
import { DATES, datesRemedy } from '../read/column-kind.ts';
import type { Column } from '../table.ts';
import { extremesOf } from './outliers.ts';

/** A text column with more labels than this is taken for names or free text. */
const MOST_LABELS = 60;
/** With fewer rows, all-different whole numbers are no sign of an identifier. */
const FEWEST_ROWS_FOR_IDENTIFIER = 10;
/** A column is too empty when it has values in less than this share of the rows, unless they are hundreds. */
const SPARSE_SHARE = 0.1;
const ENOUGH_VALUES = 200;
const FEWEST_VALUES = 10;
const INDEX_NAME = /^(|Unnamed: \d+|\.\.\.1|__index_level_\d+__)$/;
const IDENTIFIER_NAME = /(^|[\s_.-])(id|ID|Id|index|Index|key|row|no|No|nr)\.?$|[a-z](Id|ID)$|^(id|ID)[\s_.-]/;

const it = (amount: number, one: string, many: string): string => (amount > 1 ? many : one);
const toUse = (name: string, amount: number, type: string): string =>
  `To use ${it(amount, 'it', 'one')}, pass ${setting('types', { [name]: type })}.`;

const sayIndex: Finding['say'] = (places, _, amount) =>
  `Left out ${places}, taken for a row index. Give ${it(amount, 'it', 'one')} a name to use it.`;
const sayEmpty: Finding['say'] = (places, _, amount) =>
  `Left out ${places}: ${it(amount, 'it has', 'they have')} no values.`;
const saySparse: Finding['say'] = (places, first, amount) =>
  `Left out ${places}, as nearly empty. To use ${it(amount, 'it', 'one')}, pass ${setting('read.asWritten', [first])}.`;
const sayDates: Finding['say'] = (places, first, amount) =>
  `Left out ${places}: ${it(amount, 'it holds', 'they hold')} dates or times. ${datesRemedy(first)}`;
const sayText: Finding['say'] = (places, first, amount) =>
  `Left out ${places}: ${it(amount, 'it looks like an identifier', 'they look like identifiers')} or free text. ${toUse(first, amount, 'categorical')}`;
const sayIdentifier: Finding['say'] = (places, first, amount) =>
  `Left out ${places}: ${it(amount, 'it looks like an identifier', 'they look like identifiers')}. ${toUse(first, amount, 'continuous')}`;

/** Why each column that is left out is so. */
export function findUnusable(columns: readonly Column[]): Map<Column, Finding> {
  const reasons = new Map<string, Finding['say']>();
  const sayReason = (reason: string): Finding['say'] => {
    const say =
      reasons.get(reason) ?? ((places, _, amount) => `Left out ${places}: ${amount > 1 ? 'for each, ' : ''}${reason}`);
    reasons.set(reason, say);
    return say;
  };
  return new Map(
    columns.flatMap((column) => {
      const [say, detail] = judge(column, sayReason) ?? [];
      const place = column.name === '' ? 'an unnamed column' : quote(column.name) + (detail ? ` (${detail})` : '');
      return say ? [[column, { say, column: column.name, place }] as const] : [];
    }),
  );
}

function judge(column: Column, sayReason: (reason: string) => Finding['say']): [Finding['say'], string?] | undefined {
  const { name, values, labels, type, unusable, isAsWritten } = column;
  const isMeasured = (): boolean => name !== '' && !labels && values.some((value) => value % 1 > 0 || value % 1 < 0);
  if (INDEX_NAME.test(name) && !isMeasured()) return [sayIndex];
  if (unusable) return [unusable.startsWith(DATES) ? sayDates : sayReason(unusable)];
  const { cells } = extremesOf(values);
  if (values.length > 0 && cells === 0) return [sayEmpty];
  const wanted = Math.min(
    ENOUGH_VALUES,
    Math.max(SPARSE_SHARE * values.length, Math.min(FEWEST_VALUES, values.length / 2)),
  );
  if (cells < wanted && !isAsWritten) return [saySparse, count(cells, 'value')];
  if (type) return undefined;
  if (!labels) return isIdentifier(name, values) ? [sayIdentifier] : undefined;
  const isMostlyUnique = labels.length > 2 && labels.length > cells / 2;
  return labels.length > MOST_LABELS || isMostlyUnique ? [sayText, count(labels.length, 'different label')] : undefined;
}

/** Whole numbers, all different, that either fill a range but for the gaps, or go by an identifier's name. */
function isIdentifier(name: string, values: Float64Array): boolean {
  if (!values.every((value) => Number.isInteger(value) || Number.isNaN(value))) return false;
  const sorted = values.filter(Number.isInteger).sort();
  if (sorted.length < FEWEST_ROWS_FOR_IDENTIFIER || sorted.some((value, i) => value === sorted[i - 1])) return false;
  const fillsRange = sorted[sorted.length - 1] - sorted[0] < values.length && 2 * sorted.length > values.length;
  return fillsRange || IDENTIFIER_NAME.test(name);
}
