/** What every layer is given and must do. */
import { kernels } from '#src/numeric/kernel-memory.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import type { TensorName } from './architecture.ts';

/** A resident matrix with room for the largest batch, of which the first `rows` rows are in use. */
export interface Batch {
  rows: number;
  readonly cols: number;
  readonly data: Float32Array;
}

/**
 * - `train`: dropout is on; batch norm uses the batch's statistics and updates its running ones.
 * - `sample`: dropout is on; batch norm uses its running statistics.
 * - `predict`: no dropout; running statistics.
 * - `frozen`: as `predict`, but each rectifier keeps its slope from the pass before. Differences of such passes give
 *   the higher derivatives that automatic differentiation would, without the spikes of a crossed kink.
 */
export type Mode = 'train' | 'sample' | 'predict' | 'frozen';

/** Views of a layer's part of a flat array. A tensor that the layer lacks is empty. */
export type Tensors = Readonly<Record<TensorName, Float32Array>>;

export interface LayerParts {
  readonly input: Batch;
  readonly output: Batch;
  readonly inputGradient: Batch;
  readonly outputGradient: Batch;
  readonly values: Tensors;
  readonly gradients: Tensors;
}

export interface LayerSetup extends LayerParts {
  readonly workspace: Workspace;
  readonly random: Random;
}

export interface Passes {
  forward(mode: Mode): void;
  /** From `outputGradient`, after `forward`: overwrites the parameters' gradients, the input's, or both. */
  backward(toParameters: boolean, toInput: boolean): void;
}

type KernelName =
  | `${'rectify' | 'sigmoid' | 'tanh' | 'silu' | 'sine' | 'dropout' | 'multiplyCells'}32`
  | `${'fillRows' | 'addScaledColumns' | 'columnSums' | 'columnDots' | 'rowDots' | 'scaledDifference' | 'softmaxRow'}32`
  | `${'normaliseRows' | 'readGroups'}${'' | 'Back'}32`;

export function layerKernels(): Record<KernelName, (...sizesAndAddresses: number[]) => number> {
  return kernels();
}

/** The kernels' address of a resident batch. */
export function at(batch: { readonly data: Float32Array }): number {
  return batch.data.byteOffset;
}
