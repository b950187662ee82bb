/** Activations and dropout. Each keeps its slopes from the forward pass, so all share one backward pass. */
import type { Activation } from './architecture.ts';
import { at, type LayerSetup, layerKernels, type Mode, type Passes } from './layer.ts';

export function activationLayer(setup: LayerSetup, activation: Activation, leak = 0): Passes {
  const kernel = layerKernels()[activation === 'relu' ? 'rectify32' : (`${activation}32` as const)];
  const { multiplyCells32 } = layerKernels();
  return elementwise(setup, (cells, slopes, mode) => {
    if (mode === 'frozen' && activation === 'relu') multiplyCells32(cells, at(setup.input), slopes, at(setup.output));
    else kernel(cells, at(setup.input), at(setup.output), slopes, leak);
  });
}

export function dropoutLayer(setup: LayerSetup, rate: number): Passes {
  const { input, output, random } = setup;
  const { dropout32 } = layerKernels();
  return elementwise(setup, (cells, slopes, mode) => {
    if (mode === 'predict' || mode === 'frozen') dropout32(cells, at(input), at(output), slopes, 0, 0);
    else dropout32(cells, at(input), at(output), slopes, rate, random.integer(2 ** 32) | 0);
  });
}

function elementwise(setup: LayerSetup, apply: (cells: number, slopes: number, mode: Mode) => void): Passes {
  const { output, inputGradient, outputGradient, workspace } = setup;
  const { multiplyCells32 } = layerKernels();
  const slopes = workspace.float32(output.data.length).byteOffset;
  return {
    forward: (mode) => apply(output.rows * output.cols, slopes, mode),
    backward(_, toInput) {
      if (toInput) multiplyCells32(output.rows * output.cols, at(outputGradient), slopes, at(inputGradient));
    },
  };
}
