/** The curve through a scatter, and what is left of an effect when its other causes are allowed for. */
import { dot, mean } from '#src/numeric/statistics.ts';
import type { PlotColumn } from '../plot-data.ts';

const MOST_GROUPS = 6;
const FEWEST_IN_A_GROUP = 15;
const FEW_VALUES = 10;
const ROWS_A_TERM = 20;
const NEGLIGIBLE = 1e-8;

/** Rows in groups of about equal size by value. Equal values stay together, and each category is a group. */
export function groupRows({ values, labels }: PlotColumn, most = MOST_GROUPS): number[][] {
  const isDiscrete = labels !== undefined || new Set(values).size <= FEW_VALUES;
  const size = isDiscrete ? 1 : Math.max(FEWEST_IN_A_GROUP, values.length / most);
  const rows = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const groups: number[][] = [[]];
  for (const [rank, row] of rows.entries()) {
    const group = groups[groups.length - 1];
    const isFull = group.length >= size && rows.length - rank >= size / 2;
    if (isFull && values[row] !== values[rows[rank - 1]]) groups.push([row]);
    else group.push(row);
  }
  return groups;
}

export function groupMeans(groups: readonly number[][], values: readonly number[]): number[] {
  return groups.map((rows) => mean(rows.map((row) => values[row])));
}

/**
 * The effect less its other causes' shares in an additive least-squares fit, so that its trend is this cause's own.
 * It keeps its mean.
 */
export function adjust(effect: readonly number[], cause: PlotColumn, others: readonly PlotColumn[]): number[] {
  const pieces = Math.max(1, Math.min(MOST_GROUPS, Math.floor(effect.length / ROWS_A_TERM / (others.length + 1))));
  const none = effect.map(() => 0);
  const terms = [
    ...[effect.map(() => 1), ...others.flatMap((other) => featuresOf(other, pieces))].map((whole) => ({
      whole,
      own: none,
    })),
    ...featuresOf(cause, pieces).map((whole) => ({ whole, own: whole })),
  ];
  // Gram-Schmidt, in which each direction remembers how much of it is made of the cause.
  const basis: Term[] = [];
  for (const term of terms) {
    const { whole, own } = takeOut(basis, term);
    const length = Math.sqrt(dot(whole, whole));
    if (length <= NEGLIGIBLE * Math.sqrt(dot(term.whole, term.whole))) continue;
    basis.push({ whole: whole.map((value) => value / length), own: own.map((value) => value / length) });
  }
  const { whole: residual, own: lessCause } = takeOut(basis, { whole: effect, own: none });
  const level = mean(effect) + mean(lessCause);
  return residual.map((value, row) => level + value - lessCause[row]);
}

interface Term {
  readonly whole: readonly number[];
  readonly own: readonly number[];
}

function takeOut(basis: readonly Term[], term: Term): Term {
  const [whole, own] = [[...term.whole], [...term.own]];
  for (const direction of basis) {
    const amount = dot(direction.whole, whole);
    for (let row = 0; row < whole.length; row++) {
      whole[row] -= amount * direction.whole[row];
      own[row] -= amount * direction.own[row];
    }
  }
  return { whole, own };
}

/** A line that may bend between its pieces, or an indicator for each category. */
function featuresOf(column: PlotColumn, pieces: number): number[][] {
  const { values, labels } = column;
  const starts = groupRows(column, pieces).map((rows) => values[rows[0]]);
  return starts.map((start) => values.map((value) => (labels ? Number(value === start) : Math.max(0, value - start))));
}
