/** Tables whose variables are not their columns: those in long form, and those with a variable in each row. */
import { EspalierError, setting } from '#src/errors.ts';
import { countDistinct, dot, median, standardise } from '#src/numeric/statistics.ts';
import { count, listNames, quote } from '#src/wording.ts';
import type { Column, Table } from '../table.ts';
import { hasGaps } from './variables.ts';

/**
 * A design with one measurement for each subject and treatment has the very shape of a long table. Only the header
 * tells them apart, so these are the names that the usual tools give to a long table's two columns.
 */
const NAMES_COLUMN =
  /^(variable|var|name|key|measure|measurement|metric|indicator|parameter|attribute|analyte|trait|feature|series)s?([ _.]?name)?$/i;
const VALUES_COLUMN = /^(value|val|result|reading|obs_value)s?$/i;
/** Samples of the same variables correlate at least this much across them, since the variables' levels differ. */
const LIKE_SAMPLES = 0.7;
const FEWEST_SAMPLES = 4;
const MOST_COMPARED = 12;

/** `used` are the columns that would be the variables. */
export function refuseLongForm(table: Table, used: readonly Column[]): void {
  const values = used.find(({ name, labels }) => VALUES_COLUMN.test(name) && !labels);
  const names = table.columns.find(
    ({ name, labels = [] }) => NAMES_COLUMN.test(name) && labels.length > 1 && 2 * labels.length <= table.rows,
  );
  if (
    !names?.labels ||
    !values ||
    names.isAsWritten ||
    table.isReshaped ||
    !(used.some(({ name }) => name === names.name) || used.length < 3)
  )
    return;
  // Another measurement beside the values would make the rows observations after all.
  if (used.some((column) => column !== values && !column.labels && 2 * countDistinct(column.values) > table.rows + 2))
    return;
  throw new EspalierError(
    'bad-input',
    `The table is in long form: ${quote(names.name)} names the variables (${listNames(names.labels, 4)}), and ${quote(values.name)} holds their values. ` +
      `To pivot it into a column for each, pass ${setting('read.pivot', `${names.name}=${values.name}`)}. If it is right as it is, pass ${setting('read.asWritten', [names.name])}.`,
  );
}

/** A sentence that offers to transpose the table, if its first column names the rows and the rest look like samples. */
export function offerToTranspose(table: Table): string | undefined {
  const [first, ...rest] = table.columns;
  const samples = rest.filter(({ labels, unusable }) => !labels && !unusable);
  const namesRows = first?.labels?.length === table.rows && !first.isAsWritten && !table.isReshaped;
  if (!namesRows || samples.length < FEWEST_SAMPLES || samples.length < 0.9 * rest.length) return undefined;
  if (samples.length <= table.rows && !areAlike(samples)) return undefined;
  const examples = listNames([0, 1].slice(0, table.rows).map((row) => first.labels?.[first.values[row]] ?? ''));
  return (
    `The variables may be in the rows, such as ${examples}, and the ${count(samples.length, 'column')} of numbers may be samples. ` +
    `If so, pass ${setting('transpose', true)}.`
  );
}

/** Whether the columns are numbered, and nearly the same from one to the next. */
function areAlike(samples: readonly Column[]): boolean {
  if (!samples.every(({ name }) => /\d/.test(name))) return false;
  const compared = samples
    .filter(({ values }) => !hasGaps(values))
    .slice(0, MOST_COMPARED)
    .map(({ values }) => standardise(values));
  const correlations = compared.flatMap((a, k) => compared.slice(0, k).map((b) => dot(a, b) / a.length));
  return correlations.length > 0 && median(correlations) > LIKE_SAMPLES;
}
