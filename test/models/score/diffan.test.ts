import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { order } from '#app/index.ts';
import { deciduous } from '#models/score/deciduous.ts';
import { diffan, fitDiffan } from '#models/score/diffan.ts';
import { denoiserScore } from '#models/score/diffusion/denoiser-score.ts';
import { hideTail } from '#models/score/diffusion/masks.ts';
import { neighbourhoods } from '#models/score/diffusion/neighbourhoods.ts';
import { drawTrainingRows, scalingOf } from '#models/score/diffusion/rows.ts';
import { noiseLevels, SCHEDULE } from '#models/score/diffusion/schedule.ts';
import { leastVariance, removeLeaves } from '#models/score/leaf-removal.ts';
import { outsideScore } from '#models/score/saved/outside-score.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, standardise } from '#src/numeric/statistics.ts';
import { CHAIN_ORDER, chain, chainModel } from '../../support/chain.ts';
import { datasetOf, drawColumns } from '../../support/datasets.ts';

const QUICK = { steps: 600, batch: 64, orderRows: 200 };
const context = createContext();
const columnsOf = (table) => Object.values(table).map((column) => Float64Array.from(column));
const closeTo = (columns, digits) => columns.map((column) => Array.from(column, (x) => expect.closeTo(x, digits)));
const plain = (columns) => columns.map((column) => [...column]);
const fit = (columns, options) =>
  fitDiffan(datasetOf(columns), resolveOptions('diffan', diffan.options, options), createContext());

test.each([
  { removal: 'trained-masks', vote: 'majority', steps: 900 },
  { removal: 'trained-masks', heldOut: 0.2 },
  { removal: 'greedy' },
])('orders a nonlinear chain with %o', async (options) => {
  expect((await order(chain(600), { method: 'diffan', options: { ...QUICK, ...options } })).order).toEqual(CHAIN_ORDER);
});

test.each(['masking', 'deciduous'])('finds the leaf of the chain with %s', async (removal) => {
  expect((await order(chain(600), { method: 'diffan', options: { ...QUICK, removal } })).order[2]).toBe('c');
});

test.each(['small', 'local'])("the %s network's Jacobian matches differences of its score", async (network) => {
  const columns = columnsOf(chain(12)).map(standardise);
  const { denoiser } = await fit(columns, { network, steps: 10, batch: 8, heldOut: 0 });
  const model = denoiserScore(denoiser, [20], context);
  const batch = { columns, variables: [0, 2], level: 0 };
  const [curvature, jacobian] = [await model.curvature(batch), await model.jacobian(batch, batch.variables)];
  const { signal } = noiseLevels(SCHEDULE)[20];
  for (const [place, input] of batch.variables.entries()) {
    const moved = (by) =>
      model.score({
        ...batch,
        columns: columns.with(
          input,
          columns[input].map((x) => x + by),
        ),
      });
    const [above, below] = [await moved(0.01), await moved(-0.01)];
    const slopes = above.map((column, j) => column.map((value, i) => (value - below[j][i]) / 0.02));
    expect(jacobian.map(({ data }) => range(12).map((i) => data[3 * i + input]))).toEqual(closeTo(slopes, 2));
    expect([...curvature[place].map((value) => signal * value)]).toEqual(closeTo(slopes, 2)[place]);
  }
});

test('on Gaussian data the mean Jacobian is minus the precision, of all the variables or of those left', async () => {
  const table = drawColumns(4000, (random) => {
    const [a, b] = [random.normal(), random.normal()];
    return { a, b, c: 0.5 * (a + b) + Math.SQRT1_2 * random.normal() };
  });
  const columns = columnsOf(table).map((column) => standardise(column).slice(0, 300));
  const { denoiser } = await fit(columnsOf(table), { network: 'small', steps: 400, batch: 64, rounds: 1 });
  const model = denoiserScore(denoiser, [20], context);
  const { signal } = noiseLevels(SCHEDULE)[20];
  const shared = 0.5 * signal ** 2;
  // biome-ignore format: a matrix
  const covariance = new Matrix([[1, 0, shared], [0, 1, shared], [shared, shared, 1]]);
  for (const variables of [range(3), [0, 2], [0, 1]]) {
    const precision = inverse(covariance.selection(variables, variables));
    const means = (await model.curvature({ columns, variables, level: 0 })).map(mean);
    for (const [j, value] of means.entries()) expect(Math.abs(value / precision.get(j, j) + 1)).toBeLessThan(0.12);
  }
});

test('the deciduous score is that of the variables that remain, after one leaf and after two', async () => {
  const columns = columnsOf(chain(20));
  const model = deciduous(outsideScore(chainModel, range(3), 'The model', context));
  const exact = outsideScore(chainModel, range(3), 'The model', context);
  for (const variables of [[1, 2], [1]]) {
    const batch = { columns, variables, level: 0 };
    expect(plain(await model.score(batch))).toEqual(closeTo(await exact.score(batch), 2));
    const [found, expected] = [await model.curvature(batch), await exact.curvature(batch)];
    // The differences behind the Jacobian err by a share of its largest entries, which the elimination cancels.
    for (const [j, column] of found.entries())
      expect(Math.max(...column.map((value, i) => Math.abs(value - expected[j][i])))).toBeLessThan(0.1);
  }
});

test('the deciduous score stays finite when the estimate is far from concave', async () => {
  const random = new Random(1);
  const columns = range(16).map(() => new Float64Array(3));
  const jacobian = async (_, outputs) =>
    outputs.map(() => ({ rows: 3, cols: 16, data: new Float64Array(48).map(() => 20 * random.normal()) }));
  const model = deciduous({ levels: 1, score: async () => columns, jacobian });
  const curvature = await model.curvature({ columns, variables: [0, 1], level: 0 });
  expect(plain(curvature).flat().filter(Number.isFinite)).toHaveLength(6);
});

test('curvature that is flat only because the noise bounds it does not make a leaf', async () => {
  const model = { levels: 1, curvature: async () => [Float64Array.of(-24, -22), Float64Array.of(-6, -2)] };
  const search = { columns: [[], []], rule: leastVariance };
  expect(await removeLeaves({ ...search, model }, context)).toEqual([1, 0]);
  expect(await removeLeaves({ ...search, model: { ...model, noises: [0.2] } }, context)).toEqual([0, 1]);
});

test('a majority of the levels can outvote their sum', async () => {
  const costs = [
    [0, 1],
    [0, 1],
    [9, 0],
  ];
  const search = { model: { levels: 3 }, columns: [[], []], rule: async (_, { level }) => costs[level] };
  expect(await removeLeaves({ ...search, vote: 'sum' }, context)).toEqual([0, 1]);
  expect(await removeLeaves({ ...search, vote: 'majority', steps: 900 }, context)).toEqual([1, 0]);
});

test("a neighbourhood holds an uncorrelated child and the child's other parent", async () => {
  const table = drawColumns(2000, (random) => {
    const [a, b, ...others] = range(12).map(() => random.normal());
    return { ...others, a, b, child: a * a + Math.cos(2 * b) + 0.5 * random.normal() };
  });
  const views = await neighbourhoods(
    Object.values(table).map((column) => Float32Array.from(column)),
    2,
    context,
  );
  expect(views[10].variables).toEqual([10, 12, 11]);
});

test('copies of a row are never on both sides of the held-out split', () => {
  const origins = Int32Array.from(range(300), (row) => row % 100);
  const data = datasetOf([origins, origins], { origins });
  const { columns, trainingRows } = drawTrainingRows(data, data.columns.map(scalingOf), 0.2, new Random(1));
  const trained = new Set(columns[0].subarray(0, trainingRows));
  expect(trainingRows).toBe(240);
  expect(columns[0].subarray(trainingRows).filter((value) => trained.has(value))).toHaveLength(0);
});

test('training that goes astray is reported', async () => {
  const options = { rule: 'variance', rate: 1, steps: 15, batch: 8, rounds: 1 };
  const { warnings } = await order(chain(60), { method: 'diffan', options });
  expect(warnings).toEqual([expect.stringContaining('Lower the option rate')]);
});

test.each(['likelihood', 'variance'])('training for %s can be cancelled midway', async (rule) => {
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage.startsWith('training') && setTimeout(() => controller.abort());
  const settings = { method: 'diffan', threads: 1, signal: controller.signal, onProgress };
  await expect(order(chain(100), { ...settings, options: { rule, steps: 1e9 } })).rejects.toMatchObject({
    code: 'cancelled',
  });
});

test('given a rough order, masks mostly hide its tail, and never the variable itself', () => {
  const [draw, random, visible] = [hideTail([3, 5, 0, 4, 1, 2]), new Random(1), new Uint8Array(6)];
  const masks = range(1000).map(() => {
    draw(visible, 0, random);
    return [...visible];
  });
  const [own, last, first, next] = range(4).map((j) => mean(masks.map((mask) => mask[j])));
  expect(own).toBe(1);
  expect(first).toBeGreaterThan(0.9);
  expect(next).toBeLessThan(first - 0.2);
  expect(last).toBeLessThan(next - 0.1);
});
