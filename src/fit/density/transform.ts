/**
 * A rising transform that brings a column near to Gaussian, from Johnson's (1949) families: a logarithm for skew, a
 * logit for bounds, an inverse hyperbolic sine for heavy tails. None depends on the column's units or origin.
 */
import { range } from '#src/numeric/matrix.ts';
import { mean, quantileOfSorted, variance } from '#src/numeric/statistics.ts';

export interface Transform {
  apply(value: number): number;
  logSlope(value: number): number;
  /** Nats to name it. */
  readonly price: number;
}

const IDENTITY: Transform = { apply: (value) => value, logSlope: () => 0, price: 0 };
/** How far a bound lies beyond the extreme value, as a share of the distance from there to the median. */
const MARGINS = [1e-4, 1e-3, 4e-3, 0.015, 0.05, 0.15, 0.5, 2, Number.POSITIVE_INFINITY];
/** Where a tail turns logarithmic, as a share of the distance between the first and last deciles. */
const CORE_WIDTHS = [0.02, 0.06, 0.15, 0.3, 0.6, 1.2];
const PRICE = Math.log(MARGINS.length ** 2 + CORE_WIDTHS.length);
/** The choice is made on this many quantiles. */
const PROBES = 400;

export function chooseTransform(sorted: Float64Array): Transform {
  const count = Math.min(PROBES, sorted.length);
  const probes = Float64Array.from(
    range(count),
    (i) => sorted[Math.round((i * (sorted.length - 1)) / Math.max(1, count - 1))],
  );
  let best = { transform: IDENTITY, cost: Number.POSITIVE_INFINITY };
  const consider = (transform: Transform, images: Float64Array, logSlope: number): void => {
    const cost = sorted.length * (Math.log(variance(images)) / 2 - logSlope) + transform.price;
    if (Number.isFinite(cost) && cost < best.cost) best = { transform, cost };
  };
  consider(IDENTITY, probes, 0);

  const [least, low, middle, high, most] = [0, 0.1, 0.5, 0.9, 1].map((share) => quantileOfSorted(sorted, share));
  // The logarithms of the distances to one bound serve for every choice of the other.
  const boundAt = (bound: number) => {
    const logs = probes.map((value) => finiteLog(Math.abs(value - bound)));
    return { bound, logs, meanLog: mean(logs) };
  };
  const uppers = MARGINS.map((margin) => boundAt(most + margin * (most - middle || most - least)));
  const images = new Float64Array(count);
  for (const lower of MARGINS.map((margin) => boundAt(least - margin * (middle - least || most - least)))) {
    for (const upper of uppers) {
      for (let i = 0; i < count; i++) images[i] = lower.logs[i] - upper.logs[i];
      const logSlope = finiteLog(upper.bound - lower.bound) - lower.meanLog - upper.meanLog;
      if (Number.isFinite(lower.bound) || Number.isFinite(upper.bound))
        consider(between(lower.bound, upper.bound), images, logSlope);
    }
  }
  for (const transform of CORE_WIDTHS.map((width) => heavyTailed(middle, width * (high - low))))
    consider(transform, probes.map(transform.apply), mean(probes.map(transform.logSlope)));
  return best.transform;
}

function finiteLog(distance: number): number {
  return Number.isFinite(distance) ? Math.log(distance) : 0;
}

/** A logit, or a logarithm when one bound is infinite. */
function between(lower: number, upper: number): Transform {
  return {
    apply: (value) => finiteLog(value - lower) - finiteLog(upper - value),
    logSlope: (value) => Math.log(1 / (value - lower) + 1 / (upper - value)),
    price: PRICE,
  };
}

function heavyTailed(centre: number, width: number): Transform {
  return {
    apply: (value) => Math.asinh((value - centre) / width),
    logSlope: (value) => -Math.log(width * width + (value - centre) ** 2) / 2,
    price: PRICE,
  };
}
