/** What a column's observed cells say of it: which values a fill may take, and its terms in a regression. */
import { poolLevels } from '#src/fit/encoding.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { mean, sortedDistinct, variance } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';

export interface Coding {
  /** How many of the terms are straight: the standardised number, or an indicator for each class but the first. */
  readonly straight: number;
  /** With a number's hinges, which follow. */
  readonly width: number;
  readonly centre: number;
  readonly spread: number;
  readonly lowest: number;
  readonly highest: number;
  /** Present when the values are labels or pile up, as counts, ratings and zeros do. Those are drawn by class. */
  readonly classes?: Classes;
  writeTerms(value: number, out: Float64Array, at: number): void;
  /** The nearest value that the column could hold. */
  snap(value: number): number;
}

export interface Classes {
  readonly isOrdered: boolean;
  /** The observed cells of each class. */
  readonly members: readonly (readonly number[])[];
  classOf(value: number): number;
}

/** Enough to follow a curve with two turns. Not tuned. */
const HINGES = 5;
/** A value that this share of the cells hold is a heap, which no density describes. */
const HEAP_SHARE = 0.05;
/** Finer classes would have too few rows each in a table of usual length. */
const MOST_CLASSES = 20;
/** A column is taken to be rounded when fewer than this share of its cells differ. */
const ROUNDED_BELOW = 0.9;

export function codingsOf({ columns, levels, filled }: Dataset): Coding[] {
  return columns.map((column, j) => {
    const mask = filled?.[j];
    const observed = mask ? column.filter((_, row) => !mask[row]) : column;
    return levels[j] > 2 ? codeLabels(observed, levels[j]) : codeNumbers(observed.toSorted());
  });
}

export function drawMember({ members }: Classes, random: Random): number {
  const cells = members[random.integer(members.length)];
  return cells[random.integer(cells.length)];
}

/** How many of the rising `cuts` are below `value`. */
export function countBelow(cuts: ArrayLike<number>, value: number): number {
  let [low, high] = [0, cuts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cuts[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function codeLabels(values: Float64Array, levels: number): Coding {
  const { ranks, size } = poolLevels({ values, levels }, MOST_CLASSES);
  const classOf = (level: number): number => ranks[level];
  const width = Math.max(1, size - 1);
  return {
    straight: width,
    width,
    centre: 0,
    spread: 1,
    lowest: 0,
    highest: levels - 1,
    classes: { isOrdered: false, members: membersOf(values, size, classOf), classOf },
    writeTerms(level, out, at) {
      for (let k = 0; k < width; k++) out[at + k] = ranks[level] === k + 1 ? 1 : 0;
    },
    snap: (level) => level,
  };
}

function codeNumbers(sorted: Float64Array): Coding {
  const distinct = sortedDistinct(sorted);
  const [lowest, highest] = [sorted[0], sorted[sorted.length - 1]];
  const [centre, spread] = [mean(sorted), Math.sqrt(variance(sorted)) || 1];
  const quantiles = range(HINGES).map((k) => sorted[Math.floor(((k + 1) * sorted.length) / (HINGES + 1))]);
  const knots = [...new Set(quantiles)].filter((knot) => knot > lowest && knot < highest);
  const isRounded = distinct.length < ROUNDED_BELOW * sorted.length || distinct.every(Number.isInteger);
  return {
    straight: 1,
    width: 1 + knots.length,
    centre,
    spread,
    lowest,
    highest,
    classes: orderedClasses(sorted, distinct),
    writeTerms(value, out, at) {
      out[at] = (value - centre) / spread;
      for (let k = 0; k < knots.length; k++) out[at + 1 + k] = Math.abs(value - knots[k]) / spread;
    },
    snap(value) {
      if (value <= lowest || value >= highest) return value <= lowest ? lowest : highest;
      if (!isRounded) return value;
      const above = countBelow(distinct, value);
      return distinct[above] - value < value - distinct[above - 1] ? distinct[above] : distinct[above - 1];
    },
  };
}

/** Runs of neighbouring values with about equal shares, each heap by itself. Nothing if there is no heap. */
function orderedClasses(sorted: Float64Array, distinct: Float64Array): Classes | undefined {
  const starts = [...Array.from(distinct, (value) => countBelow(sorted, value)), sorted.length];
  const isHeap = (k: number): boolean => starts[k + 1] - starts[k] > Math.max(2, HEAP_SHARE * sorted.length);
  if (distinct.length > 2 && !distinct.some((_, k) => isHeap(k))) return undefined;
  const tops: number[] = [];
  for (let k = 0, start = 0; k < distinct.length - 1; k++) {
    const isFull = starts[k + 1] - start >= sorted.length / MOST_CLASSES;
    if (distinct.length > MOST_CLASSES && !isFull && !isHeap(k + 1)) continue;
    tops.push(distinct[k]);
    start = starts[k + 1];
  }
  const classOf = (value: number): number => countBelow(tops, value);
  return { isOrdered: true, members: membersOf(sorted, tops.length + 1, classOf), classOf };
}

function membersOf(values: Float64Array, size: number, classOf: (value: number) => number): number[][] {
  const members = range(size).map((): number[] => []);
  for (const value of values) members[classOf(value)].push(value);
  return members;
}
