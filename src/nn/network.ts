/** A stack of layers whose numbers all live in a workspace, so that no pass allocates or copies. */
import type { Floats, Matrix } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import {
  type Architecture,
  type LayerPlace,
  type LayerSpec,
  type Layout,
  layoutOf,
  type SavedNetwork,
  type TensorName,
} from './architecture.ts';
import { activationLayer, dropoutLayer } from './elementwise-layers.ts';
import { drawInitialValues } from './initial-values.ts';
import type { Batch, LayerParts, LayerSetup, Mode, Passes, Tensors } from './layer.ts';
import { linearLayer, readoutLayer } from './linear-layers.ts';
import { batchNorm, layerNorm } from './norm-layers.ts';

export interface Layer extends LayerParts, Passes {
  readonly spec: LayerSpec;
}

/** One step: write `input.data`, call `forward`, let a loss write `outputGradient`, call `backward`, give Adam `gradients`. */
export class Network {
  readonly architecture: Architecture;
  /** The most rows in one pass. */
  readonly capacity: number;
  readonly layers: readonly Layer[];
  readonly input: Batch;
  readonly output: Batch;
  readonly inputGradient: Batch;
  readonly outputGradient: Batch;
  /** Every number that defines the network: `parameters`, then those that are not trained. */
  readonly values: Float32Array;
  readonly parameters: Float32Array;
  readonly gradients: Float32Array;
  private readonly layout: Layout;
  private readonly batches: readonly Batch[];
  private readonly firstTrained: number;

  /** Starts from the values of a saved network, or else from random ones. `random` also drives dropout. */
  constructor(workspace: Workspace, source: Architecture | SavedNetwork, capacity: number, random = new Random(0)) {
    this.architecture = { inputs: source.inputs, layers: source.layers };
    this.capacity = capacity;
    this.layout = layoutOf(source);
    this.values = workspace.float32(this.layout.total);
    this.parameters = this.values.subarray(0, this.layout.trained);
    this.gradients = workspace.float32(this.layout.trained);
    if ('values' in source) this.values.set(source.values);
    else this.initialise(random);

    const widths = [source.inputs, ...this.layout.layers.map((layer) => layer.outputs)];
    const signals = widths.map((width) => workspace.matrix32(capacity, width));
    const slopes = widths.map((width) => workspace.matrix32(capacity, width));
    this.layers = this.layout.layers.map((place, index) => {
      const parts = {
        input: signals[index],
        output: signals[index + 1],
        inputGradient: slopes[index],
        outputGradient: slopes[index + 1],
        values: viewsOf(place, this.values),
        gradients: viewsOf(place, this.gradients),
      };
      return { spec: place.spec, ...parts, ...passesOf(place.spec, { ...parts, workspace, random }) };
    });
    this.batches = [...signals, ...slopes];
    [this.input, this.output] = [signals[0], signals[this.layers.length]];
    [this.inputGradient, this.outputGradient] = [slopes[0], slopes[this.layers.length]];
    this.firstTrained = this.layers.findIndex((layer) => layer.gradients.bias.length > 0);
  }

  /** Draws new starting values, to train again in the same memory. */
  initialise(random: Random): void {
    drawInitialValues(this.layout, this.values, random);
  }

  /** Runs the first `rows` rows of `input`. With `from`, starts at that layer, whose `input` the caller has written. */
  forward(rows: number, mode: Mode = 'predict', from = 0): Batch {
    if (rows > this.capacity) throw new RangeError(`This network takes ${this.capacity} rows at once, not ${rows}.`);
    for (let i = 0; i < this.batches.length; i++) this.batches[i].rows = rows;
    for (let i = from; i < this.layers.length; i++) this.layers[i].forward(mode);
    return this.output;
  }

  /** Carries `outputGradient` back through the latest forward pass, overwriting `gradients`, `inputGradient` or both. */
  backward(to: 'parameters' | 'input' | 'both' = 'parameters'): void {
    const last = to === 'parameters' ? Math.max(0, this.firstTrained) : 0;
    for (let i = this.layers.length - 1; i >= last; i--)
      this.layers[i].backward(to !== 'input', i > last || to !== 'parameters');
  }

  /** The outputs for any number of rows, in ordinary memory. */
  predict({ rows, cols, data }: Matrix<Floats>, mode: Mode = 'predict'): Matrix<Float32Array> {
    if (cols !== this.input.cols) throw new RangeError(`This network takes ${this.input.cols} inputs, not ${cols}.`);
    const width = this.output.cols;
    const outputs = new Float32Array(rows * width);
    for (let start = 0; start < rows; start += this.capacity) {
      const size = Math.min(this.capacity, rows - start);
      this.input.data.set(data.subarray(start * cols, (start + size) * cols));
      outputs.set(this.forward(size, mode).data.subarray(0, size * width), start * width);
    }
    return { rows, cols: width, data: outputs };
  }

  save(): SavedNetwork {
    return { ...this.architecture, values: this.values.slice() };
  }
}

function viewsOf({ tensors }: LayerPlace, flat: Float32Array): Tensors {
  const view = (name: TensorName): Float32Array => {
    const place = tensors.find((tensor) => tensor.name === name);
    return flat.subarray(place?.start ?? 0, place?.end ?? 0);
  };
  return { weights: view('weights'), bias: view('bias'), mean: view('mean'), variance: view('variance') };
}

function passesOf(spec: LayerSpec, setup: LayerSetup): Passes {
  switch (spec.kind) {
    case 'linear':
    case 'projection':
      return linearLayer(setup);
    case 'readout':
      return readoutLayer(setup);
    case 'dropout':
      return dropoutLayer(setup, spec.rate);
    case 'layer-norm':
      return layerNorm(setup);
    case 'batch-norm':
      return batchNorm(setup);
    case 'leaky-relu':
      return activationLayer(setup, 'relu', spec.leak);
    default:
      return activationLayer(setup, spec.kind);
  }
}
