/** The typed front of kernels/objectives.ts. Every array must come from a workspace. */
import { kernels } from '#src/numeric/kernel-memory.ts';

type Kernels = Record<
  'penaliseGradient64' | 'narrowDifference' | 'widenSum' | 'maskedSigmoid64' | 'logisticLoss64',
  (...sizesAndAddresses: number[]) => number
>;

/** One number for each parameter. */
export interface Penalties {
  /** 1, or 0 for a parameter that is held at zero. */
  readonly free: Float64Array;
  readonly lasso: Float64Array;
  readonly ridge: Float64Array;
}

/** gradient = free∘(gradient + lasso∘sign parameters + ridge∘parameters) */
export function penaliseGradient(
  gradient: Float64Array,
  parameters: Float64Array,
  { free, lasso, ridge }: Penalties,
): void {
  // biome-ignore format: sizes, then addresses
  kernels<Kernels>().penaliseGradient64(
    gradient.length,
    parameters.byteOffset, free.byteOffset, lasso.byteOffset, ridge.byteOffset, gradient.byteOffset,
  );
}

/** out = values − origin */
export function narrowDifference(out: Float32Array, values: Float64Array, origin: Float64Array): void {
  kernels<Kernels>().narrowDifference(out.length, values.byteOffset, origin.byteOffset, out.byteOffset);
}

/** out = origin + factor·change */
export function widenSum(out: Float64Array, origin: Float64Array, factor: number, change: Float32Array): void {
  kernels<Kernels>().widenSum(out.length, factor, origin.byteOffset, change.byteOffset, out.byteOffset);
}

/** values = mask∘sigmoid(values) */
export function maskedSigmoid(values: Float64Array, mask: Float64Array): void {
  kernels<Kernels>().maskedSigmoid64(values.length, mask.byteOffset, values.byteOffset);
}

/** Returns Σ trials·softplus(z) − successes·z over as many cells as `successes` has, and overwrites z with its gradient. */
export function logisticLoss(logOdds: Float64Array, trials: Float64Array, successes: Float64Array): number {
  return kernels<Kernels>().logisticLoss64(
    successes.length,
    trials.byteOffset,
    successes.byteOffset,
    logOdds.byteOffset,
  );
}
