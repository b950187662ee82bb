/** Where each row of a table stands in time: which unit it belongs to, and at which step of a regular grid. */
import { EspalierError, setting } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import { type Column, locateRow, type Table } from '#src/table/table.ts';
import { count, figure, quote } from '#src/wording.ts';

/** The rows are sorted by unit, and then by time. Each array has an entry for each of them. */
export interface Timeline {
  /** The row of the table. */
  readonly rows: readonly number[];
  /** Numbered from 0. */
  readonly units: readonly number[];
  /** The place on the grid, from 0. */
  readonly steps: readonly number[];
  /** How many steps lead up to the row without a gap. The row `lag` steps earlier is `lag` places earlier. */
  readonly history: readonly number[];
  /** One step, in the units of the time column. */
  readonly stepSize: number;
}

/** An interval may be off the grid by this share of a step. February is 8% short of the mean month. */
const JITTER = 0.15;
/** With more of the intervals off the grid than this, the times have no grid. A guess, between a few slips and chance. */
const MOST_OFF_GRID = 0.2;

/** Without a time column, each unit's rows are consecutive steps. Rows that are not `usable` become gaps. */
export function timelineOf(
  table: Table,
  time: Column | undefined,
  unit: Column | undefined,
  usable: (row: number) => boolean,
): Timeline {
  const placed = range(table.rows).filter((row) => !Number.isNaN((time?.values[row] ?? 0) + (unit?.values[row] ?? 0)));
  const byUnit = new Map<number, number[]>();
  for (const row of placed) {
    const key = unit?.values[row] ?? 0;
    if (!byUnit.get(key)?.push(row)) byUnit.set(key, [row]);
  }
  const groups = [...byUnit.values()];
  if (time) for (const rows of groups) sortByTime(table, time, rows, !!unit);
  const times = groups.map((rows) => rows.map((row, place) => time?.values[row] ?? place));
  const stepSize = time ? stepOf(times.flatMap(intervalsOf), time.name) : 1;
  const start = times.reduce((least, [first]) => Math.min(least, first), Number.POSITIVE_INFINITY);

  const line = {
    rows: [] as number[],
    units: [] as number[],
    steps: [] as number[],
    history: [] as number[],
    stepSize,
  };
  groups.forEach((rows, group) => {
    const number = (line.units.at(-1) ?? -1) + 1;
    let step = Math.round((times[group][0] - start) / stepSize);
    let run = 0;
    rows.forEach((row, place) => {
      const interval = place === 0 ? 0 : (times[group][place] - times[group][place - 1]) / stepSize;
      step += Math.round(interval);
      if (Math.abs(interval - 1) > JITTER || !usable(row)) run = 0;
      if (!usable(row)) return;
      line.rows.push(row);
      line.units.push(number);
      line.steps.push(step);
      line.history.push(run++);
    });
  });
  return line;
}

/** The places of the rows that have `lags` steps before them. */
export function windowsOf({ history }: Pick<Timeline, 'history'>, lags: number): number[] {
  return range(history.length).filter((place) => history[place] >= lags);
}

export function unitCount({ units }: Pick<Timeline, 'units'>): number {
  return (units.at(-1) ?? -1) + 1;
}

/** The values that stood `lag` steps before each of the windows. */
export function shifted(values: ArrayLike<number>, windows: readonly number[], lag: number): Float64Array {
  const out = new Float64Array(windows.length);
  for (let i = 0; i < out.length; i++) out[i] = values[windows[i] - lag];
  return out;
}

function sortByTime(table: Table, { name, values }: Column, rows: number[], hasUnits: boolean): void {
  rows.sort((a, b) => values[a] - values[b]);
  const repeat = rows.findIndex((row, place) => place > 0 && values[row] === values[rows[place - 1]]);
  if (repeat < 0) return;
  const remedy = hasUnits
    ? 'Remove one'
    : `If the table holds several series, name their column with ${setting('unit')}`;
  throw new EspalierError(
    'bad-input',
    `${quote(name)} has the same time${hasUnits ? ', in one unit,' : ''} on ${locateRow(table, rows[repeat - 1])} and ${locateRow(table, rows[repeat])}. ${remedy}, or average the rows of each time with ${setting('bin')}.`,
  );
}

function intervalsOf(times: readonly number[]): number[] {
  return times.slice(1).map((time, place) => time - times[place]);
}

/** The mean of the largest group of nearly equal intervals. */
function stepOf(intervals: readonly number[], name: string): number {
  if (intervals.length === 0) return 1;
  const sorted = Float64Array.from(intervals).sort();
  let commonest = sorted.subarray(0, 0);
  for (let low = 0, high = 0; low < sorted.length; low++) {
    while (high < sorted.length && sorted[high] <= sorted[low] * (1 + JITTER)) high++;
    if (high - low > commonest.length) commonest = sorted.subarray(low, high);
  }
  const step = mean(commonest);
  const offGrid = sorted.filter(
    (interval) => Math.abs(interval / step - Math.max(1, Math.round(interval / step))) > JITTER,
  ).length;
  if (offGrid <= MOST_OFF_GRID * sorted.length) return step;
  throw new EspalierError(
    'bad-input',
    `The times in ${quote(name)} are not evenly spaced: ${offGrid} of ${count(sorted.length, 'interval')} are no multiple of the commonest, ${figure(step)}. Average the rows in bins of a width that you choose, such as ${setting('bin', Number((2 * mean(sorted)).toPrecision(1)))}; for dates it is in days.`,
  );
}
