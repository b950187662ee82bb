import { basename } from 'node:path';
import type { Description } from '#src/method/contracts.ts';
import { asCovariances } from '#src/table/check/covariance.ts';
import { selectColumns } from '#src/table/check/select.ts';
import type { Table } from '#src/table/table.ts';
import { count, listNames } from '#src/wording.ts';
import { readFor, reductionOf } from '../pipeline/read.ts';
import type { RunSettings } from '../pipeline/settings.ts';
import type { Session } from './session.ts';

/** Reads a command's table, and says in one line what was read and which columns will not be used. If `users` names all that will see it, it may be streamed. */
export async function readInput(
  path: string,
  settings: RunSettings,
  session: Session,
  users: readonly Description[] = [],
): Promise<Table> {
  const table = await readFor(path, settings, users);
  if (asCovariances(table)) {
    session.note(`Read ${describeInput(path, table)}.`);
    return table;
  }
  const numbersOnly = users.some((user) => !user.columnTypes.includes('categorical'));
  const used = new Set(
    selectColumns(table, { ...settings, numbersOnly }, () => undefined).flatMap(({ name, parts }) => parts ?? [name]),
  );
  const unused = table.columns.map(({ name }) => name).filter((name) => !used.has(name));
  const named = unused.filter((name) => name !== '');
  const parts = [named.length < unused.length ? 'the row index' : '', listNames(named, 5)].filter(Boolean);
  const leftOut = parts.length > 0 ? `; left out ${parts.join(named.length > 1 ? ', ' : ' and ')}` : '';
  session.note(`Read ${describeInput(path, table)}${leftOut}.`);
  return table;
}

/** `20 rows and 3 columns from data.csv (CSV)` */
export function describeInput(path: string, table: Table): string {
  const size = `${count(reductionOf(table)?.rows ?? table.rows, 'row')} and ${count(table.columns.length, 'column')}`;
  const format = table.source ? ` (${table.source.description})` : '';
  return `${size} from ${path === '-' ? 'standard input' : basename(path)}${format}`;
}
