import { expect, test } from 'vitest';
import { discover } from '#app/index.ts';
import { permittedBy } from '#models/continuous/shared/model.ts';
import { LeastSquaresScore } from '#models/continuous/topo/least-squares-score.ts';
import { leastSquaresFitter, likelihoodFitter, minimaxConcave } from '#models/continuous/topo/node-fitters.ts';
import { NodewiseScore } from '#models/continuous/topo/nodewise-score.ts';
import { spanAfter } from '#models/continuous/topo/order-score.ts';
import { searchSwaps } from '#models/continuous/topo/swap-search.ts';
import { topo } from '#models/continuous/topo/topo.ts';
import { thresholdGradually } from '#src/fit/linear/backward-elimination.ts';
import { finishSteps } from '#src/method/steps.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { fromRows, range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { momentsOf } from '#src/table/moments.ts';
import { arrows } from '../../support/datasets.ts';
import { FARM_EDGES, FARM_ORDER, farm } from '../../support/farm.ts';
import { linearData } from '../../support/linear-data.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';

const CHAIN = fromRows([
  [1, 1, -0.55],
  [1, 2, -1.1],
  [-0.55, -1.1, 1.605],
]);
const SEARCH = { small: 10, large: 100, largeSearches: 100, shifts: true, greedy: false, tolerance: 1e-10 };
const { covariance } = momentsOf(linearData(9, 200, 0.5).data);
const start = new Random(1).permutation(9);
const nodewise = (fitter) => new NodewiseScore(fitter, permittedBy(undefined));
const lossOf = (order, matrix = covariance) => finishSteps(nodewise(leastSquaresFitter(matrix)).fit(order)).loss;
const after = (order, move) => order.toSpliced(move.first, move.last - move.first + 1, ...spanAfter(order, move));

test.each([
  [[0, 1, 2], 3],
  [[0, 2, 1], 3.070254],
  [[1, 0, 2], 3.5],
  [[1, 2, 0], 3.5],
  [[2, 0, 1], 3.184281],
  [[2, 1, 0], 3.351106],
])("the paper's chain scores %j as %f and ends at the truth", async (order, twiceLoss) => {
  expect(2 * finishSteps(new LeastSquaresScore(CHAIN).fit(order)).loss).toBeCloseTo(twiceLoss, 5);
  const result = await runOn(topo, populationData(CHAIN, 1000, { start: order }), { preset: 'paper' });
  expect(result.order).toEqual([0, 1, 2]);
});

test.each(['exchange', 'advance', 'defer'])('the gain of every %s is that of a full refit', (how) => {
  for (const score of [new LeastSquaresScore(covariance), nodewise(leastSquaresFitter(covariance))]) {
    const { loss } = finishSteps(score.fit(start));
    for (const move of range(9).flatMap((last) => range(last).map((first) => ({ first, last, how })))) {
      expect(finishSteps(score.gain(move))).toBeCloseTo(loss - lossOf(after(start, move)), 8);
    }
  }
});

test('the gains of moves in separate places add', () => {
  const score = new LeastSquaresScore(covariance);
  const { loss } = finishSteps(score.fit(start));
  const moves = [
    { first: 0, last: 3, how: 'exchange' },
    { first: 4, last: 8, how: 'exchange' },
  ];
  const [one, other] = moves.map((move) => finishSteps(score.gain(move)));
  expect(loss - lossOf(moves.reduce(after, start))).toBeCloseTo(one + other, 8);
});

test('the unpenalised fit has no slope on forward pairs, and the same log-determinant in every order', () => {
  const fits = (order) =>
    order.map((to, place) => finishSteps(leastSquaresFitter(covariance)(to, order.slice(0, place))));
  for (const [place, { gradientNorms }] of fits(start).entries()) {
    for (const from of start.slice(0, place)) expect(gradientNorms[from]).toBeCloseTo(0, 8);
  }
  const logDeterminant = (order) => fits(order).reduce((total, { loss }) => total + Math.log(2 * loss), 0);
  expect(logDeterminant(start)).toBeCloseTo(logDeterminant(range(9)), 8);
});

test('the loss falls in every round', () => {
  const order = [...start];
  const losses = [lossOf(order)];
  for (const share of searchSwaps(new LeastSquaresScore(covariance), order, SEARCH))
    if (share > 0) losses.push(lossOf(order));
  expect(losses.length).toBeGreaterThan(3);
  expect(losses.every((loss, round) => round === 0 || loss < losses[round - 1])).toBe(true);
});

test('a gain that the fit does not bear out ends the search where it was', () => {
  const score = new LeastSquaresScore(CHAIN);
  score.gain = function* () {
    yield 0;
    return 1;
  };
  const order = [0, 1, 2];
  finishSteps(searchSwaps(score, order, SEARCH));
  expect(order).toEqual([0, 1, 2]);
});

test("no single weight can improve the likelihood's fit", () => {
  const lambda = 0.05;
  const fit = finishSteps(likelihoodFitter(covariance, lambda)(8, range(8)));
  const signs = regress(covariance, 8, range(8));
  const weights = range(8).map((from) => fit.strengths[from] * Math.sign(signs[from]));
  const lossAt = (values) => {
    const full = [...values, -1];
    const variance = covariance.data.reduce(
      (total, cell, k) => total + cell * full[k % 9] * full[Math.floor(k / 9)],
      0,
    );
    return values.reduce((total, weight) => total + minimaxConcave(weight, lambda), Math.log(variance) / 2);
  };
  expect(weights).toContain(0);
  expect(lossAt(weights)).toBeCloseTo(fit.loss, 8);
  for (const k of range(8)) {
    for (const step of [-1e-3, 1e-3]) expect(lossAt(weights.with(k, weights[k] + step))).toBeGreaterThan(fit.loss);
  }
});

test('gradual thresholding leaves only weights above the threshold after the refit', () => {
  const kept = thresholdGradually(covariance, 8, range(8), 0.9);
  expect(kept.length).toBeGreaterThan(0);
  expect(Math.min(...regress(covariance, 8, kept).map(Math.abs))).toBeGreaterThan(0.9);
  expect(thresholdGradually(covariance, 8, range(8), 0)).toEqual(range(8));
});

test.each([1, 2, 3])('a dense graph is recovered from its exact covariance, seed %i', async (seed) => {
  const edges = randomEdges(20, 0.5, seed);
  expect(arrows((await runOn(topo, populationData(modelCovariance(20, edges)))).edges)).toEqual(arrows(edges));
});

test("it refines a given order or another method's", async () => {
  for (const from of [FARM_ORDER.toReversed(), 'nocurl']) {
    expect(arrows((await discover(farm(), { method: 'topo', start: from })).edges)).toEqual(FARM_EDGES);
  }
});

test('it stays at a start that no move improves', async () => {
  const independent = modelCovariance(9, []);
  expect((await runOn(topo, populationData(independent, 1000, { start }))).order).toEqual(start);
});
