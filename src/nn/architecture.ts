/** A network as plain data: its layers, and where each layer's numbers lie in one flat array. */

export type Activation = 'relu' | 'sigmoid' | 'tanh' | 'silu' | 'sine';

export type LayerSpec =
  /** x·W + b. `fan-in`, the default, starts both uniform on ±1/√inputs. */
  | { readonly kind: 'linear'; readonly size: number; readonly start?: 'fan-in' | 'xavier' | 'zero' }
  /** Never trained: weights N(0, spread²) and phases uniform on a turn. With `sine` after it, random Fourier features. */
  | { readonly kind: 'projection'; readonly size: number; readonly spread: number }
  /** Cuts the inputs into `size` equal runs, and gives each run a linear output of its own. */
  | { readonly kind: 'readout'; readonly size: number }
  | { readonly kind: Activation }
  | { readonly kind: 'leaky-relu'; readonly leak: number }
  | { readonly kind: 'dropout'; readonly rate: number }
  | { readonly kind: 'layer-norm' | 'batch-norm' };

export interface Architecture {
  readonly inputs: number;
  readonly layers: readonly LayerSpec[];
}

/** A trained network that can be cloned, sent to a thread or written to a file. */
export interface SavedNetwork extends Architecture {
  readonly values: Float32Array;
}

/** `weights` of a linear layer are inputs × outputs; of a normalisation, its gains. `mean` and `variance` are running. */
export type TensorName = 'weights' | 'bias' | 'mean' | 'variance';

export interface TensorPlace {
  readonly name: TensorName;
  readonly shape: readonly number[];
  readonly isTrained: boolean;
  readonly start: number;
  readonly end: number;
}

export interface LayerPlace {
  readonly spec: LayerSpec;
  readonly inputs: number;
  readonly outputs: number;
  readonly tensors: readonly TensorPlace[];
}

export interface Layout {
  readonly layers: readonly LayerPlace[];
  /** The trained values come first. */
  readonly trained: number;
  readonly total: number;
}

export const NORM_EPSILON = 1e-5;

/** Linear layers of the `hidden` widths, each followed by `after`, then a linear output. */
export function perceptron(
  inputs: number,
  hidden: readonly number[],
  outputs: number,
  after: readonly LayerSpec[] = [{ kind: 'relu' }],
): Architecture {
  const layers = hidden.flatMap((size): LayerSpec[] => [{ kind: 'linear', size }, ...after]);
  return { inputs, layers: [...layers, { kind: 'linear', size: outputs }] };
}

export function layoutOf({ inputs, layers: specs }: Architecture): Layout {
  let width = inputs;
  const layers = specs.map((spec) => {
    const layer = { spec, inputs: width, outputs: 'size' in spec ? spec.size : width };
    width = layer.outputs;
    return { ...layer, tensors: tensorsOf(layer).map((tensor) => ({ ...tensor, start: 0, end: 0 })) };
  });
  let total = 0;
  const place = (isTrained: boolean): number => {
    for (const tensor of layers.flatMap((layer) => layer.tensors)) {
      if (tensor.isTrained !== isTrained) continue;
      tensor.start = total;
      total += tensor.shape.reduce((cells, length) => cells * length, 1);
      tensor.end = total;
    }
    return total;
  };
  return { layers, trained: place(true), total: place(false) };
}

function tensorsOf({ spec, inputs, outputs }: Omit<LayerPlace, 'tensors'>): Omit<TensorPlace, 'start' | 'end'>[] {
  const affine = (shape: number[], isTrained = true) => [
    { name: 'weights' as const, shape, isTrained },
    { name: 'bias' as const, shape: [outputs], isTrained },
  ];
  switch (spec.kind) {
    case 'linear':
    case 'projection':
      return affine([inputs, outputs], spec.kind === 'linear');
    case 'readout':
      if (inputs % outputs !== 0) throw new RangeError(`${inputs} inputs do not make ${outputs} equal runs.`);
      return affine([outputs, inputs / outputs]);
    case 'layer-norm':
      return affine([outputs]);
    case 'batch-norm':
      return [
        ...affine([outputs]),
        { name: 'mean', shape: [outputs], isTrained: false },
        { name: 'variance', shape: [outputs], isTrained: false },
      ];
    default:
      return [];
  }
}
