import { describe, expect, it } from 'vitest';
import { gaussianProcessPredictor } from '#src/fit/gaussian-process/predictor.ts';
import { groupFolds, refittingScorer } from '#src/fit/held-out.ts';
import { linearPredictor } from '#src/fit/linear/predictor.ts';
import { sampleRows } from '#src/fit/predictor.ts';
import { splinePredictor } from '#src/fit/splines/predictor.ts';
import { dirichletEvidence, tabularPredictor } from '#src/fit/tabular/predictor.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { drawSample } from '../support/samples.ts';

const PREDICTORS = { linear: linearPredictor, spline: splinePredictor, gp: gaussianProcessPredictor };
const NOISE = 0.5;
const BEST_DENSITY = -Math.log(NOISE * Math.sqrt(2 * Math.PI * Math.E));

const regression = (effect) => (random) => {
  const [a, b] = [random.normal(), random.normal()];
  return [effect(a, b) + NOISE * random.normal(), a, b];
};
const fit = (predictor, sample) => predictor.fit(sample, createContext());
const repeatRow = (sample, values) => ({
  ...sampleRows(
    sample,
    values.map(() => 0),
  ),
  target: { ...sample.target, values: Float64Array.from(values) },
});

it.each([
  ['a line', (a, b) => 2 * a - b, ['linear', 'spline', 'gp']],
  ['a sum of curves', (a, b) => Math.sin(2 * a) + Math.abs(b), ['spline', 'gp']],
  ['a product', (a, b) => a * b, ['gp']],
])('comes near the true density of %s with the models that can express it', async (_, effect, able) => {
  const [training, unseen] = [1, 2].map((seed) => drawSample(500, regression(effect), [], seed));
  for (const [name, predictor] of Object.entries(PREDICTORS)) {
    const loss = BEST_DENSITY - mean((await fit(predictor, training)).logDensity(unseen));
    expect(Math.abs(loss) < 0.12, `${name} loses ${loss}`).toBe(able.includes(name));
  }
});

describe.each(Object.entries(PREDICTORS))('the %s predictor', (_, predictor) => {
  it("gives a density that integrates to 1 in the target's own units", async () => {
    const sample = drawSample(150, (random) => regression(Math.sin)(random).map((value) => 1000 + 40 * value));
    const grid = range(2000).map((i) => i + 0.5);
    const densities = (await fit(predictor, sample)).logDensity(repeatRow(sample, grid));
    expect(sum(densities.map(Math.exp))).toBeCloseTo(1, 2);
  });

  it('gives probabilities that add up to 1, even with a level that it never saw', async () => {
    const draw = (random) => {
      const [level, x] = [random.integer(3), random.normal()];
      return [x + level + 0.3 * random.normal() > 1 ? 2 : random.integer(2), level, x];
    };
    const sample = drawSample(200, draw, [4, 3]);
    const fitted = await fit(predictor, sample);
    expect(sum(fitted.logDensity(repeatRow(sample, range(4))).map(Math.exp))).toBeCloseTo(1, 9);
    expect(mean(fitted.logDensity(drawSample(200, draw, [4, 3], 2)))).toBeGreaterThan(-0.7);
  });

  it.each([
    ['no inputs', 50, (random) => [random.normal()]],
    ['a constant input', 50, (random) => [random.normal(), 3]],
    ['a constant target', 50, (random) => [3, random.normal()]],
    ['identical inputs and no noise', 50, (random) => new Array(3).fill(random.normal())],
    ['more inputs than rows', 12, (random) => range(30).map(() => random.normal())],
  ])('stays finite with %s', async (_, rows, draw) => {
    const densities = (await fit(predictor, drawSample(rows, draw))).logDensity(drawSample(9, draw, [], 2));
    expect([...densities].map(Number.isFinite)).toEqual(new Array(9).fill(true));
  });

  it('scores held-out rows about as it would by refitting for each fold', async () => {
    const sample = drawSample(300, regression(Math.tanh));
    const folds = groupFolds(range(300).map((row) => row % 5));
    const [shared, refitted] = await Promise.all(
      [predictor.scorer, refittingScorer(predictor)].map((scorer) => scorer(sample, folds, createContext())([0, 1])),
    );
    expect(Math.abs(shared.logDensity - refitted.logDensity)).toBeLessThan(6);
  });
});

describe('the tabular predictor', () => {
  it('gives the Dirichlet marginal likelihood when it predicts each row from those before', () => {
    const sample = drawSample(60, (random) => [random.integer(3), random.integer(2), random.integer(4)], [3, 2, 4]);
    const steps = range(60).map(
      (row) => fit(tabularPredictor, sampleRows(sample, range(row))).logDensity(sampleRows(sample, [row]))[0],
    );
    expect(sum(steps)).toBeCloseTo(dirichletEvidence(sample), 9);
  });

  it('refuses numbers', () => {
    expect(() => fit(tabularPredictor, drawSample(9, regression(Math.sin)))).toThrow(/only binary and categorical/);
  });
});
