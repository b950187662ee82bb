/** 95% intervals from estimates, and from several graphs' estimates together. */
import { normalQuantile, normalTail } from '#src/numeric/distributions.ts';
import { mean, variance } from '#src/numeric/statistics.ts';

export type Interval = readonly [low: number, high: number];

export interface Estimate {
  readonly value: number;
  /** A standard error, widened so that the normal 95% interval allows for its own uncertainty. */
  readonly error: number;
}

const TAIL = 0.025;
const Z = normalQuantile(1 - TAIL);
const HALVINGS = 50;

/** Widens a standard error by Student's quantile over the normal one (Abramowitz and Stegun 26.7.5). */
export function allowForDegrees(error: number, degrees: number): number {
  const inverse = 1 / Math.max(degrees, 2);
  const terms = [
    (Z ** 2 + 1) / 4,
    (5 * Z ** 4 + 16 * Z ** 2 + 3) / 96,
    (3 * Z ** 6 + 19 * Z ** 4 + 17 * Z ** 2 - 15) / 384,
  ];
  return error * terms.reduce((factor, term, k) => factor + term * inverse ** (k + 1), 1);
}

/** Rubin's rules, for estimates from several fillings of a table's gaps. */
export function poolFillings(estimates: readonly Estimate[]): Estimate {
  const count = estimates.length;
  if (count === 1) return estimates[0];
  const values = estimates.map(({ value }) => value);
  const between = (variance(values) * (count + 1)) / (count - 1);
  const total = mean(estimates.map(({ error }) => error ** 2)) + between;
  const degrees = between > 0 ? (count - 1) * (total / between) ** 2 : Number.POSITIVE_INFINITY;
  return { value: mean(values), error: allowForDegrees(Math.sqrt(total), degrees) };
}

/** The least interval that holds each estimate's own. */
export function spanningInterval(estimates: readonly Estimate[]): Interval {
  return [
    Math.min(...estimates.map(({ value, error }) => value - Z * error)),
    Math.max(...estimates.map(({ value, error }) => value + Z * error)),
  ];
}

/**
 * Each graph gives an estimate for each way to direct its open edges. The low end is the 2.5% point of an equal
 * mixture of the graphs, each counted by its lowest estimate, and the high end likewise.
 */
export function mixtureInterval(graphs: readonly (readonly Estimate[])[]): Interval {
  const mirrored = graphs.map((estimates) => estimates.map(({ value, error }) => ({ value: -value, error })));
  return [lowEnd(graphs), -lowEnd(mirrored)];
}

function lowEnd(graphs: readonly (readonly Estimate[])[]): number {
  const shareBelow = (bound: number, { value, error }: Estimate): number =>
    error > 0 ? normalTail((value - bound) / error) : Number(value <= bound);
  const all = graphs.flat();
  let low = Math.min(...all.map(({ value, error }) => value - (Z + 1) * error));
  let high = Math.max(...all.map(({ value }) => value));
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    const share = mean(graphs.map((estimates) => Math.max(...estimates.map((each) => shareBelow(middle, each)))));
    if (share < TAIL) low = middle;
    else high = middle;
  }
  // A graph without a path puts all its weight on one value, which the halving can only approach.
  return all.find(({ value, error }) => error === 0 && low <= value && value <= high)?.value ?? low;
}
