import { expect, test } from 'vitest';
import { order } from '#app/index.ts';
import { scalingOf } from '#models/score/diffusion/rows.ts';
import { drawFolds, foldsNeeded, heldOutRows } from '#models/score/likelihood/folds.ts';
import { HeldOutScore } from '#models/score/likelihood/held-out-score.ts';
import { fitLikelihood } from '#models/score/likelihood/likelihood.ts';
import { drawMask } from '#models/score/likelihood/masks.ts';
import { sampleOrders } from '#models/score/likelihood/sample-orders.ts';
import { searchOrder } from '#models/score/likelihood/search.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { CHAIN_ORDER, chain } from '../../support/chain.ts';
import { datasetOf, drawColumns } from '../../support/datasets.ts';

const QUICK = { steps: 240, batch: 48, rounds: 3 };
const fit = (table, options) =>
  fitLikelihood(datasetOf(Object.values(table)), { ...QUICK, ...options }, createContext());

test.each([
  ['little', (random) => 0.2 * random.normal()],
  ['much', (random) => 2 * random.normal()],
  ['uniform', (random) => random.uniform(-2, 2)],
])('orders a nonlinear chain with %s noise', async (_, noise) => {
  expect((await order(chain(800, noise), { method: 'diffan', options: QUICK })).order).toEqual(CHAIN_ORDER);
});

test('the cost of the true parents is that of the noise, and another parent raises it', async () => {
  const table = chain(1000);
  const { regressors, scalings, rowSeed } = await fit(table);
  const rows = drawFolds(datasetOf(Object.values(table)), scalings, rowSeed);
  withWorkspace((workspace) => {
    const score = new HeldOutScore(workspace, regressors, rows);
    // The columns are c, a, b, and the noise of c has a standard deviation of 0.5.
    expect(score.cost(0, [2]) / 1000).toBeCloseTo(Math.log(0.5 / scalings[0].spread), 1);
    expect(score.cost(0, [1, 2])).toBeGreaterThan(score.cost(0, [2]));
    expect(score.cost(0, [])).toBeCloseTo(0, 2);
  });
});

test('networks that have learnt noise by heart gain nothing on the rows that score them', async () => {
  const table = drawColumns(40, (random) => range(4).map(() => random.normal()));
  const { regressors, scalings, rowSeed, curve } = await fit(table, { steps: 300, rounds: 1 });
  const rows = drawFolds(datasetOf(Object.values(table)), scalings, rowSeed);
  expect(curve.at(-1).heldOut).toBeGreaterThan(curve.at(-1).loss + 0.3);
  withWorkspace((workspace) => {
    const score = new HeldOutScore(workspace, regressors, rows);
    expect(score.cost(0, [1, 2, 3])).toBeGreaterThan(9);
  });
});

test('a weak parent that siblings crowd out becomes a neighbour', async () => {
  const table = drawColumns(1500, (random) => {
    const [strong, weak] = [random.normal(), random.normal()];
    const effect = (rate) => Math.tanh(rate * strong) + 0.1 * random.normal();
    return [effect(2) + 0.1 * weak ** 2, weak, strong, effect(1.5), effect(2.5), effect(3)];
  });
  const neighboursAfter = async (rounds) =>
    (await fit(table, { neighbours: 3, rounds, steps: 50 * rounds })).regressors[0].neighbours;
  expect(await neighboursAfter(1)).not.toContain(1);
  expect(await neighboursAfter(3)).toContain(1);
});

test('the search finds causes that help only together, unless knowledge puts their effect first', async () => {
  const size = 41;
  const score = {
    size,
    work: 0,
    cost: (variable, parents) => parents.length - (variable === 0 && parents.length === 2 ? 50 : 0),
    promising: (variable, parents) => range(variable < 3 ? 3 : 0).filter((j) => j !== variable && !parents.includes(j)),
    doubtful: (_, parents) => parents,
  };
  const start = { order: range(size), parents: range(size).map(() => []) };
  expect((await searchOrder(score, [start], undefined, createContext())).parents[0]).toEqual([1, 2]);
  const knowledge = { size, forbidden: [], required: start.parents, earlier: start.parents.with(1, [0]) };
  const { order: found } = await searchOrder(score, [start], knowledge, createContext());
  expect(found.indexOf(0)).toBeLessThan(found.indexOf(1));
});

test('orders are sampled in proportion to exp(−cost / temperature)', async () => {
  const regressors = [{ neighbours: [1, 2] }, { neighbours: [0, 2] }, { neighbours: [0, 1] }];
  // Variable 0 pays for each variable before it, so the odds of its three places are 4 : 2 : 1.
  const score = { cost: (variable, parents) => (variable === 0 ? 5 * Math.LN2 * parents.length : 0) };
  const sampling = { start: [2, 1, 0], sweeps: 3000, temperature: 5 };
  const samples = await sampleOrders(score, regressors, sampling, createContext());
  const places = samples.map((positions) => positions.filter((position) => position < positions[0]).length);
  for (const [place, odds] of [4, 2, 1].entries())
    expect(Math.abs(mean(places.map((each) => each === place)) - odds / 7)).toBeLessThan(0.03);
});

test('masks dwell on the sampled orders and on reversed edges', () => {
  // The neighbours: a parent, a child, the child's other parent, one that only a sampled order puts first, and one more.
  const surroundings = { parents: [0], children: new Map([[1, [2]]]), suspects: [], sampled: [[3]] };
  const random = new Random(1);
  const masks = range(2000).map(() => drawMask(range(5), surroundings, random));
  const share = (wanted) => mean(masks.map((mask) => mask === wanted));
  for (const wanted of [0b00001, 0b00111, 0b01000]) expect(share(wanted)).toBeGreaterThan(0.1);
  expect(mean(masks.map((mask) => mask >> 4))).toBeLessThan(0.1);
});

test('a long table needs one fold, and copies of a row share theirs', () => {
  const foldsOf = (origins) => drawFolds(datasetOf([origins], { origins }), [scalingOf(origins)], 'seed');
  expect([100, 4000, 8000].map((rows) => foldsNeeded(foldsOf(Int32Array.from(range(rows)))))).toEqual([4, 2, 1]);
  const rows = foldsOf(Int32Array.from(range(300), (row) => row % 100));
  const values = range(4).map((fold) => new Set(rows.columns[0].subarray(rows.bounds[fold], rows.bounds[fold + 1])));
  expect(values.map(({ size }) => size)).toEqual([25, 25, 25, 25]);
  const few = heldOutRows(rows, 2, 20);
  expect(few.bounds).toEqual([0, 10, 20]);
  expect([...few.columns[0]].every((value, row) => values[row < 10 ? 0 : 1].has(value))).toBe(true);
});

test('an option for leaves cannot go with the likelihood', async () => {
  for (const more of [{ removal: 'greedy' }, { preset: 'paper' }, { heldOut: 0 }]) {
    await expect(order(chain(50), { method: 'diffan', options: { rule: 'likelihood', ...more } })).rejects.toThrow(
      `The option ${Object.keys(more)} says how to remove leaves`,
    );
  }
});
