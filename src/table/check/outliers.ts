/** Values that may not be what they seem. They are pointed out and left as they are, since they may also be real. */
import { setting } from '#src/errors.ts';
import { countDistinct, mean, variance } from '#src/numeric/statistics.ts';
import { count, quote } from '#src/wording.ts';
import type { Finding } from '../findings.ts';
import { type Column, locateRow, type Table } from '../table.ts';

/** Fewer different values than this have no range to speak of. */
const FEWEST_VALUES = 10;
/** A wild cell lies this many ranges of the other cells away from them. Set above the long tail of the Sachs proteins. */
const WILD_DISTANCE = 10;
const FEWEST_ROWS = 30;
/** More far cells than this are a heavy tail or a second group. */
const MOST_WILD = 3;
/** Zeros are a heap apart when the other values' mean is this many of their standard deviations above zero: further than any of them would fall. */
const HEAP_DISTANCE = 3.8;
const FEWEST_ZEROS = 3;
/** More zeros than this share are more likely "none" than "not measured". */
const MOST_ZEROS = 0.3;

/** Of the cells that are not missing. */
export function extremesOf(values: Float64Array): { lowest: number; highest: number; cells: number } {
  let [lowest, highest, cells] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
    if (!Number.isNaN(value)) cells++;
  }
  return { lowest, highest, cells };
}

export function findOutliers(table: Table, columns: readonly Column[]): Finding[] {
  const numbers = columns.filter(({ labels, type, isAsWritten }) => !labels && type !== 'categorical' && !isAsWritten);
  const ends = numbers.map(({ values }) => endsOf(values));
  const heaped = numbers.filter(
    (column, j) => ends[j].low[FEWEST_ZEROS - 1] === 0 && ends[j].low[0] === 0 && hasZeroHeap(column),
  );
  const wild = numbers.flatMap((column, j) =>
    heaped.includes(column) ? [] : wildCells(column, ends[j]).map((value) => ({ column, value })),
  );
  const remedy = (cells: readonly string[]): string => setting('read.missing', cells.toSorted().slice(0, 5));
  const sayZeros: Finding['say'] = (places) =>
    `Zeros lie far below all the other values of ${places}. If 0 means "not measured", pass ${remedy(heaped.map(({ name }) => `${name}=0`))}.`;
  const sayWild: Finding['say'] = (places, _first, amount) =>
    `${amount > 1 ? 'Some cells lie' : 'A cell lies'} far from all the others of ${amount > 1 ? 'their' : 'its'} column, and can make or hide an edge: ${places}. ` +
    `If ${amount > 1 ? 'they are wrong, correct them' : 'it is wrong, correct it'} or pass ${remedy(wild.map(({ column, value }) => `${column.name}=${value}`))}.`;
  return [
    ...heaped.map(({ name, values }) => ({
      say: sayZeros,
      column: name,
      place: `${quote(name)} (${count(values.filter((value) => value === 0).length, 'cell')})`,
    })),
    ...wild.map(({ column: { name, values }, value }) => ({
      say: sayWild,
      column: name,
      place: `${value} in ${quote(name)} on ${locateRow(table, values.indexOf(value))}`,
    })),
  ];
}

interface Ends {
  /** The lowest few values, rising. */
  readonly low: readonly number[];
  /** The highest few, falling. */
  readonly high: readonly number[];
}

function endsOf(values: Float64Array): Ends {
  const low = new Array<number>(MOST_WILD + 1).fill(Number.POSITIVE_INFINITY);
  const high = new Array<number>(MOST_WILD + 1).fill(Number.NEGATIVE_INFINITY);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value < low[MOST_WILD]) low.fill(value, MOST_WILD).sort((a, b) => a - b);
    if (value > high[MOST_WILD]) high.fill(value, MOST_WILD).sort((a, b) => b - a);
  }
  return { low, high };
}

function wildCells({ values }: Column, { low, high }: Ends): number[] {
  const beyond = (end: readonly number[], opposite: number): number[] => {
    const isGap = (inner: number, k: number): boolean =>
      k > 0 && Math.abs(end[k - 1] - inner) > WILD_DISTANCE * Math.abs(inner - opposite);
    return end.slice(0, Math.max(0, end.findLastIndex(isGap)));
  };
  const far = [...new Set([...beyond(high, low[MOST_WILD]), ...beyond(low, high[MOST_WILD])])];
  return far.length > 0 &&
    low[MOST_WILD] < high[MOST_WILD] &&
    values.length >= FEWEST_ROWS &&
    countDistinct(values, FEWEST_VALUES) >= FEWEST_VALUES / 2
    ? far
    : [];
}

function hasZeroHeap({ values }: Column): boolean {
  const others = values.filter((value) => value > 0);
  const zeros = extremesOf(values).cells - others.length;
  if (zeros > MOST_ZEROS * values.length || countDistinct(others, FEWEST_VALUES) < FEWEST_VALUES) return false;
  const spread = Math.sqrt(variance(others));
  return mean(others) > HEAP_DISTANCE * spread && extremesOf(others).lowest > spread;
}
