import { multiplyInto } from '#src/numeric/products.ts';
import { at, type LayerSetup, layerKernels, type Passes } from './layer.ts';

export function linearLayer(setup: LayerSetup): Passes {
  const { input, output, inputGradient, outputGradient, values, gradients } = setup;
  const { fillRows32, columnSums32 } = layerKernels();
  const weights = { rows: input.cols, cols: output.cols, data: values.weights };
  const weightGradient = { ...weights, data: gradients.weights };
  const isTrained = gradients.bias.length > 0;
  return {
    forward() {
      fillRows32(output.rows, output.cols, values.bias.byteOffset, at(output));
      multiplyInto(output, input, weights, 'AB', 1, 1);
    },
    backward(toParameters, toInput) {
      if (toParameters && isTrained) {
        multiplyInto(weightGradient, input, outputGradient, 'AtB');
        columnSums32(output.rows, output.cols, at(outputGradient), gradients.bias.byteOffset);
      }
      if (toInput) multiplyInto(inputGradient, outputGradient, weights, 'ABt');
    },
  };
}

export function readoutLayer(setup: LayerSetup): Passes {
  const { input, output, inputGradient, outputGradient, values, gradients } = setup;
  const { fillRows32, columnSums32, readGroups32, readGroupsBack32 } = layerKernels();
  const groups = output.cols;
  const size = input.cols / groups;
  return {
    forward() {
      fillRows32(output.rows, groups, values.bias.byteOffset, at(output));
      readGroups32(output.rows, groups, size, at(input), values.weights.byteOffset, at(output));
    },
    backward(toParameters) {
      if (toParameters) columnSums32(output.rows, groups, at(outputGradient), gradients.bias.byteOffset);
      // biome-ignore format: sizes, inputs, outputs
      readGroupsBack32(
        output.rows, groups, size,
        at(input), values.weights.byteOffset, at(outputGradient),
        at(inputGradient), toParameters ? gradients.weights.byteOffset : 0,
      );
    },
  };
}
