/**
 * Codes residuals with the best of a fixed list of densities. A fixed list cannot overfit: naming a shape is its whole
 * price. The residuals are counted on a grid once, after which every shape is one dot product.
 */
import { LOG_TWO_PI, normalQuantile } from '#src/numeric/distributions.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { multiplyVector } from '#src/numeric/products.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import { quickNormalTail } from './normal-table.ts';

type LogDensity = (x: number) => number;

/** The grid, in mean absolute deviations. Beyond it the density falls as 1/x². */
const REACH = 8;
const STEP = 0.08;
const POINTS = 2 * Math.round(REACH / STEP) + 1;
/** Every shape leaves this share to a Cauchy density, so that no single residual costs without limit. */
const OUTLIER_SHARE = 5e-4;

const POWERS = [0.5, 0.7, 1, 1.25, 1.55, 2, 2.6, 3.5, 5, 8, 14, 30];
const SKEWS = [1.25, 1.6, 2.2, 3.2, 5, 9, 20];

function shapes(): LogDensity[] {
  const power = (exponent: number, skew: number) => (x: number) => -((x > 0 ? x / skew : -x) ** exponent);
  const student = (degrees: number) => (x: number) => (-(degrees + 1) / 2) * Math.log1p((x * x) / degrees);
  const logGamma = (shape: number) => (x: number) => Math.exp(-x) * -shape - shape * x;
  const mixture = (share: number, shift: number, width: number) => (x: number) =>
    Math.log((1 - share) * Math.exp((-x * x) / 2) + (share / width) * Math.exp(-(((x - shift) / width) ** 2) / 2));
  const symmetric = [
    ...POWERS.map((exponent) => power(exponent, 1)),
    ...[1, 1.5, 2, 3, 5, 8, 15].map(student),
    ...[2.5, 3.5, 5, 8, 16].map((shift) => mixture(0.5, shift, 1)),
    ...[0.01, 0.05].flatMap((share) => [5, 15, 50].map((width) => mixture(share, 0, width))),
  ];
  const skewed = [
    ...[0.7, 1, 1.25, 1.55, 2, 3.5].flatMap((exponent) => SKEWS.map((skew) => power(exponent, skew))),
    ...[0.2, 0.5, 1, 2, 5, 15].map(logGamma),
    ...[0.1, 0.3].flatMap((share) => [3, 5, 9].map((shift) => mixture(share, shift, 1))),
  ];
  return [...symmetric, ...skewed, ...skewed.map((shape) => (x: number) => shape(-x))];
}

/** The log density, with mean 0 and mean absolute deviation 1, at each point of the grid; then the two tails' log masses. */
function tabulate(shape: LogDensity): number[] {
  const steps = range(481).map((i) => (i - 240) * 0.025);
  const xs = steps.map(Math.sinh);
  const masses = steps.map((step, i) => Math.exp(shape(xs[i])) * Math.cosh(step));
  const total = masses.reduce((a, b) => a + b);
  const expect = (value: (x: number) => number) =>
    masses.reduce((sum, mass, i) => sum + mass * value(xs[i]), 0) / total;
  const centre = expect((x) => x);
  const scale = expect((x) => Math.abs(x - centre));

  const cauchy = (z: number): number => OUTLIER_SHARE / (Math.PI * (1 + z * z));
  const density = range(POINTS).map((i) => {
    const z = i * STEP - REACH;
    return (Math.exp(shape(centre + scale * z)) * scale) / (total * 0.025) + cauchy(z);
  });
  const tails = [-1, 1].map(
    (side) => expect((x) => (side * (x - centre) > REACH * scale ? 1 : 0)) + REACH * cauchy(REACH),
  );
  const mass = STEP * density.reduce((a, b) => a + b) + tails[0] + tails[1];
  return [...density, ...tails].map((value) => Math.log(value / mass));
}

let tables: { logDensities: Matrix; counts: Float64Array; likelihoods: Float64Array } | undefined;

function buildTables() {
  const rows = shapes().map(tabulate);
  // Kept for the life of the thread.
  const workspace = new Workspace();
  return {
    logDensities: { rows: rows.length, cols: POINTS + 2, data: workspace.hold(Float64Array.from(rows.flat())) },
    counts: workspace.float64(POINTS + 2),
    likelihoods: workspace.float64(rows.length),
  };
}

export function meanSize(residuals: Float64Array): number {
  let total = 0;
  for (let i = 0; i < residuals.length; i++) total += Math.abs(residuals[i]);
  return total / residuals.length;
}

/** Nats for residuals whose mean is about zero, under an even mixture of the shapes. */
export function shapedNoiseCost(residuals: Float64Array): number {
  tables ??= buildTables();
  const { logDensities, counts, likelihoods } = tables;
  const scale = meanSize(residuals);
  if (!(scale > 1e-6)) return Number.POSITIVE_INFINITY;

  let cost = residuals.length * Math.log(scale);
  const perUnit = 1 / (scale * STEP);
  counts.fill(0);
  for (let i = 0; i < residuals.length; i++) {
    const position = residuals[i] * perUnit + (POINTS - 1) / 2;
    if (position >= 0 && position < POINTS - 1) {
      const below = position | 0;
      counts[below] += below + 1 - position;
      counts[below + 1] += position - below;
    } else {
      counts[position < 0 ? POINTS : POINTS + 1]++;
      cost += Math.log((residuals[i] / scale) ** 2 / REACH);
    }
  }
  multiplyVector(logDensities, counts, 'Ax', likelihoods);
  let best = Number.NEGATIVE_INFINITY;
  for (let s = 0; s < likelihoods.length; s++) best = Math.max(best, likelihoods[s]);
  let total = 0;
  for (let s = 0; s < likelihoods.length; s++) if (likelihoods[s] > best - 12) total += Math.exp(likelihoods[s] - best);
  return cost - best - Math.log(total / likelihoods.length);
}

export interface NoiseDistribution {
  /** The negative log density. */
  cost(residual: number): number;
  quantileOf(residual: number): number;
  valueAt(quantile: number): number;
}

export function gaussianNoise(variance: number): NoiseDistribution {
  const spread = Math.sqrt(variance);
  return {
    cost: (residual) => (LOG_TWO_PI + Math.log(variance) + residual ** 2 / variance) / 2,
    quantileOf: (residual) => quickNormalTail(-residual / spread),
    valueAt: (quantile) => spread * normalQuantile(quantile),
  };
}

/** The likeliest of the shapes, for residuals that `shapedNoiseCost` can code. */
export function shapedNoise(residuals: Float64Array): NoiseDistribution {
  shapedNoiseCost(residuals);
  const { logDensities, likelihoods } = tables as NonNullable<typeof tables>;
  const line = logDensities.data.subarray(likelihoods.indexOf(Math.max(...likelihoods)) * logDensities.cols);
  const scale = meanSize(residuals);
  const [lowTail, highTail] = [Math.exp(line[POINTS]), Math.exp(line[POINTS + 1])];
  const cumulative = new Float64Array(POINTS).fill(lowTail);
  for (let i = 1; i < POINTS; i++)
    cumulative[i] = cumulative[i - 1] + (STEP * (Math.exp(line[i - 1]) + Math.exp(line[i]))) / 2;
  const positionOf = (residual: number): number => residual / (scale * STEP) + (POINTS - 1) / 2;
  return {
    cost(residual) {
      const position = positionOf(residual);
      if (position < 0 || position >= POINTS - 1)
        return Math.log(residual ** 2 / (scale * REACH)) - line[position < 0 ? POINTS : POINTS + 1];
      const below = position | 0;
      return Math.log(scale) + (position - below - 1) * line[below] - (position - below) * line[below + 1];
    },
    quantileOf(residual) {
      const position = positionOf(residual);
      if (position < 0) return (lowTail * REACH * scale) / -residual;
      if (position >= POINTS - 1) return 1 - (highTail * REACH * scale) / residual;
      const below = position | 0;
      return cumulative[below] + (position - below) * (cumulative[below + 1] - cumulative[below]);
    },
    valueAt(quantile) {
      if (quantile <= lowTail) return (-lowTail * REACH * scale) / quantile;
      const above = cumulative.findIndex((share) => share >= quantile);
      if (above < 0) return Math.max(1, highTail / (1 - quantile)) * REACH * scale;
      const position = above - (cumulative[above] - quantile) / (cumulative[above] - cumulative[above - 1]);
      return (position * STEP - REACH) * scale;
    },
  };
}
