import { describe, expect, it } from 'vitest';
import { equalVariance } from '#models/variance/equal-variance.ts';
import { listen } from '#models/variance/listen.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { fromRows } from '#src/numeric/matrix.ts';
import { momentsOf } from '#src/table/moments.ts';
import { arrows } from '../../support/datasets.ts';
import { linearData } from '../../support/linear-data.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';

const weightsOf = (edges) =>
  Object.fromEntries(edges.map(({ from, to, weight }) => [`${from}>${to}`, weight.toFixed(8)]));

describe.each([{ precision: 'exact' }, { precision: 'clime', lambda: 1e-4 }])('listen, $precision', (options) => {
  it.each([1, 2, 3])('recovers the weights of population %i', async (seed) => {
    const edges = randomEdges(12, 0.25, seed);
    const found = await runOn(listen, populationData(modelCovariance(12, edges)), options);
    expect(weightsOf(found.edges)).toEqual(weightsOf(edges));
  });

  it('needs no faithfulness', async () => {
    // biome-ignore format: a matrix
    const covariance = inverseFromFactor(cholesky(fromRows([[3, -2, 1], [-2, 2, -1], [1, -1, 1]])));
    const { edges } = await runOn(listen, populationData(covariance), options);
    expect(weightsOf(edges)).toEqual({ '0>1': '1.00000000', '0>2': '-1.00000000', '1>2': '1.00000000' });
  });

  it('needs to be told of unequal variances, and thresholds in the original units', async () => {
    const data = populationData(modelCovariance(2, [{ from: 0, to: 1, weight: 0.5 }], [4, 1]));
    const found = async (more) => arrows((await runOn(listen, data, { ...options, ...more })).edges);
    expect(await found({})).toEqual(['1>0']);
    expect(await found({ noiseVariances: { x0: 4 }, threshold: 0.45 })).toEqual(['0>1']);
    expect(await found({ noiseVariances: { x0: 4 }, threshold: 0.55 })).toEqual([]);
  });
});

describe('listen', () => {
  it('has the bottom-up order, and without a threshold the least-squares weights on all predecessors', async () => {
    const { data } = linearData(7, 30, 0.4);
    const { order, edges } = await runOn(listen, data, { threshold: 0 });
    expect(order).toEqual((await runOn(equalVariance, data, { variant: 'bottom-up' })).order);
    const fits = order.flatMap((to, place) =>
      Array.from(regress(momentsOf(data).covariance, to, order.slice(0, place)), (weight, k) => ({
        from: order[k],
        to,
        weight,
      })),
    );
    expect(weightsOf(edges)).toEqual(weightsOf(fits));
  });

  it('finds the graph of a sample', async () => {
    const { data, edges } = linearData(30, 2000, 0.1);
    expect(arrows((await runOn(listen, data)).edges)).toEqual(arrows(edges));
  });

  it('takes CLIME for a wide table, and raises a λ that is too small for it', async () => {
    const { data } = linearData(14, 10, 0.1);
    const { details, warnings, order } = await runOn(listen, data, { lambda: 0 });
    expect([details.precision, new Set(order).size]).toEqual(['clime', 14]);
    expect(warnings[0]).toMatch(/was raised/);
    await expect(runOn(listen, data, { precision: 'exact' })).rejects.toThrow(/"precision":"clime"/);
  });
});
