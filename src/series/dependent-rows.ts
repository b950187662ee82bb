/**
 * Notices that a table's rows are not independent: they are steps in time, or repeated measurements of some units.
 * One such column does no harm to a test of independence, so it takes two to give a warning.
 */
import { setting } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, sum, variance } from '#src/numeric/statistics.ts';
import type { Column, Table } from '#src/table/table.ts';
import { count, listNames, quote } from '#src/wording.ts';

/** These bound the work. */
const MOST_ROWS = 5000;
const MOST_COLUMNS = 60;
/**
 * A correlation between rows must be this large, and this many standard errors. At 0.25 in two columns, the variance
 * of their correlation is 13% more than a test assumes.
 */
const NOTABLE = 0.25;
const STANDARD_ERRORS = 4;
/** Neighbouring rows are compared with rows this far apart, or a fiftieth of the table if that is less. */
const FAR = 10;
/** A column that moves one way this often, or moves this seldom, is what the table is sorted or grouped by. */
const ONE_WAY = 0.85;
const SELDOM = 0.1;
/** Fewer values make an ordinary category. More are needed when the rows are neither grouped nor equally many. */
const FEWEST_UNITS = { laidOut: 8, scattered: 25 };

/** `names` are the columns that are variables. */
export function warnOfDependentRows(table: Table, names: readonly string[], warn: (message: string) => void): void {
  const wanted = new Set(names);
  const numbers = table.columns
    .filter(({ name, labels }) => wanted.has(name) && (labels?.length ?? 0) <= 2)
    .slice(0, MOST_COLUMNS)
    .map(({ name, values }) => ({ name, values: ranksOf(values.subarray(0, MOST_ROWS)) }));
  const unit = findUnit(table, numbers);
  const serial = numbers.filter(({ values }) => resemblesLast(values)).map(({ name }) => name);
  if (unit) {
    warn(
      `${quote(unit.name)} looks like a unit that was measured repeatedly: its ${count(unit.units, 'value')} recur, and rows that share one are alike. That makes false edges. Pass ${setting('unit', unit.name)} with ${setting('lags', 'auto')}, or with ${setting('lags', 0)} if a unit's rows have no order.`,
    );
  } else if (serial.length >= 2) {
    warn(
      `Each row resembles the last in ${listNames(serial.sort(), 4)}, so the rows are not independent, which makes false edges. If they are steps in time, pass ${setting('lags', 'auto')}.`,
    );
  }
}

/** In a table that is merely sorted, a row is as like the tenth before it as the last. In a series the likeness fades. */
function resemblesLast(ranks: Float64Array): boolean {
  const changes = (lag: number): Float64Array =>
    ranks
      .subarray(lag)
      .map((rank, row) => rank - ranks[row])
      .filter((change) => !Number.isNaN(change));
  const near = changes(1);
  const [rises, falls] = [1, -1].map((sign) => near.filter((change) => sign * change > 0).length);
  if (rises + falls < SELDOM * near.length || Math.max(rises, falls) > ONE_WAY * (rises + falls)) return false;
  const far = changes(Math.max(2, Math.min(FAR, Math.floor(ranks.length / 50))));
  const [nearSquare, farSquare] = [near, far].map((each) => mean(each.map((change) => change * change)));
  return 1 - nearSquare / farSquare > Math.max(NOTABLE, STANDARD_ERRORS / Math.sqrt(near.length));
}

/** Of the columns that could name units, the one whose units matter in most others. */
function findUnit(
  table: Table,
  numbers: readonly Pick<Column, 'name' | 'values'>[],
): { name: string; units: number } | undefined {
  const found = table.columns.slice(0, MOST_COLUMNS).flatMap(({ name, values, labels }) => {
    const groups = groupsOf(values.subarray(0, MOST_ROWS));
    if (!groups) return [];
    const alike = numbers.filter((other) => other.name !== name && differsByUnit(other.values, groups, !labels)).length;
    return alike >= 2 ? { name, alike, units: new Set(values.filter((value) => !Number.isNaN(value))).size } : [];
  });
  return found.sort((a, b) => b.alike - a.alike || b.units - a.units)[0];
}

/** The rows of each value, in rising order of value, if the column could name units. */
function groupsOf(values: Float64Array): number[][] | undefined {
  const byValue = new Map<number, number[]>();
  for (const [row, value] of values.entries()) {
    if (Number.isNaN(value)) continue;
    if (!Number.isInteger(value)) return undefined;
    if (!byValue.get(value)?.push(row)) byValue.set(value, [row]);
  }
  const groups = [...byValue].sort(([a], [b]) => a - b).map(([, rows]) => rows);
  const share = (holds: (rows: number[]) => boolean): number => groups.filter(holds).length / groups.length;
  const usual = groups.map((rows) => rows.length).sort((a, b) => a - b)[groups.length >> 1];
  const isLaidOut =
    share((rows) => rows[rows.length - 1] - rows[0] < rows.length) > ONE_WAY ||
    share((rows) => rows.length === usual) > ONE_WAY;
  return usual >= 2 && groups.length >= FEWEST_UNITS[isLaidOut ? 'laidOut' : 'scattered'] ? groups : undefined;
}

/**
 * Whether the intraclass correlation is notable. If the units are numbered, their means must also be unrelated to
 * their numbers: those of an age or a year change smoothly, so that neighbours differ less than any two.
 */
function differsByUnit(ranks: Float64Array, groups: readonly number[][], isNumbered: boolean): boolean {
  const cells = groups
    .map((rows) => rows.map((row) => ranks[row]).filter((rank) => !Number.isNaN(rank)))
    .filter((own) => own.length >= 2);
  const degrees = sum(cells.map((own) => own.length - 1));
  const within = sum(cells.map((own) => own.length * variance(own))) / degrees;
  const means = cells.map(mean);
  const steps = range(cells.length).slice(1);
  const chance = mean(steps.map((k) => within / cells[k].length + within / cells[k - 1].length)) / 2;
  const apart = mean(steps.map((k) => (means[k] - means[k - 1]) ** 2)) / 2;
  const between = apart - chance;
  const isSmooth = isNumbered && apart < variance(means) / 2;
  const isClear = apart > chance * (1 + STANDARD_ERRORS * Math.sqrt(3 / cells.length + 2 / degrees));
  return !isSmooth && isClear && between > NOTABLE * (between + within);
}

/** Ties share their mean rank, and a missing cell stays missing. */
function ranksOf(values: Float64Array): Float64Array {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const ranks = new Map<number, number>();
  for (const [place, value] of sorted.entries()) ranks.set(value, (ranks.get(value) ?? place - 0.5) + 0.5);
  return values.map((value) => ranks.get(value) ?? Number.NaN);
}
