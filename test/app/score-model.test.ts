import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { order, simulate, train } from '#app/index.ts';
import { denoiserScore } from '#models/score/diffusion/denoiser-score.ts';
import { noiseLevels } from '#models/score/diffusion/schedule.ts';
import { gaussianScore } from '#models/score/likelihood/gaussian-score.ts';
import { CARD_KEY, readCard } from '#models/score/saved/card.ts';
import { readDenoiser } from '#models/score/saved/denoiser-file.ts';
import { readRegressors } from '#models/score/saved/regressor-file.ts';
import { createContext } from '#src/method/context.ts';
import { readOnnx } from '#src/nn/onnx/read.ts';
import { loadCodec } from '#src/nn/onnx/schema.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { range } from '#src/numeric/matrix.ts';
import { CHAIN_ORDER, chain } from '../support/chain.ts';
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
  test('needs no ONNX Runtime', async () => {
    withoutRuntime();
    for (const model of [FIXTURE, 'test/fixtures/score-model-version-2.onnx'])
      expect((await order(table, { model })).order).toEqual(CHAIN_ORDER);
  });

  test('records the native engine when training used it', async () => {
    const options = { preset: 'paper', steps: 1, batch: 128, heldOut: 0 };
    for (const engine of ['native', 'wasm']) expect((await train(table, { engine, options })).engine).toBe(engine);
  });

  test.each([
    { neighbours: 2 },
    { network: 'small' },
    { network: 'local', neighbours: 3 },
    { preset: 'paper', heldOut: 0 },
  ])('has the same outputs in ONNX Runtime with %o', async (more) => {
    const { model } = await train(wide, { options: { ...BRIEF, steps: 2, ...more } });
    const onnx = await readOnnx(model);
    const card = readCard(onnx.metadata, '');
    const ours = card.views
      ? denoiserScore(readDenoiser(onnx, card, range(7)), [25], createContext())
      : gaussianScore(readRegressors(onnx, card, range(7)).regressors, [25], createContext());
    const session = await InferenceSession.create(model, { intraOpNumThreads: 1 });
    const signal = more.preset ? 1 : noiseLevels(card.schedule)[25].signal;
    for (const [rows, variables] of [
      [1, [0, 1, 3, 4, 6]],
      [6, [0, 1, 3, 4, 6]],
      [2, [5]],
    ]) {
      const columns = wide.columns.map(({ values }) => values.slice(0, rows));
      const cells = (value) =>
        new Tensor(
          Float32Array.from(range(7 * rows), (k) => variables.includes(k % 7) * value(k)),
          [rows, 7],
        );
      const { score } = await session.run({
        x: cells((k) => signal * columns[k % 7][Math.floor(k / 7)]),
        t: new Tensor(new BigInt64Array(rows).fill(25n), [rows]),
        ...(!more.preset && { mask: cells(() => 1) }),
      });
      expect(score.dims).toEqual([rows, 7]);
      for (const [j, column] of (await ours.score({ columns, variables, level: 0 })).entries()) {
        for (const [i, value] of column.entries()) expect(score.data[7 * i + variables[j]]).toBeCloseTo(value, 4);
      }
    }
  });
});

describe('a model from elsewhere', () => {
  const card = { columns: ['b', 'a'], centres: [0, 0], spreads: [1, 1] };
  const pair = { a: table.a, b: table.a.map((a, row) => Math.tanh(a) + chain(1, undefined, row + 9).a[0]) };

  /** The exact score of b = tanh(a) + noise, or its opposite under the name `noise`. */
  function exact({ input = 'x', output = 'score', width = 2, step, extra } = {}) {
    const writer = new OnnxWriter();
    const x = writer.input(input, [width]);
    if (extra === 'input') writer.input('extra', [2]);
    if (extra === 'output') writer.output('extra', x, [2]);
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

  test.each([
    { input: 'input.1', output: '17' },
    { output: 'noise', step: [[], 'int64'] },
  ])('needs no metadata, and then reads the columns in the order of the table: %j', async (shape) => {
    const model = await disown(await exact(shape));
    // The model takes its first input for the effect, whichever column that is.
    const { a, b } = pair;
    expect((await order({ a, b }, { model })).order).toEqual(['b', 'a']);
    expect(await order({ b, unused: table.c, a }, { model, exclude: ['unused'] })).toMatchObject({
      order: ['a', 'b'],
      warnings: [expect.stringMatching(/was given "b".* "a", in that order/)],
    });
  });

  test('may be one of ours that another tool saved again', async () => {
    const bytes = readFileSync(FIXTURE);
    const model = await disown(bytes, readCard((await readOnnx(bytes)).metadata, ''));
    expect(await order(table, { model })).toMatchObject({ order: CHAIN_ORDER, method: 'score-model' });
  });

  test.each([
    [{ width: 3 }, undefined, /reads 3 columns, and the table has 2/],
    [{ extra: 'input' }, card, /takes "x".* "extra", and must take "x"/],
    [{ output: 'y', extra: 'output' }, card, /no output called "score" or "noise"/],
    [{ width: 3 }, card, /"x" the shape \[batch, 2\]/],
    [{ output: 'noise' }, card, /needs "levels"/],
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

  test('may be trained in TensorFlow.js, as the example does', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, ['examples/tensorflow-score.mjs']);
    expect(stdout).toBe('rain → soil → crop\n');
  });
});
