/** Opens an ONNX file: the inputs, outputs and metadata of any, and the networks of one that we wrote. */
import { EspalierError } from '#src/errors.ts';
import { type Architecture, layoutOf, type SavedNetwork } from '../architecture.ts';
import {
  CHECKSUM_KEY,
  ELEMENT_TYPES,
  loadCodec,
  type ModelProto,
  NETWORKS_KEY,
  PRODUCER,
  tensorName,
  type ValueProto,
} from './schema.ts';

export interface OnnxValue {
  readonly name: string;
  readonly element: keyof typeof ELEMENT_TYPES | undefined;
  /** A free dimension is `undefined`, and so is the whole shape where the file does not state it. */
  readonly shape: readonly (number | undefined)[] | undefined;
}

export interface OnnxFile {
  readonly inputs: readonly OnnxValue[];
  readonly outputs: readonly OnnxValue[];
  readonly metadata: ReadonlyMap<string, string>;
  /** Whether `OnnxWriter` wrote it. Its checksum has then been checked. */
  readonly isOurs: boolean;
  /** By the name that it was written under. */
  network(name: string): SavedNetwork;
}

/** `label` names the file in errors, as the subject of a sentence. */
export async function readOnnx(bytes: Uint8Array, label = 'The model'): Promise<OnnxFile> {
  const codec = await loadCodec();
  const refuse = (reason: string, cause?: unknown): never => {
    throw new EspalierError('bad-input', `${label} ${reason}. Copy it again, or train a new one.`, { cause });
  };
  let model: ModelProto;
  try {
    model = codec.decode(bytes);
  } catch (error) {
    return refuse('is not an ONNX file, or is damaged', error);
  }
  const { graph } = model;
  if (!graph || model.opsetImport.length === 0) return refuse('is not an ONNX file, or is cut short');
  const metadata = new Map(model.metadataProps.map(({ key, value }) => [key, value]));
  const isOurs = model.producerName === PRODUCER || metadata.has(CHECKSUM_KEY);
  if (isOurs && metadata.get(CHECKSUM_KEY) !== codec.checksum(model))
    refuse('is damaged, or was edited after it was written: its checksum does not match');

  const tensors = new Map(graph.initializer.map(({ name, rawData }) => [name, rawData]));
  const architectures = new Map<string, Architecture>(
    isOurs ? Object.entries(JSON.parse(metadata.get(NETWORKS_KEY) ?? '{}')) : [],
  );
  return {
    // Old exporters list the weights among the inputs.
    inputs: graph.input.filter(({ name }) => !tensors.has(name)).map(valueFrom),
    outputs: graph.output.map(valueFrom),
    metadata,
    isOurs,
    network(name) {
      const architecture = architectures.get(name) ?? refuse(`has no network called ${name}`);
      const layout = layoutOf(architecture);
      const values = new Float32Array(layout.total);
      for (const [index, layer] of layout.layers.entries()) {
        for (const tensor of layer.tensors) {
          const room = new Uint8Array(values.buffer, 4 * tensor.start, 4 * (tensor.end - tensor.start));
          const stored = tensors.get(tensorName(name, index, tensor.name));
          room.set(stored?.length === room.length ? stored : refuse('has weights that do not fit its layers'));
        }
      }
      return { ...architecture, values };
    },
  };
}

function valueFrom({ name, type }: ValueProto): OnnxValue {
  const elements = Object.keys(ELEMENT_TYPES) as (keyof typeof ELEMENT_TYPES)[];
  return {
    name,
    element: elements.find((element) => ELEMENT_TYPES[element] === type?.tensorType?.elemType),
    shape: type?.tensorType?.shape?.dim.map(({ dimValue = 0 }) => (dimValue > 0 ? dimValue : undefined)),
  };
}
