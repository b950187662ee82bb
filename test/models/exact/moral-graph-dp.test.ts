import { describe, expect, it } from 'vitest';
import { correctedCovariance } from '#models/exact/corrected-covariance.ts';
import { estimateMoralGraph, moralise } from '#models/exact/moral-graph.ts';
import { moralGraphDp } from '#models/exact/moral-graph-dp.ts';
import { residualVariance } from '#models/exact/objective.ts';
import { parentSets, predecessors } from '#src/graph/dag.ts';
import { createContext } from '#src/method/context.ts';
import { addToDiagonal, copy, diagonal, range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { momentsOf } from '#src/table/moments.ts';
import { arrows, datasetOf } from '../../support/datasets.ts';
import { linearData } from '../../support/linear-data.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';
import { allOrders } from './brute-force.ts';

const byName = (values) => Object.fromEntries(values.map((value, j) => [`x${j}`, value]));
const weightsOf = (edges) => edges.map(({ from, to, weight }) => `${from}>${to} ${weight.toFixed(7)}`).sort();
const scoreOf = (covariance, parents, variances) =>
  sum(parents.map((set, j) => residualVariance(covariance, j, set) / variances[j]));

describe('the weighted score', () => {
  it('prefers the wrong direction under the wrong weights', async () => {
    const data = populationData(modelCovariance(2, [{ from: 0, to: 1, weight: -0.5 }], [1, 0.25]));
    for (const [noiseVariances, edge, objective] of [
      [1, '1>0', 1],
      [{ x1: 0.25 }, '0>1', 2],
    ]) {
      const { edges, details } = await runOn(moralGraphDp, data, { lambda: 0, noiseVariances });
      expect([arrows(edges), details.objective]).toEqual([[edge], expect.closeTo(objective, 9)]);
    }
  });

  it('makes the nearest rival of a collider lose by the least t²/(1 + t)', () => {
    const [variances, edges] = [
      [2, 0.5, 1.5],
      [
        { from: 0, to: 2, weight: 0.6 },
        { from: 1, to: 2, weight: -0.9 },
      ],
    ];
    const covariance = modelCovariance(3, edges, variances);
    const rivals = allOrders(range(3)).filter((order) => order[2] !== 2);
    const ratios = edges.map(({ from, weight }) => (weight ** 2 * variances[from]) / variances[2]);
    const margin = Math.min(...rivals.map((order) => scoreOf(covariance, predecessors(order), variances))) - 3;
    // The lemma's closed form is that of a lone edge, whose child has no other source of variance.
    const lone = modelCovariance(2, [{ from: 0, to: 1, weight: 0.6 }], [2, 1.5]);
    expect(scoreOf(lone, [[1], []], [2, 1.5]) - 2).toBeCloseTo(ratios[0] ** 2 / (1 + ratios[0]), 9);
    expect(margin).toBeCloseTo(Math.min(...ratios.map((t) => t ** 2 / (1 + t))), 9);
  });
});

describe.each([1, 2])('moral-graph-dp on population %i', (seed) => {
  const edges = randomEdges(10, 0.22, seed);
  const random = new Random(seed);
  const variances = range(10).map(() => random.uniform(0.5, 2));
  const data = populationData(
    modelCovariance(
      10,
      edges,
      variances.map((variance) => 3 * variance),
    ),
    1e12,
  );

  it('estimates the moral graph', async () => {
    const found = await estimateMoralGraph(data, 'inverse', { screenAlpha: null, screenLambda: null }, createContext());
    expect(found).toEqual(moralise(parentSets(10, edges)));
  });

  it.each(['neighbours', 'bags'])('reaches αp and the true weights, with families=%s', async (families) => {
    const found = await runOn(moralGraphDp, data, {
      lambda: 0,
      noiseVariances: byName(variances),
      families,
      solver: 'tree',
    });
    expect(found.details.objective).toBeCloseTo(30, 7);
    expect(weightsOf(found.edges)).toEqual(weightsOf(edges));
  });

  it('bears weights that are a little wrong', async () => {
    const noiseVariances = byName(variances.map((variance, j) => variance * (1 + 1e-3 * (j % 3))));
    expect(arrows((await runOn(moralGraphDp, data, { noiseVariances })).edges)).toEqual(arrows(edges));
  });

  it('takes known measurement noise out', async () => {
    const noisy = populationData(addToDiagonal(copy(modelCovariance(10, edges)), 0.7));
    expect(weightsOf((await runOn(moralGraphDp, noisy, { measurementNoise: 0.7 })).edges)).toEqual(weightsOf(edges));
    await expect(runOn(moralGraphDp, noisy, { measurementNoise: 5 })).rejects.toThrow(/more than its whole variance/);
  });
});

describe('moral-graph-dp', () => {
  it('corrects for cells that were filled with the mean, and changes nothing without any', () => {
    const { data } = linearData(3, 20_000, 1);
    const random = new Random(2);
    const filled = datasetOf(
      data.columns.map((column) => {
        const centre = mean(column);
        return column.map((value) => (random.next() < 0.3 ? centre : value));
      }),
    );
    const correct = (table, missingShare) =>
      correctedCovariance(table, { measurementNoise: 0, missingShare }, createContext());
    const { covariance } = momentsOf(data);
    expect(correct(data, { x0: 0 })).toEqual(covariance);
    const spreads = diagonal(covariance).map(Math.sqrt);
    const worstError = ({ data: entries }) =>
      Math.max(
        ...entries.map(
          (entry, at) => Math.abs(entry - covariance.data[at]) / spreads[at % 3] / spreads[Math.floor(at / 3)],
        ),
      );
    expect(worstError(correct(filled, 0))).toBeGreaterThan(0.25);
    expect(worstError(correct(filled, 0.3))).toBeLessThan(0.03);
  });

  it('caps the parents of a hub and says so, while families=bags needs no cap', async () => {
    const edges = range(40).map((j) => ({ from: 0, to: j + 1, weight: 0.5 }));
    const data = populationData(modelCovariance(41, edges));
    const [capped, bagged] = [
      await runOn(moralGraphDp, data, { lambda: 0.1 }),
      await runOn(moralGraphDp, data, { families: 'bags' }),
    ];
    expect([capped.warnings[0], capped.details.summary]).toEqual([
      expect.stringMatching(/"x0".*capped/),
      expect.stringMatching(/a cap on/),
    ]);
    expect([arrows(capped.edges), capped.details.optimal]).toEqual([arrows(edges), true]);
    expect([arrows(bagged.edges), bagged.warnings]).toEqual([arrows(edges), []]);
  });
});
