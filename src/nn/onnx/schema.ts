/** The part of the ONNX protocol buffer that we write and read. The field numbers are the standard's. */
import type { Type } from 'protobufjs/light.js';

export interface TensorProto {
  readonly name: string;
  readonly dims: readonly number[];
  readonly dataType: number;
  readonly rawData: Uint8Array;
}

export interface AttributeProto {
  readonly name: string;
  readonly type: number;
  readonly f?: number;
  readonly i?: number;
}

export interface NodeProto {
  readonly opType: string;
  readonly input: readonly string[];
  readonly output: readonly string[];
  readonly attribute: readonly AttributeProto[];
}

export interface ValueProto {
  readonly name: string;
  readonly type?: {
    readonly tensorType?: {
      readonly elemType: number;
      readonly shape?: { readonly dim: readonly { readonly dimValue?: number; readonly dimParam?: string }[] };
    };
  };
}

export interface GraphProto {
  readonly name: string;
  readonly node: readonly NodeProto[];
  readonly initializer: readonly TensorProto[];
  readonly input: readonly ValueProto[];
  readonly output: readonly ValueProto[];
}

export interface ModelProto {
  readonly irVersion: number;
  readonly producerName?: string;
  readonly graph?: GraphProto;
  readonly opsetImport: readonly { readonly version: number }[];
  readonly metadataProps: readonly { readonly key: string; readonly value: string }[];
}

export const ELEMENT_TYPES = { float32: 1, int32: 6, int64: 7, float64: 11 } as const;
export const ATTRIBUTE_TYPES = { float: 1, int: 2 } as const;

export const PRODUCER = 'espalier';
export const NETWORKS_KEY = 'espalier.networks';
export const CHECKSUM_KEY = 'espalier.checksum';

const one = (id: number, type: string) => ({ id, type });
const many = (id: number, type: string) => ({ id, type, rule: 'repeated' });

const MESSAGES = {
  Model: {
    irVersion: one(1, 'int64'),
    producerName: one(2, 'string'),
    graph: one(7, 'Graph'),
    opsetImport: many(8, 'OperatorSet'),
    metadataProps: many(14, 'Entry'),
  },
  OperatorSet: { version: one(2, 'int64') },
  Entry: { key: one(1, 'string'), value: one(2, 'string') },
  Graph: {
    node: many(1, 'Node'),
    name: one(2, 'string'),
    initializer: many(5, 'Tensor'),
    input: many(11, 'Value'),
    output: many(12, 'Value'),
  },
  Node: {
    input: many(1, 'string'),
    output: many(2, 'string'),
    opType: one(4, 'string'),
    attribute: many(5, 'Attribute'),
  },
  Attribute: { name: one(1, 'string'), f: one(2, 'float'), i: one(3, 'int64'), type: one(20, 'int32') },
  Tensor: { dims: many(1, 'int64'), dataType: one(2, 'int32'), name: one(8, 'string'), rawData: one(9, 'bytes') },
  Value: { name: one(1, 'string'), type: one(2, 'ValueType') },
  ValueType: { tensorType: one(1, 'TensorType') },
  TensorType: { elemType: one(1, 'int32'), shape: one(2, 'Shape') },
  Shape: { dim: many(1, 'Dimension') },
  Dimension: { dimValue: one(1, 'int64'), dimParam: one(2, 'string') },
};

export interface Codec {
  encode(model: ModelProto): Uint8Array;
  decode(bytes: Uint8Array): ModelProto;
  /** Of the graph and the metadata. It shows damage and edits; it is not a signature. */
  checksum(model: ModelProto): string;
}

export async function loadCodec(): Promise<Codec> {
  const { default: protobuf } = await import('protobufjs/light.js');
  const nested = Object.fromEntries(
    Object.entries(MESSAGES).map(([name, fields]) => [name, { edition: 'proto2', fields }]),
  );
  const type: Type = protobuf.Root.fromJSON({ nested }).lookupType('Model');
  const encode = (model: Partial<ModelProto>): Uint8Array => new Uint8Array(type.encode(model).finish());
  return {
    encode,
    decode: (bytes) => type.toObject(type.decode(bytes), { longs: Number, arrays: true }) as ModelProto,
    checksum: ({ graph, metadataProps }) =>
      fnv1a(encode({ graph, metadataProps: metadataProps.filter(({ key }) => isSummed(key)) })),
  };
}

/** Other tools may add metadata of their own. */
function isSummed(key: string | undefined): boolean {
  return key !== CHECKSUM_KEY && !!key?.startsWith(`${PRODUCER}.`);
}

function fnv1a(bytes: Uint8Array): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < bytes.length; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

export function tensorName(network: string, layer: number, tensor: string): string {
  return `${network}.${layer}.${tensor}`;
}
