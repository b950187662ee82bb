/** What the six searchers have in common: each variant finds an easy graph, and none fails in silence. */
import { describe, expect, test } from 'vitest';
import { discover } from '#app/index.ts';
import { strongEdges } from '#models/continuous/shared/outcome.ts';
import { runCentralPath } from '#src/acyclic/central-path.ts';
import { createContext } from '#src/method/context.ts';
import { fromRows } from '#src/numeric/matrix.ts';
import { standardise } from '#src/numeric/statistics.ts';
import { arrows, drawColumns } from '../../support/datasets.ts';
import { FARM_EDGES, farm } from '../../support/farm.ts';

const QUICK = {
  dagma: { rate: 0.01, steps: 1000 },
  nocurl: {},
  topo: {},
  cosmo: { steps: 4000 },
  colide: { solver: 'bsca', steps: 300 },
  mcsl: { model: 'quadratic', steps: 200 },
};
const changed = (columns, change) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, change(values)]));
const edgesOf = async (table, method, options) => arrows((await discover(table, { method, options })).edges);

test.each([
  ['dagma', {}],
  ['dagma', { preset: 'paper' }],
  ['dagma', { preset: 'authors' }],
  ['nocurl', {}],
  ['nocurl', { stages: 1 }],
  ['nocurl', { model: 'gnn' }],
  ['nocurl', { finish: 'refine' }],
  ['nocurl', { finish: 'project' }],
  ['nocurl', { finish: 'threshold' }],
  ['topo', {}],
  ['topo', { preset: 'paper', accept: 'first' }],
  ['cosmo', QUICK.cosmo],
  ['colide', {}],
  ['colide', { solver: 'bsca' }],
  ['colide', { solver: 'bsca', preset: 'paper' }],
])('%s with %o finds a linear graph', async (method, options) => {
  expect(await edgesOf(farm(1000), method, options)).toEqual(FARM_EDGES);
});

test.each([
  ['topo', { model: 'likelihood' }],
  ['colide', { variances: 'unequal', solver: 'bsca' }],
])('%s with %o leaves open the direction that unequal variances hide', async (method, options) => {
  expect(await edgesOf(farm(1000), method, options)).toEqual(['rain-soil', 'soil>crop', 'sun>crop']);
});

/** A parabola, with a straight part of the given slope. */
const doses = (slope) =>
  drawColumns(600, (random) => {
    const dose = random.normal();
    return { response: 1.5 * dose * dose + slope * dose + random.normal(), dose, other: random.normal() };
  });

test.each([
  ['dagma', { model: 'mlp', hidden: 4, steps: 700, rate: 0.01 }],
  ['topo', { model: 'mlp', hidden: 6 }],
  ['nocurl', { model: 'mlp' }],
])('%s with %o finds a curved effect', async (method, options) => {
  expect(await edgesOf(doses(1), method, options)).toEqual(['dose>response']);
});

test.each([
  ['mcsl', { steps: 200, hidden: 8, batch: 64 }],
  ['mcsl', { model: 'quadratic', steps: 300 }],
])('%s with %o finds an effect that has no linear trace', async (method, options) => {
  expect(await edgesOf(doses(0), method, options)).toEqual(['dose>response']);
});

test.each([0, 1, 2, 3])(
  "topo's networks find a shallow parabola from start %i, where their gradient shows none",
  async (seed) => {
    const table = drawColumns(
      600,
      (random) => {
        const dose = random.normal();
        return { response: 0.5 * dose * dose + random.normal(), dose, other: random.normal() };
      },
      seed,
    );
    const { edges } = await discover(table, { method: 'topo', options: { model: 'mlp' }, seed });
    expect(arrows(edges)).toEqual(['dose>response']);
  },
);

test("nocurl's gnn undoes a function of every cell, which misleads the linear model", async () => {
  const table = changed(farm(1000), (values) => values.map((value) => Math.exp(value / 2)));
  expect(await edgesOf(table, 'nocurl', { model: 'gnn' })).toEqual(FARM_EDGES);
  expect(await edgesOf(table, 'nocurl', {})).not.toEqual(FARM_EDGES);
  await expect(edgesOf(table, 'nocurl', { model: 'gnn', finish: 'refine' })).rejects.toThrow(/only a linear model/);
});

test("cosmo's networks find it too, among weak edges that a pruner removes", async () => {
  const { edges } = await discover(doses(0), {
    method: 'cosmo',
    options: { model: 'mlp', steps: 12_000 },
    prune: 'cam',
  });
  expect(arrows(edges)).toEqual(['dose>response']);
});

const coin = (random, logOdds) => Number(random.next() < 1 / (1 + Math.exp(-logOdds)));

test.each(['dagma', 'topo'])('%s fits binary columns by logistic models, and refuses others', async (method) => {
  const table = drawColumns(4000, (random) => {
    const [a, c] = [coin(random, 0), coin(random, 0)];
    return { d: coin(random, 1 - 2 * c), c, a, b: coin(random, 2 * a - 1), rare: coin(random, -2) };
  });
  const pairs = (await edgesOf(table, method)).map((edge) => edge.split(/[->]/).sort().join());
  expect(pairs.sort()).toEqual(['a,b', 'c,d']);
  await expect(edgesOf(farm(), method, { model: 'logistic' })).rejects.toThrow(/two values, unlike "crop"/);
});

test('topo finds a collider among binary columns', async () => {
  const table = drawColumns(4000, (random) => {
    const [a, c] = [coin(random, 0), coin(random, 0)];
    return { b: coin(random, 2 * a - 2 * c), a, c };
  });
  expect(await edgesOf(table, 'topo')).toEqual(['a>b', 'c>b']);
});

describe.each(Object.entries(QUICK))('%s', (method, options) => {
  const warningsOn = async (table, more) => (await discover(table, { method, options, ...more })).warnings.join();

  test('warns about standardised columns, and only then', async () => {
    expect(await warningsOn(farm())).toBe('');
    expect(await warningsOn(changed(farm(), standardise))).toMatch(/look standardised/);
  });

  test('is right, warns or refuses at extreme scales', async () => {
    for (const factor of [1e-30, 1e90]) {
      const table = changed(farm(), (values) => values.map((value) => factor * value));
      const graph = await discover(table, { method, options }).catch((error) => error);
      if (method === 'topo') expect(arrows(graph.edges)).toEqual(FARM_EDGES);
      else expect(graph.warnings?.join() ?? graph.message).toMatch(/Divide every column|diverged/);
    }
  });

  test('returns its best so far when time is up', async () => {
    expect(await warningsOn(farm(), { timeLimit: 0 })).toMatch(/time limit/);
  });

  test('can be followed by a pruner', async () => {
    const { edges } = await discover(farm(), { method, options, prune: 'bic' });
    expect(arrows(edges.map((edge) => ({ ...edge, directed: false })))).toEqual(['crop-soil', 'crop-sun', 'rain-soil']);
  });
});

test('dagma recovers from steps that leave the domain', async () => {
  expect(await edgesOf(farm(1000), 'dagma', { rate: 0.5, steps: 2000 })).not.toEqual([]);
});

test('a stage that never succeeds is undone and reported', async () => {
  const [parameters, warnings] = [Float64Array.of(1), []];
  const schedule = { stages: 1, firstWeight: 1, decay: 0.1, radii: [1], steps: 1, lastSteps: 1 };
  function* diverge() {
    yield parameters.fill(Number.NaN).length;
    return false;
  }
  await runCentralPath(parameters, schedule, diverge, createContext({ onWarning: (text) => warnings.push(text) }));
  expect([parameters[0], ...warnings]).toEqual([1, expect.stringContaining('kept diverging')]);
});

test('a remaining cycle loses its weakest edge, and a NaN is an error', () => {
  const ring = [
    [0, 1, 0.1],
    [0, 0, 0.5],
    [2, 0, 0],
  ];
  expect(arrows(strongEdges(fromRows(ring), 0.3))).toEqual(['0>1', '2>0']);
  expect(() => strongEdges(fromRows(ring.with(0, [0, Number.NaN, 0])), 0.3)).toThrow(/diverged/);
});

test('mcsl says when its rounds run out, and still gives a DAG', async () => {
  const { order, edges, warnings } = await discover(farm(), { method: 'mcsl', options: { ...QUICK.mcsl, rounds: 1 } });
  expect(warnings.join()).toMatch(/ran out of rounds/);
  expect(edges.length).toBeGreaterThan(0);
  expect(edges.every(({ from, to }) => order.indexOf(from) < order.indexOf(to))).toBe(true);
});
