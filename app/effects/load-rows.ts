import type { Context } from '#src/method/context.ts';
import type { Description } from '#src/method/contracts.ts';
import { warnOfDependentRows } from '#src/series/dependent-rows.ts';
import type { Checked } from '#src/table/check/check.ts';
import type { Table } from '#src/table/table.ts';
import { type LoadSettings, loadDataset } from '../pipeline/load.ts';

/** A checked table for intervals and tests, which count each row as fresh evidence. */
export async function loadRows(
  table: Table,
  settings: LoadSettings,
  users: readonly Description[],
  context: Context,
): Promise<Checked> {
  const checked = await loadDataset(table, settings, users, context);
  warnOfDependentRows(table, checked.data.names, () =>
    context.warn(
      'The rows look like steps in time, or repeated measures of the same units. They are taken as independent, so intervals and p-values are surer than they should be.',
    ),
  );
  return checked;
}
