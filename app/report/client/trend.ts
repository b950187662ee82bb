/** The curve through a scatter, and what is left of an effect when its other causes are allowed for. */
import { dot, mean } from '../../../src/numeric/statistics.ts';
import type { PlotColumn } from '../page-data.ts';

const MOST_GROUPS = 10;
const FEWEST_IN_A_GROUP = 15;
const SWEEPS = 50;

/** Rows in groups of about equal size by value. Equal values stay together, and each category is a group. */
export function groupRows({ values, labels }: PlotColumn): number[][] {
  const isDiscrete = labels !== undefined || new Set(values).size <= MOST_GROUPS;
  const size = isDiscrete ? 1 : Math.max(FEWEST_IN_A_GROUP, values.length / MOST_GROUPS);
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

/** The effect less its other causes' shares in an additive model, found by backfitting. It keeps its mean. */
export function adjust(effect: readonly number[], cause: PlotColumn, others: readonly PlotColumn[]): number[] {
  const smoothers = [cause, ...others].map(smootherOf);
  const level = mean(effect);
  const parts = smoothers.map(() => effect.map(() => 0));
  let residual = effect.map((value) => value - level);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const [k, smooth] of smoothers.entries()) {
      const partial = residual.map((value, row) => value + parts[k][row]);
      parts[k] = smooth(partial);
      residual = partial.map((value, row) => value - parts[k][row]);
    }
  }
  return residual.map((value, row) => level + value + parts[0][row]);
}

/** Least squares on a line that may bend between groups, or on the categories; without the mean. */
function smootherOf(column: PlotColumn): (target: readonly number[]) => number[] {
  const { values, labels } = column;
  const starts = groupRows(column)
    .slice(0, -1)
    .map((rows) => values[rows[0]]);
  const features = starts.map((start) =>
    values.map((value) => (labels ? Number(value === start) : Math.max(0, value - start))),
  );
  const basis: number[][] = [];
  for (const feature of [values.map(() => 1), ...features]) {
    const explained = project(basis, feature);
    const rest = feature.map((value, row) => value - explained[row]);
    const length = Math.sqrt(dot(rest, rest));
    if (length > 1e-8 * Math.sqrt(dot(feature, feature))) basis.push(rest.map((value) => value / length));
  }
  return (target) => project(basis.slice(1), target);
}

function project(basis: readonly number[][], target: readonly number[]): number[] {
  const projection = target.map(() => 0);
  for (const direction of basis) {
    const amount = dot(direction, target);
    for (let row = 0; row < target.length; row++) projection[row] += amount * direction[row];
  }
  return projection;
}
