/** A numeric variable as something to be coded: how finely it was recorded, and the pieces of its rising transform. */

import { chooseTransform } from '#src/fit/density/transform.ts';
import { normalTail } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, median, variance } from '#src/numeric/statistics.ts';

/** Every array follows the rows in which the variable is coded. */
export interface Response {
  /** Standardised. Code lengths are densities in these units. */
  readonly values: Float32Array;
  /** The usual step between neighbouring values, or zero when there are no ties. */
  readonly resolution: number;
  /**
   * The values, each spread evenly over its step. A flexible density could pile up on tied values and code them in no
   * space at all; on the spread values it bounds the true code length from above.
   */
  readonly spread: Float32Array;
  /** The transformed value of a row lies `offsets` into the segment `segments`. Each segment gets a slope of its own. */
  readonly segments: Uint8Array;
  readonly offsets: Float32Array;
  readonly widths: Float64Array;
  /** The rows in each segment. */
  readonly counts: Float64Array;
  /** Nats for the fixed transform, less the logarithm of its Jacobian. */
  readonly transformCost: number;
  /** Each row's part of that Jacobian. */
  readonly logJacobians: Float32Array;
  readonly isTransformed: boolean;
}

/** Fewer ties than this share are chance, or rounding too fine to matter. */
const NEGLIGIBLE_TIES = 0.01;
/** The segments grow as the cube root of the rows, as a histogram's bins should, and reach this many at 2,500 rows. */
const MOST_SEGMENTS = 14;
/** A value held by this share of the rows gets a segment to itself. */
const HEAVY_SHARE = 0.1;
const LEAST_ROWS_IN_SEGMENT = 5;

export function responseOf(values: Float32Array): Response {
  const runs = runsOf(Float64Array.from(values).sort());
  const resolution = resolutionOf(runs, values.length);
  const spread = resolution > 0 ? values.map((value, i) => value + resolution * (dither(i) - 0.5)) : values;
  const sorted = Float64Array.from(spread).sort();
  const transform = chooseTransform(sorted);
  const transformed = Float64Array.from(spread, transform.apply);
  const scale = Math.sqrt(variance(transformed)) || 1;

  const knots = knotsOf(sorted, runs, resolution);
  const starts = knots.map((knot) => transform.apply(knot) / scale);
  const segments = Uint8Array.from(spread, (value) =>
    Math.min(
      knots.length - 2,
      knots.findLastIndex((knot) => knot <= value),
    ),
  );
  const counts = new Float64Array(knots.length - 1);
  for (const segment of segments) counts[segment]++;
  const logJacobians = Float64Array.from(spread, transform.logSlope);
  const logJacobian = values.length * (mean(logJacobians) - Math.log(scale));
  return {
    values,
    resolution,
    spread,
    segments,
    offsets: Float32Array.from(transformed, (value, i) => value / scale - starts[segments[i]]),
    widths: counts.map((_, segment) => starts[segment + 1] - starts[segment]),
    counts,
    transformCost: transform.price - logJacobian,
    logJacobians: Float32Array.from(logJacobians, (logSlope) => logSlope - Math.log(scale)),
    isTransformed: transform.price > 0,
  };
}

/** Numbers between 0 and 1 that cover the interval evenly: multiples of the golden ratio. The rows are shuffled already. */
export function dither(row: number): number {
  return (row * ((Math.sqrt(5) - 1) / 2)) % 1;
}

interface Run {
  readonly value: number;
  count: number;
}

function runsOf(sorted: Float64Array): Run[] {
  const runs: Run[] = [];
  for (const value of sorted) {
    if (runs.at(-1)?.value === value) runs[runs.length - 1].count++;
    else runs.push({ value, count: 1 });
  }
  return runs;
}

/** The median, over tied rows, of the distance to the nearest other value. */
function resolutionOf(runs: readonly Run[], rows: number): number {
  if (runs.length > (1 - NEGLIGIBLE_TIES) * rows) return 0;
  if (runs.length === 1) return 1;
  const gaps = runs.flatMap(({ value, count }, i) => {
    const below = value - (runs[i - 1]?.value ?? Number.NEGATIVE_INFINITY);
    const above = (runs[i + 1]?.value ?? Number.POSITIVE_INFINITY) - value;
    return new Array<number>(count - 1).fill(Math.min(below, above));
  });
  // Any finer and the spread would be lost in float32.
  return Math.max(median(gaps), 1e-4);
}

/** Quantiles that lie evenly for a Gaussian, and the edges of heavy ties. The first and last are the extremes. */
function knotsOf(sorted: Float64Array, runs: readonly Run[], resolution: number): number[] {
  const rows = sorted.length;
  const wanted = Math.min(MOST_SEGMENTS, Math.round(Math.cbrt(rows)));
  const reach = Math.sqrt(Math.log(rows));
  const heavy = runs.filter(({ count }) => count > Math.max(1, HEAVY_SHARE * rows));
  const inner = [
    ...range(wanted - 1)
      .map((k) => sorted[Math.floor(rows * normalTail(reach * (1 - (2 * (k + 1)) / wanted)))])
      .filter((knot) => heavy.every(({ value }) => Math.abs(knot - value) > resolution / 2)),
    ...heavy.flatMap(({ value }) => [value - resolution / 2, value + resolution / 2]),
  ].sort((a, b) => a - b);

  const knots = [sorted[0]];
  let passed = 0;
  for (const knot of inner) {
    let below = passed;
    while (below < rows && sorted[below] < knot) below++;
    if (Math.min(below - passed, rows - below) < LEAST_ROWS_IN_SEGMENT || knot >= sorted[rows - 1]) continue;
    knots.push(knot);
    passed = below;
  }
  return [...knots, sorted[rows - 1]];
}

/** Into zeros, at `start + row·rowStep + ramp·rampStep`. Any sum of the ramps with positive slopes is a rising transform. */
export function writeRamps(
  response: Response,
  out: Float64Array,
  start: number,
  rowStep: number,
  rampStep: number,
): void {
  const { segments, offsets, widths } = response;
  for (let i = 0; i < segments.length; i++) {
    const at = start + i * rowStep;
    for (let passed = 0; passed < segments[i]; passed++) out[at + passed * rampStep] = widths[passed];
    out[at + segments[i] * rampStep] = offsets[i];
  }
}

/** Writes the transform whose slope in each segment is `warp`; without one, the spread values themselves. */
export function writeWarped(response: Response, warp: Float64Array | undefined, out: Float64Array): Float64Array {
  const { spread, segments, offsets, widths } = response;
  if (!warp) {
    out.set(spread);
    return out;
  }
  const starts = new Float64Array(widths.length);
  for (let segment = 1; segment < widths.length; segment++)
    starts[segment] = starts[segment - 1] + warp[segment - 1] * widths[segment - 1];
  for (let i = 0; i < out.length; i++) out[i] = starts[segments[i]] + warp[segments[i]] * offsets[i];
  return out;
}
