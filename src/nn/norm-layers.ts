/** Layer norm (over a row) and batch norm (over a column), each followed by a gain and a bias for every column. */
import { NORM_EPSILON } from './architecture.ts';
import { at, type LayerSetup, layerKernels, type Passes } from './layer.ts';

/** The latest batch's share in the running statistics. */
const MOMENTUM = 0.1;

export function layerNorm(setup: LayerSetup): Passes {
  const { input, inputGradient, values, workspace } = setup;
  const { normaliseRows32, normaliseRowsBack32, addScaledColumns32 } = layerKernels();
  const { cols } = input;
  const normalised = workspace.float32(input.data.length).byteOffset;
  const factors = workspace.float32(input.data.length / cols).byteOffset;
  return {
    forward() {
      normaliseRows32(input.rows, cols, NORM_EPSILON, at(input), normalised, factors);
      applyGains(setup, normalised);
    },
    backward(toParameters, toInput) {
      if (toParameters) sumGradients(setup, normalised, setup.gradients.weights, setup.gradients.bias);
      if (!toInput) return;
      inputGradient.data.fill(0, 0, input.rows * cols);
      addScaledColumns32(input.rows, cols, at(setup.outputGradient), values.weights.byteOffset, at(inputGradient));
      normaliseRowsBack32(input.rows, cols, normalised, factors, at(inputGradient));
    },
  };
}

export function batchNorm(setup: LayerSetup): Passes {
  const { input, inputGradient, outputGradient, values, gradients, workspace } = setup;
  const { fillRows32, addScaledColumns32, columnSums32, columnDots32 } = layerKernels();
  const { cols } = input;
  const normalised = workspace.float32(input.data.length).byteOffset;
  const [mean, variance, factors, shifts, slopes] = Array.from({ length: 5 }, () => workspace.float32(cols));
  let usedBatch = false;

  function normalise(centres: Float32Array): void {
    for (let j = 0; j < cols; j++) shifts[j] = -centres[j] * factors[j];
    fillRows32(input.rows, cols, shifts.byteOffset, normalised);
    addScaledColumns32(input.rows, cols, at(input), factors.byteOffset, normalised);
  }

  function measureBatch(): void {
    const { rows } = input;
    columnSums32(rows, cols, at(input), mean.byteOffset);
    for (let j = 0; j < cols; j++) mean[j] /= rows;
    factors.fill(1);
    normalise(mean);
    columnDots32(rows, cols, normalised, normalised, variance.byteOffset);
    for (let j = 0; j < cols; j++) {
      values.mean[j] += MOMENTUM * (mean[j] - values.mean[j]);
      values.variance[j] += MOMENTUM * (variance[j] / Math.max(1, rows - 1) - values.variance[j]);
      variance[j] /= rows;
    }
  }

  return {
    forward(mode) {
      usedBatch = mode === 'train';
      if (usedBatch) measureBatch();
      const variances = usedBatch ? variance : values.variance;
      for (let j = 0; j < cols; j++) factors[j] = 1 / Math.sqrt(variances[j] + NORM_EPSILON);
      normalise(usedBatch ? mean : values.mean);
      applyGains(setup, normalised);
    },
    backward(toParameters, toInput) {
      const { rows } = input;
      sumGradients(setup, normalised, slopes, shifts);
      if (toParameters) {
        gradients.weights.set(slopes);
        gradients.bias.set(shifts);
      }
      if (!toInput) return;
      for (let j = 0; j < cols; j++) {
        // The batch's own mean and variance move with each row; running ones do not.
        const share = usedBatch ? (-values.weights[j] * factors[j]) / rows : 0;
        shifts[j] *= share;
        slopes[j] *= share;
      }
      fillRows32(rows, cols, shifts.byteOffset, at(inputGradient));
      addScaledColumns32(rows, cols, normalised, slopes.byteOffset, at(inputGradient));
      for (let j = 0; j < cols; j++) slopes[j] = values.weights[j] * factors[j];
      addScaledColumns32(rows, cols, at(outputGradient), slopes.byteOffset, at(inputGradient));
    },
  };
}

function applyGains({ output, values }: LayerSetup, normalised: number): void {
  layerKernels().fillRows32(output.rows, output.cols, values.bias.byteOffset, at(output));
  layerKernels().addScaledColumns32(output.rows, output.cols, normalised, values.weights.byteOffset, at(output));
}

function sumGradients(setup: LayerSetup, normalised: number, ofGains: Float32Array, ofBias: Float32Array): void {
  const { rows, cols } = setup.output;
  layerKernels().columnDots32(rows, cols, at(setup.outputGradient), normalised, ofGains.byteOffset);
  layerKernels().columnSums32(rows, cols, at(setup.outputGradient), ofBias.byteOffset);
}
