import { basename } from 'node:path';
import { selectColumns } from '../../src/table/check/select.ts';
import type { Table } from '../../src/table/table.ts';
import { count, listNames } from '../../src/wording.ts';
import { readOptionsOf } from '../pipeline/load.ts';
import type { RunSettings } from '../pipeline/settings.ts';
import { readTable } from '../platform.node.ts';
import type { Session } from './session.ts';

/** Reads a command's table, and says in one line what was read and which columns will not be used. */
export async function readInput(path: string, settings: RunSettings, session: Session): Promise<Table> {
  const table = await readTable(path, readOptionsOf(settings));
  const used = new Set(selectColumns(table, settings, () => undefined).map(({ name }) => name));
  const unused = table.columns.map(({ name }) => name).filter((name) => !used.has(name));
  const size = `${count(table.rows, 'row')} and ${count(table.columns.length, 'column')}`;
  const format = table.source ? ` (${table.source.description})` : '';
  const leftOut = unused.length > 0 ? `; left out ${listNames(unused, 5)}` : '';
  session.note(`Read ${size} from ${path === '-' ? 'standard input' : basename(path)}${format}${leftOut}.`);
  return table;
}
