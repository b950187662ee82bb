import { InferenceSession, Tensor } from 'onnxruntime-node';
import { expect, test } from 'vitest';
import { type LayerSpec, perceptron } from '#src/nn/architecture.ts';
import { Network } from '#src/nn/network.ts';
import { readOnnx } from '#src/nn/onnx/read.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

const EVERY_LAYER: LayerSpec[] = [
  { kind: 'projection', size: 12, spread: 1 },
  ...(['sine', 'layer-norm', 'silu', 'batch-norm', 'tanh'] as const).map((kind) => ({ kind })),
  { kind: 'leaky-relu', leak: 0.2 },
  { kind: 'dropout', rate: 0.5 },
  { kind: 'readout', size: 4 },
  { kind: 'relu' },
  { kind: 'sigmoid' },
];

async function exported() {
  const random = new Random(1);
  const points = { rows: 9, cols: 3, data: new Float32Array(27).map(() => random.normal()) };
  const { saved, expected } = withWorkspace((workspace) => {
    const network = new Network(workspace, perceptron(3, [5], 2, EVERY_LAYER), 9, random);
    network.parameters.set(network.parameters.map(() => random.normal()));
    network.predict(points, 'train');
    return { saved: network.save(), expected: network.predict(points).data };
  });
  const writer = new OnnxWriter();
  writer.output('y', writer.network('net', saved, writer.input('x', [3])), [2]);
  return { points, saved, expected, bytes: await writer.encode({ 'espalier.note': 'größe' }) };
}

test('ONNX Runtime gives the outputs of a network with every kind of layer, at any batch size', async () => {
  const { points, expected, bytes } = await exported();
  const session = await InferenceSession.create(bytes, { intraOpNumThreads: 1 });
  for (const rows of [1, 9]) {
    const { y } = await session.run({ x: new Tensor(points.data.slice(0, 3 * rows), [rows, 3]) });
    expect(y.dims).toEqual([rows, 2]);
    for (const [i, value] of y.data.entries()) expect(value).toBeCloseTo(expected[i], 4);
  }
});

test('a file reads back as it was written', async () => {
  const { saved, bytes } = await exported();
  const file = await readOnnx(bytes);
  expect(file.network('net')).toEqual(saved);
  expect(file.metadata.get('espalier.note')).toBe('größe');
  expect(file.inputs).toEqual([{ name: 'x', element: 'float32', shape: [undefined, 3] }]);
});

test('a file that is cut short or has a changed byte is refused, or else reads the same', async () => {
  const { saved, bytes } = await exported();
  for (let at = 0; at < bytes.length; at += 97) {
    await expect(readOnnx(bytes.subarray(0, at))).rejects.toMatchObject({ code: 'bad-input' });
    const changed = bytes.map((byte, i) => (i === at ? byte ^ 4 : byte));
    await readOnnx(changed).then(
      (file) => expect(file.network('net')).toEqual(saved),
      (error) => expect(error.code).toBe('bad-input'),
    );
  }
});
