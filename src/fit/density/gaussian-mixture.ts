/** Noise that is a mixture of two Gaussians. */
import { LOG_TWO_PI } from '#src/numeric/distributions.ts';
import type { NoiseDistribution } from './noise-shapes.ts';
import { normalDensity, quickNormalTail } from './normal-table.ts';

export interface GaussianMixture {
  /** Of the second part. */
  readonly share: number;
  /** The second part's mean. The first part's is zero. */
  readonly jump: number;
  readonly spreads: readonly [number, number];
}

/** In standard deviations of the variable. Below this, float32 terms leave only their own rounding. */
const LEAST_SPREAD = 1e-5;

/**
 * One step of expectation-maximisation. Returns the residuals' nats under `mixture`, and a better mixture. For the next
 * regression it leaves each row's expected precision, as a share of the first part's, and the mean that goes with it.
 */
export function refineMixture(
  residuals: Float64Array,
  { share, jump, spreads }: GaussianMixture,
  precisions: Float64Array,
  shifts: Float64Array,
): { cost: number; mixture: GaussianMixture } {
  const [logFirst, logSecond] = [Math.log((1 - share) / spreads[0]), Math.log(share / spreads[1])];
  const ratio = (spreads[0] / spreads[1]) ** 2;
  const sums = new Float64Array(6);
  let cost = (residuals.length * LOG_TWO_PI) / 2;
  for (let i = 0; i < residuals.length; i++) {
    const fromFirst = residuals[i];
    const fromSecond = residuals[i] - jump;
    const first = logFirst - (fromFirst / spreads[0]) ** 2 / 2;
    const second = logSecond - (fromSecond / spreads[1]) ** 2 / 2;
    const lesser = Math.exp(-Math.abs(first - second));
    cost -= Math.max(first, second) + Math.log(1 + lesser);
    const chance = (second > first ? 1 : lesser) / (1 + lesser);
    precisions[i] = 1 - chance + chance * ratio;
    shifts[i] = (chance * ratio * jump) / precisions[i];
    sums[0] += 1 - chance;
    sums[1] += (1 - chance) * fromFirst;
    sums[2] += (1 - chance) * fromFirst * fromFirst;
    sums[3] += chance;
    sums[4] += chance * fromSecond;
    sums[5] += chance * fromSecond * fromSecond;
  }
  const moveOf = (at: number): number => sums[at + 1] / (sums[at] + 1e-9);
  const spreadOf = (at: number): number => Math.sqrt(Math.max(0, sums[at + 2] / (sums[at] + 1e-9) - moveOf(at) ** 2));
  const core = Math.max(LEAST_SPREAD, spreadOf(0));
  return {
    cost,
    mixture: {
      share: (sums[3] + 0.5) / (residuals.length + 1),
      // The next regression's constant will take up the first part's move.
      jump: jump + moveOf(3) - moveOf(0),
      // A second part narrower than the first could close in on a single row, and code it in no space at all.
      spreads: [core, Math.max(core, spreadOf(3))],
    },
  };
}

export function mixtureNoise({ share, jump, spreads }: GaussianMixture): NoiseDistribution {
  const mix = (of: (z: number, spread: number) => number, residual: number): number =>
    (1 - share) * of(residual / spreads[0], spreads[0]) + share * of((residual - jump) / spreads[1], spreads[1]);
  const quantileOf = (residual: number): number => mix((z) => quickNormalTail(-z), residual);
  return {
    cost: (residual) => -Math.log(mix((z, spread) => normalDensity(z) / spread, residual) + 1e-300),
    quantileOf,
    valueAt(quantile) {
      let [low, high] = [Math.min(0, jump) - 12 * spreads[1], Math.max(0, jump) + 12 * spreads[1]];
      for (let halvings = 0; halvings < 50; halvings++) {
        if (quantileOf((low + high) / 2) < quantile) low = (low + high) / 2;
        else high = (low + high) / 2;
      }
      return (low + high) / 2;
    },
  };
}
