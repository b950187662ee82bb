/**
 * A rising transform that brings a column near to Gaussian, from Johnson's (1949) families: a logarithm for skew, a
 * logit for bounds, an inverse hyperbolic sine for heavy tails. None depends on the column's units or origin.
 */
import { range } from '#src/numeric/matrix.ts';
import { quantileOfSorted, variance } from '#src/numeric/statistics.ts';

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
  const probes = range(count).map((i) => sorted[Math.round((i * (sorted.length - 1)) / Math.max(1, count - 1))]);
  let best = { transform: IDENTITY, cost: Number.POSITIVE_INFINITY };
  for (const transform of candidates(sorted)) {
    const logSlope = probes.reduce((total, value) => total + transform.logSlope(value), 0) / count;
    const cost = sorted.length * (Math.log(variance(probes.map(transform.apply))) / 2 - logSlope) + transform.price;
    if (Number.isFinite(cost) && cost < best.cost) best = { transform, cost };
  }
  return best.transform;
}

function candidates(sorted: Float64Array): Transform[] {
  const [least, low, middle, high, most] = [0, 0.1, 0.5, 0.9, 1].map((share) => quantileOfSorted(sorted, share));
  const below = MARGINS.map((margin) => least - margin * (middle - least || most - least));
  const above = MARGINS.map((margin) => most + margin * (most - middle || most - least));
  return [
    IDENTITY,
    ...below.flatMap((lower) => above.map((upper) => between(lower, upper))),
    ...CORE_WIDTHS.map((width) => heavyTailed(middle, width * (high - low))),
  ];
}

/** A logit, or a logarithm when one bound is infinite. */
function between(lower: number, upper: number): Transform {
  const log = (distance: number): number => (Number.isFinite(distance) ? Math.log(distance) : 0);
  return {
    apply: (value) => log(value - lower) - log(upper - value),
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
