/** Numbers as a network sees them: centred, scaled and with their tails drawn in, none of which an outlier can upset. */
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { quantileOfSorted, variance } from '#src/numeric/statistics.ts';
import { levelsByCount, MAX_LEVELS } from '../encoding.ts';
import type { Variable } from '../predictor.ts';

/** The spread is measured between this quantile and its mirror, which are `GAUSSIAN_SPAN` deviations apart. */
const TAIL = 0.1;
const GAUSSIAN_SPAN = 2.563;
/** Values are almost untouched within this many spreads, and grow as their logarithm beyond. */
export const KNEE = 3;
/** An input further out than this, once warped, is moved in to it. */
export const INPUT_LIMIT = 6;

export interface Scaling {
  readonly centre: number;
  readonly spread: number;
}

export function learnScaling(values: Float64Array): Scaling {
  const sorted = values.toSorted();
  if (sorted.length === 0) return { centre: 0, spread: 1 };
  const [low, high] = [quantileOfSorted(sorted, TAIL), quantileOfSorted(sorted, 1 - TAIL)];
  return { centre: (low + high) / 2, spread: (high - low) / GAUSSIAN_SPAN || Math.sqrt(variance(values)) || 1 };
}

export function warp({ centre, spread }: Scaling, value: number): number {
  return KNEE * Math.asinh((value - centre) / (KNEE * spread));
}

/** The log of the slope of `warp`, which turns a density of warped values into one in the variable's units. */
export function logWarpSlope({ centre, spread }: Scaling, value: number): number {
  return -Math.log(Math.hypot(spread, (value - centre) / KNEE));
}

/** One input of the network: a variable as a warped number, or whether it has one level. */
export type Feature = { readonly place: number } & ({ readonly scaling: Scaling } | { readonly level: number });

export function learnFeatures(inputs: readonly Variable[]): Feature[] {
  return inputs.flatMap((variable, place): Feature[] =>
    variable.levels <= 2
      ? [{ place, scaling: learnScaling(variable.values) }]
      : levelsByCount(variable)
          .slice(0, MAX_LEVELS)
          .map(({ level }) => ({ place, level })),
  );
}

/** A network without features gets one input, always zero. */
export function widthOf(features: readonly Feature[]): number {
  return Math.max(1, features.length);
}

export function encodeFeatures(
  features: readonly Feature[],
  inputs: readonly Variable[],
  rows: number,
): Matrix<Float32Array> {
  const cols = widthOf(features);
  const data = new Float32Array(rows * cols);
  for (const [j, feature] of features.entries()) {
    const { values } = inputs[feature.place];
    for (const i of range(rows)) {
      const value = 'level' in feature ? Number(values[i] === feature.level) : warp(feature.scaling, values[i]);
      data[i * cols + j] = Math.max(-INPUT_LIMIT, Math.min(INPUT_LIMIT, value));
    }
  }
  return { rows, cols, data };
}
