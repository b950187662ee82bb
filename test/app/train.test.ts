import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { discover, order, simulate, train } from '#app/index.ts';
import { CARD_KEY, readCard } from '#models/score/saved/card.ts';
import { readOnnx } from '#src/nn/onnx/read.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import { CHAIN_ORDER, chain, chainModel } from '../support/chain.ts';
import { csvOf, espalier } from '../support/command.ts';
import { arrows } from '../support/datasets.ts';
import { scratchFolder } from '../support/scratch.ts';

const FIXTURE = 'test/fixtures/score-model-version-1.onnx';
const BRIEF = { steps: 5, batch: 16, orderRows: 30 };
const file = scratchFolder();
const table = chain(200, undefined, 2);
const wide = simulate({ variables: 7, rows: 100, mechanism: 'gp' }).table;

describe('a model of ours', () => {
  test.each([
    {},
    { neighbours: 3 },
    { network: 'small' },
    { removal: 'residue', draw: 'each-leaf' },
    { network: 'local', neighbours: 3, rule: 'mean' },
    { removal: 'deciduous' },
  ])('repeats the order of diffan with %o', async (more) => {
    const settings = { seed: 3, engine: 'wasm', options: { ...BRIEF, ...more } };
    const { model } = await train(wide, settings);
    const expected = await order(wide, { ...settings, method: 'diffan' });
    expect(await order(wide, { model, engine: 'wasm' })).toEqual({ ...expected, seed: 0 });
  });

  test.each(['1', '2', '2-denoiser'])(
    'of format version %s orders new rows, by the names of their columns, for any pruner',
    async (version) => {
      const model = `test/fixtures/score-model-version-${version}.onnx`;
      const { a, b, c } = table;
      expect((await order({ b, c, a }, { model })).order).toEqual(CHAIN_ORDER);
      expect(arrows((await discover(table, { model, prune: 'cam' })).edges)).toEqual(['a>b', 'b>c']);
    },
  );

  test('is refused for other columns, when damaged, and when from a later release', async () => {
    const { a, b, c } = table;
    await expect(order({ a, b, z: c }, { model: FIXTURE })).rejects.toThrow(/needs "c".*does not know "z"/);
    const bytes = readFileSync(FIXTURE);
    const flipped = bytes.map((byte, at) => (at === bytes.length >> 1 ? byte ^ 1 : byte));
    for (const model of [flipped, bytes.subarray(0, 500), new TextEncoder().encode('a,b\n1,2\n')])
      await expect(order(table, { model })).rejects.toThrow(/damaged|not an ONNX file/);
    const later = await new OnnxWriter().encode({ [CARD_KEY]: '{ "version": 3 }' });
    await expect(order(table, { model: later })).rejects.toThrow(/version 3.*Update/);
    await expect(order(table, { model: 'test/fixtures/surrogates-version-1.onnx' })).rejects.toThrow(/a score model\./);
    await expect(order(table, { model: file('absent.onnx') })).rejects.toThrow(/absent\.onnx/);
    await expect(train(table, { options: { removal: 'greedy' } })).rejects.toThrow(/no one model to save/);
  });

  test('is written and read by the command', async () => {
    const [data, model] = [file('data.csv', csvOf(table)), file('model.onnx')];
    const trained = await espalier(
      'train',
      data,
      '--out',
      model,
      '--seed',
      '4',
      '--set',
      'steps=5',
      '--plot',
      file('loss.svg'),
      '--json',
    );
    const expected = await order(table, { method: 'diffan', seed: 4, options: { steps: 5 } });
    expect(JSON.parse(trained.stdout)).toMatchObject({ rows: 200, loss: expected.details.loss, engine: 'wasm' });
    expect(readFileSync(file('loss.svg'), 'utf8')).toBe((await train(table, { seed: 4, options: { steps: 5 } })).plot);
    expect((await espalier('train', data, '--out', model, '--plot', file('loss.png'))).stderr).toMatch(
      /end its name in \.svg/,
    );
    expect((await espalier('order', data, '--model', model)).stdout).toBe(`${expected.order.join('\n')}\n`);
  });

  test('finds the order in the rows, and does not just repeat the one that it starts from', async () => {
    const { model } = await train(chain(600, undefined, 2), { options: { steps: 200, rounds: 1 } });
    const { start, columns } = readCard((await readOnnx(model)).metadata, '');
    expect(start.order.map((column) => columns[column])).not.toEqual(CHAIN_ORDER);
    expect((await order(table, { model })).order).toEqual(CHAIN_ORDER);
  });

  test.each([{ rule: 'variance' }, { rule: 'plain-variance' }, { removal: 'deciduous' }])(
    'that was trained for likelihood also finds the leaf with %o',
    async (options) => {
      expect((await order(table, { model: 'test/fixtures/score-model-version-2.onnx', options })).order[2]).toBe('c');
    },
  );
});

test.each([{}, { rule: 'variance', heldOut: 0.2 }])('training with %o gives its curve and its engine', async (more) => {
  const { curve, plot, engine, model } = await train(table, { options: { steps: 100, rounds: 2, batch: 32, ...more } });
  expect(curve.map(({ step }) => step)).toEqual([25, 50, 75, 100]);
  expect(curve[3].loss).toBeLessThan(curve[0].loss);
  expect(curve[3].heldOut).toBeGreaterThan(0);
  const [training] = plot.match(/(?<=d="M)[^"]*L[^"]*(?=h0)/g);
  const heights = training.split('L').map((point) => Number(point.split(' ')[1]));
  const share = (values) => (values[1] - values[0]) / (values[3] - values[0]);
  expect(heights[3]).toBeGreaterThan(heights[0]);
  expect(share(heights)).toBeCloseTo(share(curve.map(({ loss }) => loss)), 2);
  expect([engine, readCard((await readOnnx(model)).metadata, '').engine]).toEqual(['wasm', 'wasm']);
});

test('a model may be an object, whose faults are reported', async () => {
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
