import { describe, expect, it } from 'vitest';
import { shapedNoiseCost } from '#src/fit/density/noise-shapes.ts';
import { maximisePosterior } from '#src/fit/glm/newton.ts';
import { softmaxLikelihood } from '#src/fit/glm/softmax-regression.ts';
import { designOf } from '#src/fit/local/design.ts';
import { Fitter } from '#src/fit/local/fitter.ts';
import { LINEAR, POST_NONLINEAR, QUICK_CLASSES } from '#src/fit/local/model-classes.ts';
import { edgePrice } from '#src/fit/local/prices.ts';
import { VecchiaProcess } from '#src/fit/local/vecchia.ts';
import { dirichletEvidence } from '#src/fit/tabular/predictor.ts';
import { tableCoder } from '#src/fit/tabular/table-model.ts';
import { createContext } from '#src/method/context.ts';
import { cholesky, logDeterminant, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { range, zeros } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { dot, standardise, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { NOISES } from '#src/simulate/noises.ts';
import { observationalRows } from '#src/table/dataset.ts';
import { datasetOf, drawColumns } from '../support/datasets.ts';

const draw = (rows, drawRow, extra) => datasetOf(Object.values(drawColumns(rows, drawRow)), extra);
const fitterFor = async (data) => new Fitter(await designOf(data, createContext()));
const bent = (random) => {
  const [a, b] = [random.normal(), random.normal()];
  return { a, b, y: Math.exp(Math.sin(2 * a) + b / 2 + 0.3 * NOISES.laplace(random)) };
};

it.each([
  ['gaussian', Math.log(2 * Math.PI * Math.E) / 2],
  ['laplace', 1 + Math.log(2) / 2],
  ['uniform', Math.log(12) / 2],
  ['exponential', 1],
])('codes %s noise in little more than its entropy', (noise, entropy) => {
  const random = new Random(1);
  const values = new Float64Array(20_000).map(() => NOISES[noise](random));
  const excess = shapedNoiseCost(values) / values.length - entropy;
  expect(excess).toBeGreaterThan(-0.015);
  expect(excess).toBeLessThan(0.08);
});

it('never codes a variable worse under a more flexible class', async () => {
  const fitter = await fitterFor(draw(400, bent));
  for (const [variable, parents] of [
    [2, [0, 1]],
    [2, []],
    [0, [2]],
    [1, [0]],
  ]) {
    const costs = QUICK_CLASSES.map((allowed) => fitter.quick(variable, parents, allowed).fit.cost);
    for (let k = 1; k < costs.length; k++) expect(costs[k]).toBeLessThanOrEqual(costs[k - 1] + 1e-6);
  }
});

it('cannot code tied values in less than their entropy', async () => {
  const rows = 1000;
  const fitter = await fitterFor(draw(rows, (random) => ({ x: random.integer(12), y: random.integer(12) })));
  const asProbability = rows * Math.log(fitter.design.variables[1].unit);
  const costs = [
    ...QUICK_CLASSES.map((allowed) => fitter.quick(1, [0], allowed).fit.cost),
    fitter.costly(1, [0]).fit?.cost ?? Infinity,
  ];
  expect(Math.min(...costs) + asProbability).toBeGreaterThan(rows * Math.log(12));
});

it('codes a variable as if the rows in which it was set were absent', async () => {
  const isSet = Uint8Array.from(range(400), (row) => row % 3 === 0);
  const data = draw(400, bent, { intervened: [undefined, undefined, isSet] });
  const inUnits = async (rows) => {
    const fitter = await fitterFor(rows);
    const { unit, rows: coded } = fitter.design.variables[2];
    return fitter.quick(2, [0, 1], LINEAR).fit.cost + coded.length * Math.log(unit) - 2 * edgePrice(fitter.design);
  };
  expect(await inUnits(data)).toBeCloseTo(await inUnits({ ...observationalRows(data, 2), intervened: undefined }), 2);
});

it('gives a table the Dirichlet evidence, with a parent named early or late', async () => {
  const levels = [2, 3, 4];
  const data = draw(200, (random) => ({ ...levels.map((count) => random.integer(count)) }), { levels });
  const { design } = await fitterFor(data);
  const [a, b, target] = data.columns.map((values, j) => ({ values, levels: levels[j] }));
  const expected = -dirichletEvidence({ target, inputs: [a, b] }, 4 / 24);
  expect(tableCoder({ design, target: design.variables[2], parents: [0, 1] })()).toBeCloseTo(expected, 8);
  expect(tableCoder({ design, target: design.variables[2], parents: [0] })(design.variables[1])).toBeCloseTo(
    expected,
    8,
  );
});

it('integrates out a logistic weight as quadrature does', () => {
  const outcomes = Uint8Array.from(range(100), (row) => row < 30);
  const step = 0.01;
  const mass = range(1000).map((k) => {
    const weight = (k - 500) * step;
    const prior = Math.exp(-(weight ** 2) / 8) / Math.sqrt(8 * Math.PI);
    return step * prior * Math.exp(30 * weight - 100 * Math.log1p(Math.exp(weight)));
  });
  const { cost } = withWorkspace((workspace) => {
    const likelihood = softmaxLikelihood(workspace, [workspace.float32(100).fill(1)], outcomes, 2);
    return maximisePosterior(likelihood, new Float64Array(1), 1 / 4, 1e-3);
  });
  expect(cost).toBeCloseTo(-Math.log(sum(mass)), 1);
});

it('is the exact Gaussian process when every earlier row is a neighbour', () => {
  const rows = 23;
  const { columns } = draw(rows, bent);
  const inputs = columns.slice(0, 2).map((column) => [Float32Array.from(column)]);
  const [scales, nugget] = [[0.8, 1.5], 0.2];
  const covariance = zeros(rows, rows);
  for (const at of range(rows * rows)) {
    const [i, j] = [Math.floor(at / rows), at % rows];
    const distance = sum(scales.map((scale, c) => (scale * (columns[c][i] - columns[c][j])) ** 2));
    covariance.data[at] = Math.exp(-distance / 2) + (i === j ? nugget : 0);
  }
  const factor = cholesky(covariance);
  withWorkspace((workspace) => {
    const process = new VecchiaProcess(workspace, inputs, columns[2], Int32Array.from(range(rows)));
    const parameters = Float64Array.from([...scales, nugget], Math.log);
    process.pickNeighbours(parameters, rows);
    process.settle(parameters);
    const whitened = process.whiten({ rows, cols: 1, data: workspace.hold(columns[2]) }, workspace.matrix(rows, 1));
    expect(sum(process.logScales())).toBeCloseTo(logDeterminant(factor) / 2, 3);
    expect([...whitened.data]).toEqual(
      [...solveLowerInPlace(factor, columns[2].slice())].map((value) => expect.closeTo(value, 3)),
    );
  });
});

it.each([
  ['distinct', (random) => random.normal()],
  ['tied', (random) => random.integer(3)],
])('picks the nearest earlier rows among %s points, as sorting does', (_, drawValue) => {
  const [rows, count] = [203, 12];
  const { columns } = draw(rows, (random) => ({ a: drawValue(random), b: drawValue(random) }));
  const inputs = columns.map((column) => [Float32Array.from(column)]);
  const origins = Int32Array.from(range(rows), (row) => row % 50);
  const distance = (i, j) => sum(inputs.map(([column]) => (column[i] - column[j]) ** 2));
  const expected = range(rows).flatMap((i) => {
    const earlier = range(i).filter((j) => origins[j] !== origins[i]);
    earlier.sort((a, b) => distance(i, a) - distance(i, b));
    return range(count).map((place) => earlier[place] ?? -1);
  });
  withWorkspace((workspace) => {
    const process = new VecchiaProcess(workspace, inputs, columns[0], origins);
    process.pickNeighbours(new Float64Array(3), count);
    expect([...process.neighbours.subarray(0, rows * count)]).toEqual(expected);
  });
});

it('does not let a repeated row predict its twin', async () => {
  const { columns } = draw(150, (random) => ({ x: random.normal(), z: random.normal(), y: random.normal() }));
  const fitter = await fitterFor(datasetOf(columns.map((column) => [...column, ...column])));
  const alone = fitter.quick(2, [], POST_NONLINEAR).fit.cost;
  expect(fitter.costly(2, [0, 1]).fit?.cost ?? Infinity).toBeGreaterThan(alone - 5);
});

describe('the nats of each row', () => {
  const ROWS = 600;
  const correlation = (a, b) => dot(standardise(a), standardise(b)) / a.length;
  const sigmoid = (value) => 1 / (1 + Math.exp(-value));
  const coin = (chance, random) => (random.next() < chance ? [1, -Math.log(chance)] : [0, -Math.log(1 - chance)]);
  const category = (levels) => ({ types: levels.map((n) => (n ? 'binary' : 'continuous')), levels });

  /** Each draws a cause, an effect, and the effect's true nats. */
  it.each([
    ['post-nonlinear', {}, (x, z) => [x, Math.exp(x + z / 2), x + z / 2 + (z * z) / 2]],
    ['location-scale', {}, (x, z) => [x, Math.exp(Math.cos(2 * x)) * z + 3 * x, Math.cos(2 * x) + (z * z) / 2]],
    ['kernel', {}, (x, z) => [x, Math.sin(9 * x) + 0.3 * z, (z * z) / 2]],
    ['logistic', category([0, 2]), (x, _, random) => [x, ...coin(sigmoid(2 * x), random)]],
    ['tabular', category([2, 2]), (x, _, random) => [Number(x > 0), ...coin(x > 0 ? 0.9 : 0.3, random)]],
    [
      'negative-binomial',
      { types: ['continuous', 'count'] },
      (x, _, random) => {
        const stop = sigmoid(-x - 1);
        const count = Math.floor(Math.log(1 - random.next()) / Math.log(1 - stop));
        return [x, count, -Math.log(stop) - count * Math.log(1 - stop)];
      },
    ],
  ])('follow the true ones under a %s code', async (model, extra, drawRow) => {
    const [x, y, nats] = draw(ROWS, (random) => drawRow(random.normal(), random.normal(), random)).columns;
    const fitter = await fitterFor(datasetOf([x, y], extra));
    const isCostly = model === 'kernel' || model === 'location-scale';
    const code = isCostly ? fitter.costly(1, [0]).fit : fitter.quick(1, [0], POST_NONLINEAR).fit;
    const byRow = code.distribution().rowCosts();
    expect(code.model).toBe(model);
    const prices = code.cost - sum(byRow);
    expect(prices).toBeGreaterThan(0);
    expect(prices).toBeLessThan(50);
    expect(correlation(byRow, nats)).toBeGreaterThan(isCostly ? 0.75 : 0.95);
  });
});
