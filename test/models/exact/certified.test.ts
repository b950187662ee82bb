import { Matrix as Dense, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { layeredNetwork } from '#models/exact/layered-network.ts';
import { micp } from '#models/exact/micp.ts';
import { moralGraphDp } from '#models/exact/moral-graph-dp.ts';
import { parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';
import { cholesky, logDeterminant } from '#src/numeric/cholesky.ts';
import { range } from '#src/numeric/matrix.ts';
import { momentsOf } from '#src/table/moments.ts';
import { arrows, datasetOf } from '../../support/datasets.ts';
import { linearData } from '../../support/linear-data.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';
import { allSubsets, bruteForce } from './brute-force.ts';

const SOLVERS = ['subsets', 'tree', 'parent-sets', 'layered'];
const LAMBDA = 0.15;

/** The least of variance + pull·Σ sign·weight among weights with the given signs, or infinity if they come out otherwise. */
function leastError(data, child, parents, signs = parents.map(() => 0), pull = 0) {
  const at = (a, b) => momentsOf(data).covariance.data[a * data.names.length + b];
  if (parents.length === 0) return at(child, child);
  const target = parents.map((parent, k) => at(parent, child) - (pull * signs[k]) / 2);
  const weights = solve(
    new Dense(parents.map((a) => parents.map((b) => at(a, b)))),
    Dense.columnVector(target),
  ).to1DArray();
  if (weights.some((weight, k) => weight * signs[k] < 0)) return Number.POSITIVE_INFINITY;
  return weights.reduce((left, weight, k) => left - weight * target[k], at(child, child));
}

const OBJECTIVES = [
  {
    name: 'micp',
    method: micp,
    options: {},
    cost: (data, child, set) => 1 + Math.log(leastError(data, child, set)) + LAMBDA * set.length,
  },
  {
    name: 'layered-network, ℓ0',
    method: layeredNetwork,
    options: {},
    cost: (data, child, set) => leastError(data, child, set) + LAMBDA * set.length,
  },
  {
    name: 'layered-network, ℓ1',
    method: layeredNetwork,
    options: { penalty: 'l1' },
    cost: (data, child, set) =>
      Math.min(
        ...allSubsets(set).map((plus) =>
          leastError(
            data,
            child,
            set,
            set.map((j) => (plus.includes(j) ? 1 : -1)),
            LAMBDA,
          ),
        ),
      ),
  },
  {
    name: 'moral-graph-dp',
    method: moralGraphDp,
    options: { screenAlpha: 1 },
    cost: (data, child, set) => leastError(data, child, set) + LAMBDA * set.length,
  },
];

/** Noise of unequal variance and few rows, so that the quick start is often not the optimum. */
function awkwardData(size, seed) {
  const { data } = linearData(size, 25, 0.5, seed);
  return datasetOf(data.columns.map((column, j) => column.map((value) => value / (1 + j))));
}

describe.each(OBJECTIVES)('$name', ({ method, options: own, cost }) => {
  const options = { ...own, lambda: LAMBDA };
  const costOf = (data, edges) =>
    parentSets(data.names.length, edges).reduce((total, set, child) => total + cost(data, child, set), 0);

  it.each([2, 3, 4, 5])('equals brute force on %i variables, with every solver', async (size) => {
    const data = awkwardData(size, size);
    const optimum = bruteForce(size, (child, set) => cost(data, child, set));
    for (const solver of SOLVERS) {
      const { edges, details } = await runOn(method, data, { ...options, solver });
      expect(topologicalOrder(size, edges)).toBeDefined();
      expect(costOf(data, edges)).toBeCloseTo(optimum, 7);
      expect(details).toMatchObject({
        optimal: true,
        gap: 0,
        conditionalOn: [],
        objective: expect.closeTo(optimum, 7),
      });
    }
  });

  it('equals brute force under tiers, a forbidden edge and a required one', async () => {
    const plain = awkwardData(4, 7);
    const stated = { tiers: [['x3'], ['x0']], forbidden: [['x1', 'x2']], required: [['x2', 'x3']] };
    const knowledge = indexKnowledge(stated, plain.names, plain.names);
    const obeys = (child, set) => set.every((j) => isAllowed(knowledge, j, child));
    const fits = (child, set) => obeys(child, set) && (own.penalty || child !== 3 || set.includes(2));
    const optimum = bruteForce(
      4,
      (child, set) => (fits(child, set) ? cost(plain, child, set) : Number.POSITIVE_INFINITY),
      (order) => order.indexOf(2) < order.indexOf(3) && order.indexOf(3) < order.indexOf(0),
    );
    for (const solver of SOLVERS) {
      const { edges, details } = await runOn(method, { ...plain, knowledge }, { ...options, solver });
      expect(details).toMatchObject({ objective: expect.closeTo(optimum, 7), conditionalOn: ['the stated knowledge'] });
      expect(edges).toContainEqual(expect.objectContaining({ from: 2, to: 3 }));
    }
  });

  it('brackets the optimum wherever it is stopped, and says so', async () => {
    const data = awkwardData(7, 3);
    const { objective: optimum } = (await runOn(method, data, options)).details;
    const stopped = [
      await runOn(method, data, options, { deadline: 0 }),
      await runOn(method, data, { ...options, solver: 'parent-sets', effort: 1e-5 }),
      await runOn(method, data, { ...options, solver: 'layered', effort: 1e-3 }),
      await runOn(method, data, { ...options, solver: 'tree', effort: 0 }),
    ];
    for (const { edges, details, warnings } of stopped) {
      expect(topologicalOrder(7, edges)).toBeDefined();
      expect(details.lowerBound).toBeLessThan(optimum);
      expect(details.objective).toBeGreaterThan(optimum - 1e-9);
      expect(details.gap).toBeCloseTo(details.objective - details.lowerBound, 9);
      expect([details.summary, warnings.at(-1)]).toEqual([
        expect.stringMatching(/^Not proved/),
        expect.stringMatching(/limit/),
      ]);
    }
  });
});

describe('micp', () => {
  it.each(SOLVERS)('keeps to maxParents with the solver %s', async (solver) => {
    const data = awkwardData(4, 11);
    const capped = (child, set) => (set.length > 1 ? Number.POSITIVE_INFINITY : OBJECTIVES[0].cost(data, child, set));
    const { details } = await runOn(micp, data, { lambda: LAMBDA, maxParents: 1, solver });
    expect(details).toMatchObject({
      objective: expect.closeTo(bruteForce(4, capped), 7),
      conditionalOn: ['at most 1 parent each'],
    });
  });

  it('gives the equivalence class, and rescaling a column only adds 2·ln c', async () => {
    const edges = [
      [0, 1],
      [1, 3],
      [2, 3],
      [3, 4],
    ].map(([from, to]) => ({ from, to, weight: 0.7 }));
    const covariance = modelCovariance(5, edges, [3, 0.5, 1, 2, 0.2]);
    const scaled = {
      ...covariance,
      data: covariance.data.map((s, at) => s * (at % 5 === 1 ? 30 : 1) * (Math.floor(at / 5) === 1 ? 30 : 1)),
    };
    const [plain, rescaled] = [
      await runOn(micp, populationData(covariance)),
      await runOn(micp, populationData(scaled)),
    ];
    expect(arrows(plain.edges)).toEqual(['0-1', '1>3', '2>3', '3>4']);
    expect(arrows(rescaled.edges)).toEqual(arrows(plain.edges));
    expect(rescaled.details.objective - plain.details.objective).toBeCloseTo(2 * Math.log(30), 8);
  });

  it('scores equivalent graphs alike, at m + ln det S + λ²·edges when they are complete', async () => {
    const data = awkwardData(4, 6);
    const expected = 4 + logDeterminant(cholesky(momentsOf(data).covariance)) + 6e-9;
    for (const tiers of [data.names, data.names.toReversed()]) {
      const knowledge = indexKnowledge({ tiers: tiers.map((name) => [name]) }, data.names, data.names);
      expect((await runOn(micp, { ...data, knowledge }, { lambda: 1e-9 })).details.objective).toBeCloseTo(expected, 7);
    }
  });

  it('stops without a warning at the gap that was asked for', async () => {
    const { details, warnings } = await runOn(micp, awkwardData(9, 2), { solver: 'parent-sets', gap: 1 });
    expect(details.gap).toBeGreaterThan(0);
    expect(details.gap).toBeLessThanOrEqual(1);
    expect(warnings).toEqual([]);
  });

  it('names the superstructure of a large table, and refuses a solver that cannot take it', async () => {
    const { data } = linearData(26, 300, 0.05);
    const { details } = await runOn(micp, data);
    expect(details).toMatchObject({
      optimal: true,
      conditionalOn: [expect.stringMatching(/estimated moral graph.*of 325 pairs/)],
    });
    const everyPair = { superstructure: 'complete', maxParents: 1, lambda: 0 };
    for (const solver of ['subsets', 'tree'])
      await expect(runOn(layeredNetwork, data, { ...everyPair, solver })).rejects.toMatchObject({ code: 'too-large' });
  });
});

describe('layered-network', () => {
  it('finds the true DAG of a population, at the value mσ² + λ·edges', async () => {
    const edges = randomEdges(9, 0.35, 1);
    const data = populationData(
      modelCovariance(
        9,
        edges,
        range(9).map(() => 2),
      ),
    );
    const found = await runOn(layeredNetwork, data, { lambda: 1e-3 });
    expect(arrows(found.edges)).toEqual(arrows(edges));
    expect(found.details.objective).toBeCloseTo(18 + 1e-3 * edges.length, 8);
  });

  it.each(['l0', 'l1'])(
    'under %s, is empty at a large λ, ignores a common scale, and gains from more pairs',
    async (penalty) => {
      const data = awkwardData(6, 5);
      const run = (table, options) => runOn(layeredNetwork, table, { penalty, ...options });
      const trace = range(6).reduce((total, j) => total + leastError(data, j, []), 0);
      expect(await run(data, { lambda: 1e3 })).toMatchObject({
        edges: [],
        details: { objective: expect.closeTo(trace, 9) },
      });
      const plain = await run(data, { lambda: 0.02 });
      const scaled = datasetOf(data.columns.map((column) => column.map((value) => value * 1e3)));
      expect(arrows((await run(scaled, { lambda: 0.02e6 })).edges)).toEqual(arrows(plain.edges));
      const screened = await run(data, { lambda: 0.02, superstructure: 'glasso', screenLambda: 0.9 });
      expect(screened.details.objective).toBeGreaterThan(plain.details.objective);
    },
  );
});
