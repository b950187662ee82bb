/** Tables with few rows for their variables. */
import { EspalierError, setting } from '#src/errors.ts';
import { count } from '#src/wording.ts';
import type { Dataset } from './dataset.ts';

/** With fewer rows a variable than this, the inverse covariance is mostly noise. */
const FEWEST_ROWS_EACH = 2;

export function isWide({ rows, names }: Dataset): boolean {
  return rows < FEWEST_ROWS_EACH * names.length;
}

export function isSingular({ rows, names }: Dataset): boolean {
  return rows <= names.length + 1;
}

export function refuseSingular(data: Dataset, subject: string, instead: string): void {
  if (!isSingular(data)) return;
  const shape = `${count(data.rows, 'row')} for ${count(data.names.length, 'variable')}`;
  throw new EspalierError(
    'bad-input',
    `${subject} needs more rows than variables, and the table has ${shape}. Use ${setting('options', Object.fromEntries([instead.split('=')]))}.`,
  );
}
