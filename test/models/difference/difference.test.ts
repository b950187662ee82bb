import { Matrix as Dense, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { fitSparseDifference } from '#models/difference/d-trace.ts';
import { DIFFERENCE_OPTIONS, findChanges } from '#models/difference/difference.ts';
import { zScores } from '#models/difference/entry-tests.ts';
import { exactDifference } from '#models/difference/exact-difference.ts';
import { JointScore } from '#models/difference/joint-score.ts';
import { peelLayers } from '#models/difference/precision-layers.ts';
import { createContext } from '#src/method/context.ts';
import { inverse } from '#src/numeric/inverse.ts';
import { range } from '#src/numeric/matrix.ts';
import { multiply } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { arrows, datasetOf } from '../../support/datasets.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';

const method = { name: 'diff', options: DIFFERENCE_OPTIONS, run: findChanges };
const edge = (from, to, weight = 1) => ({ from, to, weight });
const population = (size, edges, variances?) => populationData(modelCovariance(size, edges, variances));

function sample(size, edges, rows, seed, noise = (random, _variable) => random.normal()) {
  const random = new Random(seed);
  const columns = range(size).map((j) => Float64Array.from({ length: rows }, () => noise(random, j)));
  for (const { from, to, weight } of edges) for (let i = 0; i < rows; i++) columns[to][i] += weight * columns[from][i];
  return datasetOf(columns);
}

/** A dense graph, less one edge in A and two others in B. */
function pairOfGraphs(seed) {
  const whole = randomEdges(8, 0.6, seed, [0.3, 1]);
  const [onlyB, ...onlyA] = new Random(seed).sample(whole.length, 3).map((k) => whole[k]);
  return {
    a: whole.filter((e) => e !== onlyB),
    b: whole.filter((e) => !onlyA.includes(e)),
    changed: [onlyB, ...onlyA],
  };
}

describe.each([{ threshold: 1e-9 }, { lambda: 0, threshold: 1e-7 }])(
  'layers of the precision difference, %o',
  (options) => {
    it('prunes the link between two parents of one child', async () => {
      const found = await runOn(
        method,
        [population(3, [edge(0, 2), edge(1, 2)]), population(3, [edge(1, 2)])],
        options,
      );
      expect(found.details).toEqual({ layers: [['x1', 'x2'], ['x0']], unordered: [] });
      expect(arrows(found.edges)).toEqual(['0>2']);
    });

    it.each([1, 2, 3, 4])('recovers the changes of population %i, whichever table is first', async (seed) => {
      const { a, b, changed } = pairOfGraphs(seed);
      const [first, second] = [population(8, a), population(8, b)];
      expect(arrows((await runOn(method, [first, second], options)).edges)).toEqual(arrows(changed));
      expect(arrows((await runOn(method, [second, first], options)).edges)).toEqual(arrows(changed));
      expect((await runOn(method, [first, first], options)).edges).toEqual([]);
    });

    it('says that an undirected edge may be a change of noise', async () => {
      const conditions = [1, 2].map((variance) => population(2, [edge(0, 1, 0.5)], [1, variance]));
      const { edges, warnings } = await runOn(method, conditions, options);
      expect([arrows(edges), warnings]).toEqual([['0-1'], [expect.stringMatching(/weight or a noise variance/)]]);
    });
  },
);

describe('the estimates of the precision difference', () => {
  const graphs = pairOfGraphs(5);
  const [a, b] = [modelCovariance(8, graphs.a), modelCovariance(8, graphs.b)];

  it('are the same at λ = 0', () => {
    const [first, second] = [inverse(a).data, inverse(b).data];
    for (const [at, entry] of fitSparseDifference(a, b, 0).data.entries())
      expect(entry).toBeCloseTo(first[at] - second[at], 7);
  });

  it('meets the conditions for an optimum at a positive λ', () => {
    const difference = fitSparseDifference(a, b, 0.1);
    const [one, other] = [multiply(multiply(a, difference), b).data, multiply(multiply(b, difference), a).data];
    expect(new Set(difference.data.map(Math.sign)).size).toBe(3);
    difference.data.forEach((entry, at) => {
      const slope = b.data[at] - a.data[at] - (one[at] + other[at]) / 2;
      if (entry === 0) expect(Math.abs(slope)).toBeLessThan(0.1 + 1e-9);
      else expect(slope).toBeCloseTo(0.1 * Math.sign(entry), 8);
    });
  });

  it('has tests that keep their level when one table is much smaller', () => {
    const rejected = range(40).flatMap((seed) => {
      const conditions = [60, 600].map((rows) => sample(8, graphs.a, rows, seed + rows));
      const difference = exactDifference(conditions, null, 0.1).on(range(8));
      return range(7).map((j) => !difference.isZero(j, j + 1));
    });
    expect(rejected.filter(Boolean).length / rejected.length).toSatisfy((share) => share > 0.04 && share < 0.15);
  });

  it('says when it caps the sets that pruning tries', async () => {
    const warnings = [];
    const estimator = { ...exactDifference([populationData(a), populationData(b)], 1e-9, 1), mostTests: 1 };
    const { edges } = await peelLayers(
      estimator,
      range(8).map(String),
      3,
      createContext({ onWarning: (w) => warnings.push(w) }),
    );
    expect(arrows(edges)).toEqual(expect.arrayContaining(arrows(graphs.changed)));
    expect(warnings).toEqual([expect.stringMatching(/at most 0 variables removed/)]);
  });
});

describe('the joint model', () => {
  it.each([1, 2])('finds the changes of sample %i with their weights, whichever table is first', async (seed) => {
    const { a, b, changed } = pairOfGraphs(seed);
    const [first, second] = [sample(8, a, 3000, 1), sample(8, b, 1500, 2)];
    const { edges, noiseChanges } = await runOn(method, [first, second]);
    expect([arrows(edges), noiseChanges]).toEqual([arrows(changed), []]);
    for (const { from, to, weightA, weightB } of edges) {
      const truth = [a, b].map((edges) => edges.find((e) => e.from === from && e.to === to)?.weight ?? 0);
      expect(Math.hypot(weightA - truth[0], weightB - truth[1])).toBeLessThan(0.15);
    }
    expect(arrows((await runOn(method, [second, first])).edges)).toEqual(arrows(changed));
  });

  it('has the evidence of a regression with an interaction term', () => {
    const conditions = [0.5, 0.9].map((weight, seed) =>
      sample(3, [edge(0, 1), edge(0, 2, weight), edge(1, 2)], 2000, seed),
    );
    const stacked = conditions.flatMap(({ columns: [x, z, y] }, inB) =>
      range(2000).map((i) => [y[i], 1, inB, x[i], z[i], inB * x[i]]),
    );
    const logError = (inputs) => {
      const [x, y] = [
        new Dense(stacked.map((row) => row.slice(1, 1 + inputs))),
        Dense.columnVector(stacked.map(([y]) => y)),
      ];
      return Math.log(x.mmul(solve(x, y)).sub(y).norm());
    };
    const { changed } = new JointScore(conditions, 1).fit(2, [0, 1]);
    expect(changed.map(({ from }) => from)).toEqual([0]);
    expect(changed[0].evidence / (4000 * (logError(4) - logError(5)))).toBeCloseTo(1, 1);
  });

  it('tells a change of noise from a change of weight, and leaves a flipped sign undirected', async () => {
    const plain = sample(2, [edge(0, 1, 0.5)], 3000, 1);
    const noisier = sample(2, [edge(0, 1, 0.5)], 3000, 2, (random, j) => (1 + j) * random.normal());
    expect(await runOn(method, [plain, noisier])).toMatchObject({
      edges: [],
      noiseChanges: [{ variable: 1, varianceA: expect.closeTo(1, 0), varianceB: expect.closeTo(4, 0) }],
    });
    expect(arrows((await runOn(method, [plain, sample(2, [edge(0, 1, -0.5)], 3000, 2)])).edges)).toEqual(['0-1']);
  });

  it('finds no change between 30 pairs of samples of one model, even with heavy tails', async () => {
    const heavy = (random) => Math.exp(random.normal());
    let alarms = 0;
    for (const seed of range(30)) {
      const conditions = [0, 100].map((shift) => sample(6, randomEdges(6, 0.4, seed), 1000, seed + shift, heavy));
      const { edges, noiseChanges } = await runOn(method, conditions);
      if (edges.length + noiseChanges.length > 0) alarms++;
    }
    expect(alarms).toBe(0);
  });
});

it('lets sparse orient a moderate change, whose diagonal entry the lasso shrinks away', async () => {
  const shared = [edge(2, 3, 0.8), edge(3, 4, 0.8)];
  const [a, b, again] = [[edge(0, 1, 0.6), ...shared], shared, shared].map((edges, seed) =>
    sample(12, edges, 1000, seed),
  );
  expect(arrows((await runOn(method, [a, b], { variant: 'sparse' })).edges)).toEqual(['0>1']);
  expect((await runOn(method, [b, again], { variant: 'sparse', lambda: 0.1 })).edges).toEqual([]);
});

it('refuses sparse without a penalty on more variables than rows', async () => {
  const conditions = [0, 1].map((seed) => sample(8, [], 6, seed));
  await expect(runOn(method, conditions, { lambda: 0 })).rejects.toThrow(/lambda=0.*"variant":"joint"/);
});

it('takes more variables than rows, except in the variant exact', async () => {
  const conditions = [[edge(0, 1, 3)], []].map((edges, seed) => sample(45, edges, 40, seed));
  expect(arrows((await runOn(method, conditions)).edges)).toEqual(['0>1']);
  expect((await runOn(method, conditions, { variant: 'sparse' })).order).toHaveLength(45);
  await expect(runOn(method, conditions, { variant: 'exact' })).rejects.toThrow(/"variant":"joint"/);
});

it('lets sparse find by default a change among correlated columns, which the theory’s λ hides', async () => {
  const chain = [edge(0, 1, 2), edge(1, 2, 2), edge(2, 3, 2)];
  const [a, b] = [[edge(3, 4, 1)], [edge(2, 4, 1), edge(3, 4, 0.5)]].map((edges, seed) =>
    sample(5, [...chain, ...edges], 5000, seed),
  );
  const found = async (options) => arrows((await runOn(method, [a, b], options)).edges);
  expect(await found({ variant: 'sparse' })).toEqual(['2>4', '3>4']);
  expect(await found({ lambda: 2 * Math.sqrt((4 * Math.log(5)) / 5000) })).toEqual([]);
});

it('gives a dense Δ the standard errors of the exact estimator, however much the tables differ', () => {
  const [a, b] = [[edge(0, 1, 2), edge(1, 2)], [edge(0, 2, -1)]].map((edges) => modelCovariance(3, edges));
  const scores = zScores({ matrix: a, rows: 500 }, { matrix: b, rows: 2000 }, fitSparseDifference(a, b, 0));
  const [p, q] = [a, b].map((matrix) => inverse(matrix).data);
  for (const [i, j] of [
    [0, 0],
    [0, 1],
    [1, 2],
  ]) {
    const wishart = (precision) => precision[4 * i] * precision[4 * j] + precision[3 * i + j] ** 2;
    const expected = (p[3 * i + j] - q[3 * i + j]) / Math.sqrt(wishart(p) / 500 + wishart(q) / 2000);
    expect(scores.data[3 * i + j]).toBeCloseTo(expected, 4);
  }
});
