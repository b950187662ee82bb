import { describe, expect, it } from 'vitest';
import { discover, evaluate, simulate } from '#app/index.ts';
import { decompose, Lagrangian } from '#models/exact/icid/decompose.ts';
import { icid, noisePrecisions, skewness } from '#models/exact/icid/icid.ts';
import { fitPrecision } from '#models/exact/icid/precision.ts';
import { projectOntoDags } from '#models/exact/icid/projection.ts';
import { Residual } from '#models/exact/icid/residual.ts';
import { moralise } from '#models/exact/moral-graph.ts';
import { breakCycles, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { createContext } from '#src/method/context.ts';
import { fromRows, range } from '#src/numeric/matrix.ts';
import { multiply } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { standardise } from '#src/numeric/statistics.ts';
import { arrows, datasetOf, drawColumns } from '../../support/datasets.ts';
import { linearData } from '../../support/linear-data.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';

function oracle(size, edges, variances = range(size).map(() => 1)) {
  const neighbours = moralise(parentSets(size, edges));
  const precision = fitPrecision(modelCovariance(size, edges, variances), 1e15, neighbours);
  const noise = variances.map((variance) => 1 / variance);
  return { precision, noise, residual: new Residual(precision, noise, neighbours) };
}
const weightIn = (edges, from, to) => edges.find((edge) => edge.from === from && edge.to === to)?.weight ?? 0;

describe('the decomposition', () => {
  const edges = randomEdges(8, 0.3, 1);
  const { precision, noise, residual } = oracle(8, edges, [1, 2, 0.5, 1, 3, 1, 1, 0.7]);
  const misfitAt = (weights) => {
    const entries = residual.target.slice();
    residual.evaluate(weights, entries);
    return residual.norm(entries);
  };
  const random = new Random(1);
  const drawn = Float64Array.from(residual.arcs, (_, k) => (k % 3 === 0 ? 0 : random.normal()));

  it('has no residual at the true weights, and elsewhere that of the dense product', () => {
    expect(misfitAt(Float64Array.from(residual.arcs, ({ from, to }) => weightIn(edges, from, to)))).toBeLessThan(1e-9);
    const arcs = residual.arcs.map((arc, k) => ({ ...arc, weight: drawn[k] }));
    const root = fromRows(
      range(8).map((i) => range(8).map((j) => (Number(i === j) - weightIn(arcs, i, j)) * Math.sqrt(noise[j]))),
    );
    const gaps = multiply(root, root, 'ABt').data.map((entry, at) => entry - (precision[at >> 3].get(at & 7) ?? 0));
    expect(misfitAt(drawn)).toBeCloseTo(Math.hypot(...gaps), 9);
  });

  it('has the gradient that finite differences give', () => {
    const lagrangian = new Lagrangian(
      residual,
      3,
      drawn.map(() => random.normal()),
    );
    lagrangian.multipliers.set(residual.target.map(() => random.normal()));
    const gradient = drawn.slice();
    lagrangian.value(drawn, gradient);
    drawn.forEach((weight, k) => {
      const [above, below] = [1e-5, -1e-5].map((step) => lagrangian.value(drawn.with(k, weight + step)));
      expect(gradient[k]).toBeCloseTo((above - below) / 2e-5, 4);
    });
  });

  it.each([0.8, 1.5])('gives back one edge of weight %f, and nothing the other way', async (weight) => {
    const pair = oracle(2, [{ from: 0, to: 1, weight }]).residual;
    const { weights, misfit } = await decompose(pair, { rho: 10, rounds: 20, iterations: 3000 }, createContext());
    const found = pair.arcs.map((arc, k) => ({ ...arc, weight: weights[k] }));
    expect(Math.abs(weightIn(found, 0, 1) - weight)).toBeLessThan(1e-2);
    expect(weightIn(found, 1, 0)).toBe(0);
    expect(misfit).toBeLessThanOrEqual(5e-3);
  });

  it('reads a common noise variance from the least precision', () => {
    const equal = oracle(8, edges, new Array(8).fill(4)).precision;
    for (const entry of noisePrecisions(equal, new Array(8).fill(1), 1e15)) expect(entry).toBeCloseTo(0.25, 9);
  });
});

describe('the projection on to DAGs', () => {
  const edge = (from, to, weight) => ({ from, to, weight });

  it('gives up one edge that lies on many cycles, where dropping the weakest loses four', async () => {
    const edges = [edge(0, 1, -1), ...[2, 3, 4, 5].flatMap((k) => [edge(1, k, 0.9), edge(k, 0, 0.95)])];
    expect(arrows(await projectOntoDags(6, edges, createContext()))).toEqual(arrows(edges.slice(1)));
    expect(breakCycles(6, edges)).toHaveLength(5);
  });

  it.each([1, 2, 3])('leaves DAG %i alone, and takes out the weak edges that close cycles in it', async (seed) => {
    const dag = randomEdges(10, 0.3, seed);
    expect(await projectOntoDags(10, dag, createContext())).toEqual(dag);
    const back = dag.slice(0, 5).map(({ from, to }) => edge(to, from, 0.1));
    const projected = await projectOntoDags(10, [...dag, ...back], createContext());
    expect(topologicalOrder(10, projected)).toHaveLength(10);
    expect(arrows(projected)).toEqual(arrows(dag));
  });
});

describe('icid', () => {
  it.each([
    ['inverse', 'greedy'],
    ['inverse', 'proximal'],
    ['cutoff', 'greedy'],
    ['glasso', 'greedy'],
    ['nodewise', 'greedy'],
  ])('finds most of a sparse graph by %s, with a %s projection', async (precision, projection) => {
    const { table, truth } = simulate({ variables: 40, edges: 36, rows: 2000, weights: [0.5, 1], seed: 1 });
    const graph = await discover(table, { method: 'icid', options: { precision, projection } });
    expect(evaluate(graph, truth, { effects: false }).f1).toBeGreaterThan(0.85);
  });

  it('gives no edges for a diagonal precision matrix', async () => {
    expect((await runOn(icid, populationData(modelCovariance(4, [], [1, 2, 3, 4])))).edges).toEqual([]);
  });

  it('needs to be told of unequal variances', async () => {
    const data = populationData(modelCovariance(2, [{ from: 0, to: 1, weight: 0.5 }], [4, 1]));
    expect(arrows((await runOn(icid, data)).edges)).toEqual(['1>0']);
    expect(arrows((await runOn(icid, data, { noiseVariances: 'x0:4' })).edges)).toEqual(['0>1']);
  });

  it.each([1, 2, 3, 4])('lets skewness direct standardised pair %i', async (seed) => {
    const drawRow = (random) => {
      const cause = -Math.log(1 - random.next());
      return { cause, effect: cause - Math.log(1 - random.next()) };
    };
    const { cause, effect } = drawColumns(2000, drawRow, seed);
    const data = datasetOf((seed % 2 ? [cause, effect] : [effect, cause]).map(standardise));
    const [forward, backward] = skewness(data, [
      { from: 0, to: 1 },
      { from: 1, to: 0 },
    ]);
    expect(forward).toBeCloseTo(-backward, 12);
    expect(arrows((await runOn(icid, data, { skew: 0.5 })).edges)).toEqual([seed % 2 ? '0>1' : '1>0']);
  });

  it('takes a wide table, and refuses an estimate that cannot', async () => {
    const { data, edges } = linearData(70, 60, 0.01);
    const found = await runOn(icid, data);
    const joined = (list) => arrows(list.map((edge) => ({ ...edge, directed: false })));
    expect(found.details.precision).toBe('nodewise');
    expect(joined(edges).filter((pair) => joined(found.edges).includes(pair)).length).toBeGreaterThan(
      0.7 * edges.length,
    );
    await expect(runOn(icid, data, { precision: 'cutoff' })).rejects.toThrow(/"precision":"nodewise"/);
  });

  it('returns a graph at the time limit, and says so', async () => {
    const { edges, warnings } = await runOn(icid, linearData(6, 200, 0.4).data, {}, { deadline: 0 });
    expect([edges.length > 0, warnings[0]]).toEqual([true, expect.stringMatching(/time limit/)]);
  });
});
