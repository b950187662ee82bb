/** Writes networks, and any nodes around them, as one standard ONNX file with a free batch dimension. */
import { type Architecture, type LayerPlace, layoutOf, NORM_EPSILON, type SavedNetwork } from '../architecture.ts';
import {
  ATTRIBUTE_TYPES,
  CHECKSUM_KEY,
  ELEMENT_TYPES,
  loadCodec,
  NETWORKS_KEY,
  type NodeProto,
  PRODUCER,
  type TensorProto,
  tensorName,
  type ValueProto,
} from './schema.ts';

/** The first versions with LayerNormalization. */
const IR_VERSION = 8;
const OPERATOR_SET = 17;

const FLOAT_ATTRIBUTES = ['alpha', 'beta', 'epsilon'];
const OPERATORS = { relu: 'Relu', sigmoid: 'Sigmoid', tanh: 'Tanh', sine: 'Sin' };

type Element = keyof typeof ELEMENT_TYPES;

/** A graph under construction. Each method that makes a value returns its name, for later nodes to use. */
export class OnnxWriter {
  private readonly nodes: NodeProto[] = [];
  private readonly tensors: TensorProto[] = [];
  private readonly inputs: ValueProto[] = [];
  private readonly outputs: ValueProto[] = [];
  private readonly networks: Record<string, Architecture> = {};

  /** `shape` leaves out the batch, which comes first. */
  input(name: string, shape: readonly number[], element: Element = 'float32'): string {
    this.inputs.push(describe(name, shape, element));
    return name;
  }

  output(name: string, value: string, shape: readonly number[], element: Element = 'float32'): void {
    this.nodes.push({ opType: 'Identity', input: [value], output: [name], attribute: [] });
    this.outputs.push(describe(name, shape, element));
  }

  floats(values: ArrayLike<number>, shape: readonly number[] = [values.length]): string {
    return this.tensor(`constant.${this.tensors.length}`, Float32Array.from(values), shape);
  }

  /** Indices, axes and shapes. */
  integers(values: readonly number[], shape: readonly number[] = [values.length]): string {
    return this.tensor(`constant.${this.tensors.length}`, BigInt64Array.from(values, BigInt), shape);
  }

  /** Attributes are integers, except `alpha`, `beta` and `epsilon`. */
  node(opType: string, input: readonly string[], attributes: Readonly<Record<string, number>> = {}): string {
    const output = `${opType}.${this.nodes.length}`;
    const attribute = Object.entries(attributes).map(([name, value]) =>
      FLOAT_ATTRIBUTES.includes(name)
        ? { name, type: ATTRIBUTE_TYPES.float, f: value }
        : { name, type: ATTRIBUTE_TYPES.int, i: value },
    );
    this.nodes.push({ opType, input, output: [output], attribute });
    return output;
  }

  /** The network in `predict` mode. `name`, unique in the file, is what `readOnnx` finds it by. */
  network(name: string, { inputs, layers, values }: SavedNetwork, input: string): string {
    this.networks[name] = { inputs, layers };
    return layoutOf({ inputs, layers }).layers.reduce((value, layer, index) => {
      const tensors = layer.tensors.map((tensor) =>
        this.tensor(tensorName(name, index, tensor.name), values.slice(tensor.start, tensor.end), tensor.shape),
      );
      return this.layer(layer, value, tensors);
    }, input);
  }

  /** Keys that start with `espalier.` are covered by the file's checksum. */
  async encode(metadata: Readonly<Record<string, string>> = {}): Promise<Uint8Array> {
    const codec = await loadCodec();
    const entries = Object.entries({ ...metadata, [NETWORKS_KEY]: JSON.stringify(this.networks) });
    const model = {
      irVersion: IR_VERSION,
      producerName: PRODUCER,
      opsetImport: [{ version: OPERATOR_SET }],
      graph: { name: PRODUCER, node: this.nodes, initializer: this.tensors, input: this.inputs, output: this.outputs },
      metadataProps: entries.map(([key, value]) => ({ key, value })),
    };
    model.metadataProps.push({ key: CHECKSUM_KEY, value: codec.checksum(model) });
    return codec.encode(model);
  }

  private layer({ spec, inputs, outputs }: LayerPlace, value: string, tensors: readonly string[]): string {
    switch (spec.kind) {
      case 'linear':
      case 'projection':
        return this.node('Gemm', [value, ...tensors]);
      case 'readout': {
        const runs = this.node('Reshape', [value, this.integers([-1, outputs, inputs / outputs])]);
        const sums = this.node('ReduceSum', [this.node('Mul', [runs, tensors[0]]), this.integers([2])], {
          keepdims: 0,
        });
        return this.node('Add', [sums, tensors[1]]);
      }
      case 'layer-norm':
        return this.node('LayerNormalization', [value, ...tensors], { epsilon: NORM_EPSILON });
      case 'batch-norm':
        return this.node('BatchNormalization', [value, ...tensors], { epsilon: NORM_EPSILON });
      case 'leaky-relu':
        return this.node('LeakyRelu', [value], { alpha: spec.leak });
      case 'silu':
        return this.node('Mul', [value, this.node('Sigmoid', [value])]);
      case 'dropout':
        return value;
      default:
        return this.node(OPERATORS[spec.kind], [value]);
    }
  }

  private tensor(name: string, values: Float32Array | BigInt64Array, dims: readonly number[]): string {
    const dataType = values instanceof Float32Array ? ELEMENT_TYPES.float32 : ELEMENT_TYPES.int64;
    this.tensors.push({ name, dims, dataType, rawData: new Uint8Array(values.buffer) });
    return name;
  }
}

function describe(name: string, shape: readonly number[], element: Element): ValueProto {
  const dim = [{ dimParam: 'batch' }, ...shape.map((dimValue) => ({ dimValue }))];
  return { name, type: { tensorType: { elemType: ELEMENT_TYPES[element], shape: { dim } } } };
}
