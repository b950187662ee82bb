/**
 * Notices that a table's rows are not independent: they are steps in time, or repeated measurements of some units.
 * One such column does no harm to a test of independence, so it takes two to give a warning.
 */
import { setting } from '#src/errors.ts';
import { principalComponents } from '#src/numeric/eigen.ts';
import { fromColumns, range } from '#src/numeric/matrix.ts';
import { gram, multiplyVector } from '#src/numeric/products.ts';
import { countDistinct, dot, mean, standardise, sum, variance } from '#src/numeric/statistics.ts';
import { DATES } from '#src/table/read/column-kind.ts';
import type { Column, Table } from '#src/table/table.ts';
import { count, listNames, quote } from '#src/wording.ts';

/** A column's ranks. */
type Ranked = Pick<Column, 'name' | 'values'>;

/** These bound the work. */
const MOST_ROWS = 5000;
const MOST_COLUMNS = 60;
/**
 * A correlation between rows must be this large, and this many standard errors. At 0.25 in two columns, the variance
 * of their correlation is 13% more than a test assumes.
 */
const NOTABLE = 0.25;
const STANDARD_ERRORS = 4;
/**
 * The likeness that must be left without the first component, in a table without dates. Where names or groups explain
 * the order, like is often listed with like. Chosen by looking at 160 real tables.
 */
const LASTING = { unexplained: 0.35, explained: 0.5 };
/** Neighbouring rows are compared with rows this far apart, or a fiftieth of the table if that is less. */
const FAR = 10;
/** A column that moves one way this often, or moves this seldom, is what the table is sorted or grouped by. */
const ONE_WAY = 0.85;
const SELDOM = 0.1;
const MOST_SETTINGS = 20;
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
  const serial = unit ? [] : findSerial(table, numbers);
  if (unit) {
    warn(
      `${quote(unit.name)} looks like a unit that was measured repeatedly: its ${count(unit.units, 'value')} recur, and rows that share one are alike. That makes false edges. Pass ${setting('unit', unit.name)} with ${setting('lags', 'auto')}, or with ${setting('lags', 0)} if a unit's rows have no order.`,
    );
  } else if (serial.length > 0) {
    warn(
      `Each row resembles the last in ${listNames(serial.sort(), 4)}, so the rows are not independent, which makes false edges. If they are steps in time, pass ${setting('lags', 'auto')}.`,
    );
  }
}

/**
 * The names of the columns in which each row resembles the last. Sorting a table, by a column or by something outside
 * it, does that too, but all such columns then follow one thing. In a series the likeness outlasts taking that out.
 */
function findSerial(table: Table, numbers: readonly Ranked[]): string[] {
  const isNotable = (values: Float64Array, least: number): boolean =>
    likenessToLast(values) > Math.max(least, STANDARD_ERRORS / Math.sqrt(values.length));
  const serial = numbers.filter(
    ({ values }) => !isSeldomMoving(values) && !isOneWay(values) && isNotable(values, NOTABLE),
  );
  if (serial.length < 2 || numbers.filter(({ values }) => isFactor(values)).length >= numbers.length / 2) return [];
  if (hasLeader(serial.map(({ values }) => filledAndStandardised(values)))) return serial.map(({ name }) => name);
  const isDated = table.columns.some(({ unusable }) => unusable?.startsWith(DATES));
  const least = isDated ? NOTABLE : table.columns.some(explainsOrder) ? LASTING.explained : LASTING.unexplained;
  const rests = withoutFirstComponent(serial.map(({ values }) => values));
  return rests.filter((rest) => isNotable(rest, least)).length >= 2 ? serial.map(({ name }) => name) : [];
}

function changesOver(values: Float64Array, lag: number): Float64Array {
  return values
    .subarray(lag)
    .map((value, row) => value - values[row])
    .filter((change) => !Number.isNaN(change));
}

function movesOf(values: Float64Array): Float64Array {
  return changesOver(values, 1).filter((change) => change !== 0);
}

function isSeldomMoving(values: Float64Array): boolean {
  return movesOf(values).length < SELDOM * values.length;
}

function isOneWay(values: Float64Array): boolean {
  const moves = movesOf(values);
  const rises = moves.filter((move) => move > 0).length;
  return Math.max(rises, moves.length - rises) > ONE_WAY * moves.length;
}

/** A few settings, each held for a run of rows, as when an experiment goes through a grid. */
function isFactor(values: Float64Array): boolean {
  const levels = countDistinct(values.filter(Number.isFinite), MOST_SETTINGS + 1);
  return levels > 2 && levels <= MOST_SETTINGS && movesOf(values).length < values.length / 3;
}

/** Whether the column gives each row a name, or the rows are sorted into groups by it. */
function explainsOrder({ values, labels, unusable }: Column): boolean {
  if (unusable || (labels && labels.length > values.length / 2)) return true;
  const first = values.subarray(0, MOST_ROWS);
  const moves = movesOf(first).length;
  return moves > 0 && moves < first.length / 3 && (labels ? moves < labels.length : isOneWay(first));
}

/**
 * About the correlation of neighbouring rows, less that of rows further apart: in a series the likeness fades. A value
 * that is merely repeated, as in a design or a family, does not count, unless the column has only two.
 */
function likenessToLast(values: Float64Array): number {
  const isBinary = countDistinct(values.filter(Number.isFinite), 3) < 3;
  const meanSquare = (lag: number): number => {
    const changes = changesOver(values, lag).filter((change) => isBinary || change !== 0);
    return dot(changes, changes) / changes.length;
  };
  const far = Math.max(3, Math.min(FAR, Math.floor(values.length / 25)));
  // Several distances, so that a column which goes round a short cycle does not count.
  return 1 - meanSquare(1) / Math.min(...range(3).map((more) => meanSquare(far + more)));
}

function filledAndStandardised(values: Float64Array): Float64Array {
  const centre = mean(values.filter(Number.isFinite));
  return standardise(values.map((value) => (Number.isNaN(value) ? centre : value)));
}

/** Whether one column foretells the next row of another far better than the reverse. Mere order has no such arrow. */
function hasLeader(columns: readonly Float64Array[]): boolean {
  const rows = columns[0].length;
  const foretells = (a: Float64Array, b: Float64Array): number => dot(a.subarray(0, -1), b.subarray(1)) / rows;
  const least = Math.max(NOTABLE, STANDARD_ERRORS * Math.sqrt(2 / rows));
  return columns.some((a) => columns.some((b) => foretells(a, b) - foretells(b, a) > least));
}

function withoutFirstComponent(columns: readonly Float64Array[]): Float64Array[] {
  const standardised = columns.map(filledAndStandardised);
  const matrix = fromColumns(standardised);
  const [{ direction }] = principalComponents(gram(matrix));
  const scores = multiplyVector(matrix, Float64Array.from(direction));
  return standardised.map((values, j) => values.map((value, row) => value - direction[j] * scores[row]));
}

/** Of the columns that could name units, the one whose units matter in most others. */
function findUnit(table: Table, numbers: readonly Ranked[]): { name: string; units: number } | undefined {
  const found = table.columns.slice(0, MOST_COLUMNS).flatMap(({ name, values, labels }) => {
    const groups = groupsOf(values.subarray(0, MOST_ROWS), !labels);
    if (!groups) return [];
    const alike = numbers.filter((other) => other.name !== name && differsByUnit(other.values, groups, !labels)).length;
    return alike >= 2 ? { name, alike, units: new Set(values.filter((value) => !Number.isNaN(value))).size } : [];
  });
  return found.sort((a, b) => b.alike - a.alike || b.units - a.units)[0];
}

/** The rows of each value, in rising order of value, if the column could name units. */
function groupsOf(values: Float64Array, isNumbered: boolean): number[][] | undefined {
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
  // Numbers that recur here and there, and are no count from one unit to the next, are prices or sizes.
  const span = Math.max(...byValue.keys()) - Math.min(...byValue.keys());
  if (isNumbered && !isLaidOut && span > 2 * groups.length) return undefined;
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
