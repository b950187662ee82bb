/** From a table to checked series: rows in time order, in which a row with a missing cell is a gap. */
import { EspalierError, setting } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import type { Description } from '#src/method/contracts.ts';
import { binRows } from '#src/series/bins.ts';
import { shifted, type Timeline, timelineOf } from '#src/series/timeline.ts';
import type { Checked } from '#src/table/check/check.ts';
import { findColumn, selectColumns } from '#src/table/check/select.ts';
import { isConstant } from '#src/table/check/variables.ts';
import type { Column, Table } from '#src/table/table.ts';
import { count, listNames, quote } from '#src/wording.ts';
import type { AssumptionSettings } from './assumptions.ts';
import { loadDataset } from './load.ts';
import type { DiscoverSettings } from './settings.ts';

export type SeriesSettings = DiscoverSettings & AssumptionSettings;

export async function loadSeries(
  given: Table,
  settings: SeriesSettings,
  users: readonly Description[],
  context: Context,
): Promise<{ checked: Checked; line: Timeline }> {
  const axes = (of: Table) => [axisOf(of, settings.time, 'time'), axisOf(of, settings.unit, 'unit')];
  const [givenTime, givenUnit] = axes(given);
  const table = settings.bin && givenTime ? binRows(given, givenTime, givenUnit, settings.bin) : given;
  const [time, unit] = axes(table);
  const exclude = [...(settings.exclude ?? []), ...[time, unit].flatMap((column) => column?.name ?? [])];
  const used = selectColumns(table, { ...settings, exclude }, context.warn);
  const conditions = settings.interventions ? [findColumn(table, settings.interventions.column)] : [];
  const gappy = [...used.filter(({ values }) => !isConstant(values)), ...conditions].filter(({ values }) =>
    values.some(Number.isNaN),
  );
  const line = timelineOf(table, time, unit, (row) => !gappy.some(({ values }) => Number.isNaN(values[row])));

  if (line.rows.length < table.rows) {
    const names = [...gappy, time, unit].flatMap((column) => (column?.values.some(Number.isNaN) ? column.name : []));
    const lost = `${table.rows - line.rows.length} of ${count(table.rows, 'row')} have missing cells, in ${listNames(names.sort())}`;
    if (line.rows.length < table.rows / 2) {
      throw new EspalierError(
        'bad-input',
        `${lost}, and in a time series such a row is a gap. Leave out the emptiest columns with ${setting('exclude')}.`,
      );
    }
    context.warn(`${lost}. They count as gaps in time, since filling them in would leak the future into the past.`);
  }
  const columns = table.columns.map((column) => ({ ...column, values: shifted(column.values, line.rows, 0) }));
  const sorted = { columns, rows: line.rows.length, warnings: table.warnings };
  const chosen = { ...settings, exclude, columns: [...used, ...conditions].map(({ name }) => name) };
  return { checked: await loadDataset(sorted, chosen, users, context), line };
}

function axisOf(table: Table, name: string | undefined, key: 'time' | 'unit'): Column | undefined {
  if (name === undefined) return undefined;
  const column = findColumn(table, name);
  const isUsable = !column.unusable && column.values.some((value) => !Number.isNaN(value));
  if (isUsable && (key === 'unit' || (!column.labels && !column.values.some((value) => Math.abs(value) === Infinity))))
    return column;
  throw new EspalierError(
    'bad-input',
    key === 'time'
      ? `${quote(name)} cannot be the time, which must be numbers or dates such as 2024-01-31. If the rows are consecutive steps, the earliest first, leave out ${setting('time')}.`
      : `${quote(name)} cannot name the units: ${column.unusable ?? 'it has no values.'}`,
  );
}
