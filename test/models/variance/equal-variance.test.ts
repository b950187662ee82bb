import { describe, expect, it } from 'vitest';
import { equalVariance } from '#models/variance/equal-variance.ts';
import { parentSets } from '#src/graph/dag.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';
import { createContext } from '#src/method/context.ts';
import { cholesky, logDeterminant } from '#src/numeric/cholesky.ts';
import { identity, range, submatrix } from '#src/numeric/matrix.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import { orderByBestSubset } from '#src/search/variance/best-subset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { datasetOf } from '../../support/datasets.ts';
import { linearData } from '../../support/linear-data.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';

const backwards = (order, edges) => edges.filter(({ from, to }) => order.indexOf(from) > order.indexOf(to));

describe.each(['top-down', 'bottom-up', 'best-subset'])('equal-variance, %s', (variant) => {
  it.each([1, 2, 3])('finds a true order in population %i, and every pivot is the noise variance', async (seed) => {
    const edges = randomEdges(12, 0.3, seed);
    const maxParents = Math.max(...parentSets(12, edges).map((set) => set.length));
    const data = populationData(modelCovariance(12, edges, new Array(12).fill(2.5)));
    const { order, details } = await runOn(equalVariance, data, { variant, maxParents });
    expect(backwards(order, edges)).toEqual([]);
    for (const pivot of Object.values(details.residualVariances)) expect(pivot).toBeCloseTo(2.5, 8);
  });

  it('needs no faithfulness', async () => {
    // biome-ignore format: a matrix
    const data = populationData([[1, 1, 0], [1, 2, 1], [0, 1, 2]]);
    expect((await runOn(equalVariance, data, { variant })).order).toEqual([0, 1, 2]);
  });

  it('ignores shifts and a common scale', async () => {
    const { data } = linearData(8, 40, 0.3);
    const moved = datasetOf(data.columns.map((column, j) => column.map((value) => 1e-4 * value + j)));
    expect((await runOn(equalVariance, moved, { variant })).order).toEqual(
      (await runOn(equalVariance, data, { variant })).order,
    );
  });

  it('uses known variances and tiers', async () => {
    const data = populationData(modelCovariance(2, [{ from: 0, to: 1, weight: 0.5 }], [4, 1]));
    const knowledge = indexKnowledge({ tiers: [['x0'], ['x1']] }, data.names, data.names);
    expect((await runOn(equalVariance, data, { variant })).order).toEqual([1, 0]);
    expect((await runOn(equalVariance, data, { variant, noiseVariances: 'x0:4' })).order).toEqual([0, 1]);
    expect((await runOn(equalVariance, { ...data, knowledge }, { variant })).order).toEqual([0, 1]);
  });
});

describe('equal-variance', () => {
  it('has pivots that multiply to the determinant, and best-subset without a limit is top-down', async () => {
    const { data } = linearData(9, 30, 0.4);
    const { order, details } = await runOn(equalVariance, data);
    const logProduct = Object.values(details.residualVariances).reduce((sum, pivot) => sum + Math.log(pivot), 0);
    expect(logProduct).toBeCloseTo(logDeterminant(cholesky(momentsOf(data).covariance)), 8);
    expect((await runOn(equalVariance, data, { maxParents: 8 })).order).toEqual(order);
  });

  it('scores each variable by its best subset', async () => {
    const { covariance } = momentsOf(linearData(12, 10, 0.3).data);
    const logVolume = (set) => (set.length > 0 ? logDeterminant(cholesky(submatrix(covariance, set))) : 0);
    const { order, residualVariances } = await orderByBestSubset(covariance, 3, undefined, createContext());
    for (const place of range(12)) {
      const subsets = [...subsetsOfSize(order.slice(0, place), Math.min(3, place))];
      const scores = order
        .slice(place)
        .map((j) => Math.min(...subsets.map((set) => logVolume([...set, j]) - logVolume(set))));
      expect(scores[0]).toBe(Math.min(...scores));
      expect(Math.log(residualVariances[place])).toBeCloseTo(scores[0], 7);
    }
  });

  it('turns to best subsets on a wide table, and refuses what cannot work', async () => {
    const { data } = linearData(20, 15, 0.1);
    expect((await runOn(equalVariance, data)).details.variant).toBe('best-subset');
    await expect(runOn(equalVariance, data, { variant: 'top-down' })).rejects.toThrow(/"variant":"best-subset"/);
    await expect(runOn(equalVariance, data, { maxParents: 14 })).rejects.toThrow(/13 or less/);
    await expect(runOn(equalVariance, populationData(identity(300)), { maxParents: 9 })).rejects.toThrow(/too many/);
    await expect(runOn(equalVariance, data, { noiseVariances: { y0: 2 } })).rejects.toThrow(/Did you mean "x0"/);
    await expect(runOn(equalVariance, data, { noiseVariances: 'x0:-1' })).rejects.toThrow(/must be a number/);
  });
});
