/** Noised batches for a denoising network, and its loss on them. */
import type { Network } from '#src/nn/network.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { levelInput, outputScaling, type Wiring } from './denoiser.ts';
import type { DrawMask } from './masks.ts';
import type { NoiseLevel } from './schedule.ts';

/** The loss is the mean of (weight·output − target)². Both are zero for a hidden output. */
export interface NoisedBatch {
  readonly rows: number;
  readonly inputs: Float32Array;
  readonly weights: Float32Array;
  readonly targets: Float32Array;
}

export interface BatchSource extends Wiring {
  /** Standardised, with a column for each variable that the network reads. */
  readonly table: Matrix<Float32Array>;
  readonly outputs: number;
  readonly levels: readonly NoiseLevel[];
  readonly drawMask: DrawMask;
}

export function emptyBatch({ input, output }: Network, rows: number): NoisedBatch {
  const cells = (cols: number): Float32Array => new Float32Array(rows * cols);
  return { rows, inputs: cells(input.cols), weights: cells(output.cols), targets: cells(output.cols) };
}

/**
 * Except in the paper's recipe, each drawn row appears twice, with opposite noise (antithetic sampling). At low noise
 * nearly all of a gradient is the noise itself, and in a pair that part cancels.
 *
 * Only the variables that the network answers for get noise. Noise on a leaf's parents makes its spread vary from row
 * to row, and so its H_jj. Noise on the leaf alone, at any level, leaves H_jj constant.
 */
export function drawBatch(batch: NoisedBatch, source: BatchSource, nextRow: () => number, random: Random): void {
  const { table, outputs, levels, readsMask, drawMask } = source;
  const { inputs, weights, targets } = batch;
  const width = inputs.length / batch.rows;
  const mask = new Uint8Array(table.cols);
  const copies = source.followsPaper ? 1 : 2;
  for (let first = 0; first < batch.rows; first += copies) {
    const row = nextRow();
    const level = levels[random.integer(levels.length)];
    const { skip, gain } = outputScaling(source, level);
    drawMask(mask, random.integer(outputs), random);
    for (let j = 0; j < table.cols; j++) {
      const visible = mask[j];
      const draw = visible && j < outputs ? random.normal() : 0;
      for (let i = first, noise = draw; i < first + copies; i++, noise = -noise) {
        const noised = visible * level.signal * table.data[row * table.cols + j] + level.noise * noise;
        inputs[i * width + j] = noised;
        if (readsMask) inputs[i * width + table.cols + j] = 1 - visible;
        if (j >= outputs) continue;
        weights[i * outputs + j] = visible * level.noise * gain;
        targets[i * outputs + j] = noise - level.noise * skip * noised;
      }
    }
    for (let i = first; i < first + copies; i++) inputs[(i + 1) * width - 1] = levelInput(source, level);
  }
}

/** The mean squared error of the predicted noise. Leaves its gradient in the network. */
export function denoisingLoss(network: Network, batch: NoisedBatch, mode: 'train' | 'predict'): number {
  const { rows, inputs, weights, targets } = batch;
  network.input.data.set(inputs);
  const { data } = network.forward(rows, mode);
  const gradient = network.outputGradient.data;
  let total = 0;
  let counted = 0;
  for (let cell = 0; cell < weights.length; cell++) {
    const error = weights[cell] * data[cell] - targets[cell];
    gradient[cell] = (2 * weights[cell] * error) / weights.length;
    total += error * error;
    if (weights[cell] > 0) counted++;
  }
  return total / counted;
}
