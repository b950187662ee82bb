/** Losses of a network's latest output. Each returns the mean over the rows, and writes its gradient for `backward`. */
import { isResident } from '#src/numeric/kernel-memory.ts';
import { at, layerKernels } from './layer.ts';
import type { Network } from './network.ts';

type Head = Pick<Network, 'output' | 'outputGradient'>;

const HALF_LOG_TWO_PI = 0.5 * Math.log(2 * Math.PI);

/** The log standard deviation that `gaussianLoss` reads is kept within ± this, so that a loss is always finite. */
const LOG_SPREAD_LIMIT = 10;

/** The squared error, averaged over rows and outputs. `targets` is a workspace array laid out like the output. */
export function squaredLoss({ output, outputGradient }: Head, targets: Float32Array): number {
  if (!isResident(targets)) throw new RangeError('The targets must be a workspace array.');
  const { rows, cols } = output;
  const share = 1 / (rows * cols);
  return (
    share * layerKernels().scaledDifference32(rows, cols, 2 * share, at(output), targets.byteOffset, at(outputGradient))
  );
}

/** −ln softmax(sharpness·output)[label], in nats. `sharpness` is one over the temperature. */
export function softmaxLoss(
  { output, outputGradient }: Head,
  labels: ArrayLike<number>,
  sharpness = 1,
  rowLosses?: Float64Array,
): number {
  const { rows, cols, data } = output;
  const { softmaxRow32 } = layerKernels();
  const share = sharpness / rows;
  let total = 0;
  for (let i = 0; i < rows; i++) {
    const offset = i * cols * Float32Array.BYTES_PER_ELEMENT;
    const logSum = softmaxRow32(cols, sharpness, share, at(output) + offset, at(outputGradient) + offset);
    const loss = logSum - sharpness * data[i * cols + labels[i]];
    outputGradient.data[i * cols + labels[i]] -= share;
    if (rowLosses) rowLosses[i] = loss;
    total += loss;
  }
  return total / rows;
}

/** After `softmaxLoss`: the derivative of that loss with respect to ln(sharpness), to fit a temperature. */
export function sharpnessSlope({ output, outputGradient }: Head): number {
  let slope = 0;
  for (let i = 0; i < output.rows * output.cols; i++) slope += output.data[i] * outputGradient.data[i];
  return slope;
}

/** −ln of a normal density, in nats, for two outputs: the mean and the log standard deviation. */
export function gaussianLoss(
  { output, outputGradient }: Head,
  targets: ArrayLike<number>,
  rowLosses?: Float64Array,
): number {
  const { rows, cols, data } = output;
  if (cols !== 2) throw new RangeError(`A Gaussian loss reads 2 outputs, not ${cols}.`);
  let total = 0;
  for (let i = 0; i < rows; i++) {
    const logSpread = Math.max(-LOG_SPREAD_LIMIT, Math.min(LOG_SPREAD_LIMIT, data[2 * i + 1]));
    const inverse = Math.exp(-logSpread);
    const residual = (data[2 * i] - targets[i]) * inverse;
    const loss = HALF_LOG_TWO_PI + logSpread + 0.5 * residual * residual;
    const spreadSlope = (1 - residual * residual) / rows;
    // Past the limit, only a pull back inside counts.
    const pushesOut = spreadSlope * (data[2 * i + 1] - logSpread) < 0;
    outputGradient.data[2 * i] = (residual * inverse) / rows;
    outputGradient.data[2 * i + 1] = pushesOut ? 0 : spreadSlope;
    if (rowLosses) rowLosses[i] = loss;
    total += loss;
  }
  return total / rows;
}
