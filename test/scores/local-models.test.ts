import { describe, expect, it } from 'vitest';
import { designOf } from '#src/fit/local/design.ts';
import { Fitter } from '#src/fit/local/fitter.ts';
import { KERNEL } from '#src/fit/local/model-classes.ts';
import { localPredictor } from '#src/fit/local/predictor.ts';
import { sampleOf } from '#src/fit/predictor.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { dot, mean, standardise, sum } from '#src/numeric/statistics.ts';
import { datasetOf, drawColumns } from '../support/datasets.ts';
import { MECHANISMS, poisson } from '../support/mechanisms.ts';

const ROWS = 500;
const pairOf = (effect) => (random) => {
  const [a, b] = [random.normal(), random.normal()];
  return { a, b, idle: random.normal(), y: effect(a, b, random.normal(), random) };
};
const SMOOTH = {
  'a straight line': ['linear', pairOf((a, b, z) => 5 + a - 2 * b + z)],
  'skewed noise': ['non-gaussian', pairOf((a, b, _, random) => a + b - Math.log(random.next()))],
  'a transform': ['post-nonlinear', pairOf((a, b, z) => Math.exp(a + b / 2 + z / 3))],
  'a changing spread': ['location-scale', pairOf((a, b, z) => 3 * a + b + Math.exp(Math.cos(2 * a)) * z)],
  'a surface': ['kernel', pairOf((a, b, z) => Math.sin(2 * a + 2 * b) + 0.2 * z)],
  'a count': ['negative-binomial', pairOf((a, b, _, random) => poisson(Math.exp(1.5 + a / 2 - b / 2), random))],
  'many classes': ['logistic', pairOf((a, b, z) => (7 * Math.floor(6 + 6 * Math.tanh(a + b / 2 + z / 3))) % 12)],
};

function tableOf(drawRow, seed = 0) {
  const columns = Object.values(drawColumns(ROWS, drawRow, seed));
  const levels = columns.map((values) => (new Set(values).size === 2 ? 2 : 0));
  const isCount = (values) => values.every((value) => Number.isInteger(value) && value >= 0);
  const types = columns.map((values, j) => (levels[j] ? 'binary' : isCount(values) ? 'count' : 'continuous'));
  return datasetOf(columns, { levels, types });
}

describe.each(Object.entries({ ...MECHANISMS, ...SMOOTH }))('the fit to %s', (_, [model, drawRow]) => {
  const data = tableOf(drawRow);
  const fitted = designOf(data, createContext()).then((design) => {
    const fitter = new Fitter(design);
    const fit =
      model === 'kernel' || model === 'location-scale'
        ? fitter.thorough(3, [0, 1])
        : fitter.quick(3, [0, 1], KERNEL).fit;
    return { fit, target: design.variables[3], distribution: fit.distribution() };
  });
  const [a, b, , y] = data.columns;

  it(`is ${model}, and costs what its rows do plus modest prices`, async () => {
    const { fit, distribution } = await fitted;
    expect(fit.model).toBe(model);
    const prices = fit.cost - sum(distribution.rowCosts());
    expect(prices).toBeGreaterThan(5);
    expect(prices).toBeLessThan(model === 'logistic' ? 160 : 90);
  });

  it('puts the rows at even quantiles, unrelated to the parents', async () => {
    const quantiles = (await fitted).distribution.rowQuantiles();
    const gaps = quantiles.toSorted().map((quantile, rank) => Math.abs(quantile - (rank + 0.5) / ROWS));
    // The 0.1% point of Kolmogorov's statistic.
    expect(Math.max(...gaps)).toBeLessThan(1.95 / Math.sqrt(ROWS));
    for (const parent of [a, b])
      expect(Math.abs(dot(standardise(parent), standardise(quantiles))) / ROWS).toBeLessThan(0.12);
  });

  it("gives back the rows' own densities and values at their parents' values", async () => {
    const { distribution, target } = await fitted;
    const [costs, quantiles] = [distribution.rowCosts(), distribution.rowQuantiles()];
    const rows = range(100).map((k) => ROWS - 1 - k);
    const given = rows.map((row) => distribution.given([a[row], b[row]]));
    const inUnits = target.response ? Math.log(target.unit) : 0;
    // A process predicts a fitted row from that row too.
    const slack = model === 'kernel' ? 4 : 1;
    expect(Math.abs(mean(rows.map((row, k) => given[k].logDensity(y[row]) + costs[row] + inUnits)))).toBeLessThan(
      0.05 * slack,
    );
    const errors = rows.map((row, k) => Math.abs(given[k].valueAt(quantiles[row]) - y[row]));
    expect(mean(errors) / target.unit).toBeLessThan(0.02 * slack);
  });
});

it('predicts unseen rows at about their entropy', async () => {
  const [training, unseen] = [1, 2].map((seed) => sampleOf(tableOf(SMOOTH['a surface'][1], seed), 3, [0, 1]));
  const predictor = await localPredictor.fit(training, createContext());
  const entropy = Math.log(0.2 * Math.sqrt(2 * Math.PI * Math.E));
  expect(Math.abs(-mean(await predictor.logDensity(unseen)) - entropy)).toBeLessThan(0.25);
});
