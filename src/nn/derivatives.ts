/** Derivatives of a network's outputs with respect to its inputs, at the rows of its latest forward pass. */
import { at, type Batch, layerKernels } from './layer.ts';
import type { Network } from './network.ts';

/** The gradient of one output at every row. The result is the network's own `inputGradient`. */
export function gradientOfOutput(network: Network, output: number): Batch {
  const { rows, cols, data } = network.outputGradient;
  data.fill(0, 0, rows * cols);
  for (let i = 0; i < rows; i++) data[i * cols + output] = 1;
  network.backward('input');
  return network.inputGradient;
}

/**
 * ∂output/∂input at every row, for a network that starts and ends with a linear layer. Those two layers cost one
 * column each instead of a product. The result is a view that the next pass overwrites.
 */
export function partialDerivative(network: Network, output: number, input: number): Float32Array {
  const { layers } = network;
  const first = layers[0];
  const last = layers[layers.length - 1];
  if (first === last || first.spec.kind !== 'linear' || last.spec.kind !== 'linear')
    throw new RangeError('The first and last layers must be two linear ones.');
  const { fillRows32, rowDots32 } = layerKernels();
  const seed = last.inputGradient;
  for (let unit = 0; unit < seed.cols; unit++) seed.data[unit] = last.values.weights[unit * last.output.cols + output];
  fillRows32(seed.rows, seed.cols, at(seed), at(seed));
  for (let i = layers.length - 2; i > 0; i--) layers[i].backward(false, true);
  const { rows, cols } = first.outputGradient;
  const weightsAt = first.values.weights.byteOffset + input * cols * Float32Array.BYTES_PER_ELEMENT;
  rowDots32(rows, cols, at(first.outputGradient), weightsAt, at(network.inputGradient));
  return network.inputGradient.data.subarray(0, rows);
}
