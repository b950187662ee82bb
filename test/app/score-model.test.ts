import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { discover, order, simulate, train } from '#app/index.ts';
import { denoiserScore } from '#models/score/diffusion/denoiser-score.ts';
import { noiseLevels } from '#models/score/diffusion/schedule.ts';
import { CARD_KEY, readCard } from '#models/score/saved/card.ts';
import { readDenoiser } from '#models/score/saved/denoiser-file.ts';
import { createContext } from '#src/method/context.ts';
import { readOnnx } from '#src/nn/onnx/read.ts';
import { loadCodec } from '#src/nn/onnx/schema.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { range } from '#src/numeric/matrix.ts';
import { CHAIN_ORDER, chain, chainModel } from '../support/chain.ts';
import { csvOf, espalier } from '../support/command.ts';
import { arrows } from '../support/datasets.ts';
import { scratchFolder } from '../support/scratch.ts';

const FIXTURE = 'test/fixtures/score-model-version-1.onnx';
const BRIEF = { steps: 5, batch: 16, orderRows: 30 };
const file = scratchFolder();
const table = chain(200, undefined, 2);
const wide = simulate({ variables: 7, rows: 100, mechanism: 'gp' }).table;

/** The same graph as another tool would have saved it, with `card` for its metadata. */
async function disown(bytes, card) {
  const codec = await loadCodec();
  const metadataProps = card ? [{ key: CARD_KEY, value: JSON.stringify({ version: 1, ...card }) }] : [];
  return codec.encode({ ...codec.decode(bytes), producerName: 'other', metadataProps });
}

function withoutRuntime() {
  vi.doMock('onnxruntime-node', () => Promise.reject(new Error('Cannot find package')));
  onTestFinished(() => vi.doUnmock('onnxruntime-node'));
}

describe('a model of ours', () => {
  test.each([{ network: 'small' }, { network: 'local', neighbours: 3, rule: 'mean' }, { removal: 'deciduous' }])(
    'repeats the order of diffan with %o, without ONNX Runtime',
    async (more) => {
      withoutRuntime();
      const settings = { seed: 3, engine: 'wasm', options: { ...BRIEF, ...more } };
      const { model } = await train(wide, settings);
      const expected = await order(wide, { ...settings, method: 'diffan' });
      expect(await order(wide, { model, engine: 'wasm' })).toEqual({ ...expected, seed: 0 });
    },
  );

  test.each([{ network: 'small' }, { network: 'local', neighbours: 3 }, { network: 'paper', removal: 'masking' }])(
    'has the same outputs in ONNX Runtime with %o',
    async (more) => {
      const { model } = await train(wide, { options: { ...BRIEF, steps: 2, heldOut: 0, ...more } });
      const onnx = await readOnnx(model);
      const card = readCard(onnx.metadata, '');
      const ours = denoiserScore(readDenoiser(onnx, card, range(7)), [25], createContext());
      const session = await InferenceSession.create(model, { intraOpNumThreads: 1 });
      const { signal } = noiseLevels(card.schedule)[25];
      const variables = [0, 1, 3, 4, 6];
      for (const rows of [1, 6]) {
        const columns = wide.columns.map(({ values }) => values.slice(0, rows));
        const cells = (value) =>
          new Tensor(
            Float32Array.from(range(7 * rows), (k) => variables.includes(k % 7) * value(k)),
            [rows, 7],
          );
        const { score } = await session.run({
          x: cells((k) => signal * columns[k % 7][Math.floor(k / 7)]),
          t: new Tensor(new BigInt64Array(rows).fill(25n), [rows]),
          ...(card.wiring.readsMask && { mask: cells(() => 1) }),
        });
        expect(score.dims).toEqual([rows, 7]);
        for (const [j, column] of (await ours.score({ columns, variables, level: 0 })).entries()) {
          for (const [i, value] of column.entries()) expect(score.data[7 * i + variables[j]]).toBeCloseTo(value, 4);
        }
      }
    },
  );

  test('of format version 1 orders new rows, by the names of their columns, for any pruner', async () => {
    const { a, b, c } = table;
    expect((await order({ b, c, a }, { model: FIXTURE })).order).toEqual(CHAIN_ORDER);
    expect(arrows((await discover(table, { model: FIXTURE, prune: 'cam' })).edges)).toEqual(['a>b', 'b>c']);
  });

  test('is refused for other columns, when damaged, and when from a later release', async () => {
    const { a, b, c } = table;
    await expect(order({ a, b, z: c }, { model: FIXTURE })).rejects.toThrow(/needs "c".*does not know "z"/);
    const bytes = readFileSync(FIXTURE);
    const flipped = bytes.map((byte, at) => (at === bytes.length >> 1 ? byte ^ 1 : byte));
    for (const model of [flipped, bytes.subarray(0, 500), new TextEncoder().encode('a,b\n1,2\n')])
      await expect(order(table, { model })).rejects.toThrow(/damaged|not an ONNX file/);
    await expect(order(table, { model: await disown(bytes, { version: 2 }) })).rejects.toThrow(/version 2.*Update/);
    await expect(order(table, { model: 'test/fixtures/surrogates-version-1.onnx' })).rejects.toThrow(/a score model\./);
    await expect(order(table, { model: file('absent.onnx') })).rejects.toThrow(/absent\.onnx/);
    await expect(train(table, { options: { removal: 'greedy' } })).rejects.toThrow(/no one model to save/);
  });

  test('is written and read by the command', async () => {
    const [data, model] = [file('data.csv', csvOf(table)), file('model.onnx')];
    const trained = await espalier('train', data, '--out', model, '--seed', '4', '--set', 'steps=5', '--json');
    const expected = await order(table, { method: 'diffan', seed: 4, options: { steps: 5 } });
    expect(JSON.parse(trained.stdout)).toMatchObject({ rows: 200, loss: expected.details.loss });
    expect((await espalier('order', data, '--model', model)).stdout).toBe(`${expected.order.join('\n')}\n`);
  });
});

describe('a model from elsewhere', () => {
  const card = { columns: ['b', 'a'], centres: [0, 0], spreads: [1, 1] };
  const pair = { a: table.a, b: table.a.map((a, row) => Math.tanh(a) + chain(1, undefined, row + 9).a[0]) };

  /** The exact score of b = tanh(a) + noise, or its opposite under the name `noise`. */
  function exact({ input = 'x', output = 'score', width = 2, step } = {}) {
    const writer = new OnnxWriter();
    const x = writer.input(input, [width]);
    if (step) writer.input('t', ...step);
    const [b, a] = [0, 1].map((j) => writer.node('Gather', [x, writer.integers([j])], { axis: 1 }));
    const mean = writer.node('Tanh', [a]);
    const residual = writer.node('Sub', [b, mean]);
    const slope = writer.node('Sub', [writer.floats([1]), writer.node('Mul', [mean, mean])]);
    const noise = writer.node('Concat', [residual, writer.node('Sub', [a, writer.node('Mul', [residual, slope])])], {
      axis: 1,
    });
    writer.output(output, output === 'noise' ? noise : writer.node('Neg', [noise]), [2]);
    return writer.encode();
  }

  test.each([
    [{}, {}],
    [{ output: 'noise', step: [[], 'int64'] }, { levels: [0, 5] }],
    [{ step: [[1], 'float32'] }, { levels: [3] }],
  ])('runs in ONNX Runtime with %j', async (shape, more) => {
    const model = file('other.onnx', await disown(await exact(shape), { ...card, ...more }));
    for (const rule of ['variance', 'mean'])
      expect(await order(pair, { model, options: { rule } })).toMatchObject({
        order: ['a', 'b'],
        method: 'score-model',
      });
  });

  test('may be one of ours that another tool saved again', async () => {
    const bytes = readFileSync(FIXTURE);
    const model = await disown(bytes, readCard((await readOnnx(bytes)).metadata, ''));
    expect(await order(table, { model })).toMatchObject({ order: CHAIN_ORDER, method: 'score-model' });
  });

  test.each([
    [{}, undefined, /no metadata espalier\.score/],
    [{ input: 'rows' }, card, /takes "rows", and must take "x"/],
    [{ output: 'y' }, card, /no output called "score" or "noise"/],
    [{ width: 3 }, card, /"x" the shape \[batch, 2\]/],
    [{ step: [[], 'int64'] }, card, /needs "levels"/],
    [{}, { ...card, columns: ['a', 'a'] }, /different names/],
    [{}, { ...card, spreads: [1, 0] }, /positive "spreads"/],
    [{}, { ...card, levels: [100] }, /steps from 0 to 99/],
  ])('is held to the contract: %j, %j', async (shape, metadata, message) => {
    await expect(order(pair, { model: await disown(await exact(shape), metadata) })).rejects.toThrow(message);
  });

  test('says what to install when ONNX Runtime is absent', async () => {
    withoutRuntime();
    await expect(order(pair, { model: await disown(await exact(), card) })).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining('npm install onnxruntime-node'),
    });
  });

  test('may be an object, whose faults are reported', async () => {
    for (const removal of ['masking', 'deciduous'])
      expect((await order(table, { model: chainModel, options: { removal } })).order).toEqual(CHAIN_ORDER);
    for (const [score, message] of [
      [() => [1], /must give 600 numbers/],
      [({ x }) => x.fill(Number.NaN), /gave NaN/],
      [() => Promise.reject(new Error('no GPU')), /failed: no GPU/],
      [undefined, /a function called score/],
    ])
      await expect(order(table, { model: { ...chainModel, score } })).rejects.toThrow(message);
  });

  test('may be trained in TensorFlow.js, as the example does', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, ['examples/tensorflow-score.mjs']);
    expect(stdout).toBe('rain → soil → crop\n');
  });
});
