import { describe, expect, it } from 'vitest';
import { discover, order, prune, totalEffects } from '#app/index.ts';
import { resample } from '#app/pipeline/bootstrap.ts';
import { Random } from '#src/numeric/random.ts';
import { standardise } from '#src/numeric/statistics.ts';
import { assignFolds } from '#src/table/dataset.ts';
import { arrows, datasetOf } from '../support/datasets.ts';
import { FARM_EDGES, FARM_ORDER, farm } from '../support/farm.ts';

const data = farm();
const run = (settings) => discover(data, { method: 'triopt', ...settings });

describe('settings', () => {
  it('sends each option to its owner', async () => {
    expect(arrows((await run({ options: { ridge: 0.5, 'lasso.threshold': '1.2' } })).edges)).toEqual([
      'rain>soil',
      'soil>crop',
    ]);
  });

  it.each([
    [{ options: { treshold: 1 } }, /Did you mean "threshold"/],
    [{ options: { threshold: -1 } }, /must be a number from 0 up/],
    [{ pruner: 'lasso' }, /Did you mean "prune"/],
    [{ threads: 0 }, /threads/],
    [{ engine: 'gpu' }, /one of auto, wasm, native/],
    [{ start: FARM_ORDER }, /triopt cannot start from an order/],
  ])('refuses %j', (settings, message) =>
    expect(run(settings)).rejects.toMatchObject({ code: 'bad-option', message: expect.stringMatching(message) }),
  );

  it('warns when a method that depends on units gets standardised columns', async () => {
    const scaled = Object.fromEntries(Object.entries(data).map(([name, values]) => [name, standardise(values)]));
    expect((await order(scaled, { method: 'triopt' })).warnings.join()).toMatch(/look standardised/);
    expect((await order(data, { method: 'triopt' })).warnings).toEqual([]);
  });
});

describe('pruning what came from elsewhere', () => {
  it("counts positions in the table's own columns", async () => {
    expect((await prune(data, [1, 2, 3, 0], { prune: 'lasso' })).order).toEqual(FARM_ORDER);
  });

  it("offers only a graph's edges", async () => {
    const edges = [
      ['rain', 'soil'],
      ['rain', 'sun'],
      ['soil', 'crop'],
    ].map(([from, to]) => ({ from, to, directed: true }));
    expect(arrows((await prune(data, { nodes: FARM_ORDER, edges }, { prune: 'lasso' })).edges)).toEqual([
      'rain>soil',
      'soil>crop',
    ]);
  });
});

describe("users' own methods", () => {
  it('works with names, and cannot harm the table', async () => {
    const vandal = {
      order(table) {
        for (const column of table.columns) column.fill(0);
        return FARM_ORDER;
      },
    };
    expect(arrows((await run({ method: vandal, prune: 'lasso' })).edges)).toEqual(FARM_EDGES);
    const nearest = {
      name: 'nearest',
      prune: (_table, _target, candidates) => [{ from: candidates.at(-1), evidence: 7 }],
    };
    const graph = await prune(data, FARM_ORDER, { prune: nearest });
    expect(arrows(graph.edges)).toEqual(['rain>sun', 'soil>crop', 'sun>soil']);
    expect([graph.pruner, graph.edges[0].evidence]).toEqual(['nearest', 7]);
  });

  it.each([
    [{ method: { order: () => ['rain'] }, prune: 'none' }, /order from custom is missing/],
    [
      {
        method: {
          search: () => [
            { from: 'rain', to: 'sun' },
            { from: 'sun', to: 'rain' },
          ],
        },
      },
      /cycle/,
    ],
    [{ prune: { prune: (_table, target) => [target] } }, /not one of the names/],
    [{ prune: { name: 'mine', prune: () => Promise.reject(new Error('no GPU')) } }, /mine failed: no GPU/],
  ])('names what is wrong with a faulty one (%#)', (settings, message) =>
    expect(run(settings)).rejects.toThrow(message),
  );
});

describe('the bootstrap', () => {
  it('is sure of strong edges, unsure of one at the threshold, and leaves the graph as it was', async () => {
    const plain = await run({});
    const threshold = -plain.edges.find((edge) => edge.from === 'sun').weight - 0.005;
    const graph = await run({ bootstrap: 60, options: { threshold } });
    const stability = Object.fromEntries(graph.edges.map((edge) => [edge.from, edge.stability]));
    expect(stability).toEqual({ rain: 1, soil: 1, sun: expect.closeTo(0.5, 0) });
    expect(stability.sun).toBeLessThan(0.8);
    expect(graph.bootstrap.pairs).toContainEqual({ from: 'rain', to: 'soil', forward: 1, backward: 0, undirected: 0 });
    expect(graph.edges).toMatchObject(plain.edges);
  });

  it('keeps the copies of a row in one fold, and every column varying', () => {
    const rare = data.rain.map((_, row) => Number(row === 5));
    for (let seed = 0; seed < 8; seed++) {
      const drawn = resample(datasetOf([data.rain, rare]), new Random(seed));
      const folds = assignFolds(drawn, 5, new Random(seed));
      expect(new Set(Array.from(folds, (fold, row) => `${drawn.columns[0][row]} ${fold}`)).size).toBe(
        new Set(drawn.columns[0]).size,
      );
      expect(new Set(drawn.columns[1]).size).toBe(2);
    }
  });

  it('says how many runs the time limit allowed', async () => {
    expect((await run({ bootstrap: 5, timeLimit: 0 })).warnings.join()).toMatch(/Only 0 of 5 bootstrap runs/);
  });
});

it('sums the products of the weights along every path', () => {
  const edges = [
    ['a', 'b', 2, true],
    ['a', 'c', 1, true],
    ['b', 'c', 3, true],
    ['d', 'e', 5, false],
  ].map(([from, to, weight, directed]) => ({ from, to, weight, directed }));
  expect(totalEffects({ order: [...'abcde'], edges })).toEqual([
    { from: 'a', to: 'b', effect: 2, identified: true },
    { from: 'a', to: 'c', effect: 7, identified: true },
    { from: 'b', to: 'c', effect: 3, identified: true },
    { from: 'd', to: 'e', effect: 5, identified: false },
  ]);
});
