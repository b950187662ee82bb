import { describe, expect, it } from 'vitest';
import { NeuralConditional, neuralPredictor } from '#src/fit/neural/conditional.ts';
import { mixtureHead } from '#src/fit/neural/mixture-head.ts';
import { PRESETS } from '#src/fit/neural/presets.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { drawColumns } from '../support/datasets.ts';

const variable = (values, levels = 0) => ({ values: Float64Array.from(values), levels });

function sampleFrom(rows, drawRow, seed, levels = {}) {
  const columns = Object.entries(drawColumns(rows, drawRow, seed));
  const [target, ...inputs] = columns.map(([name, values]) => variable(values, levels[name]));
  return { target, inputs };
}

async function heldOutLoss(drawRow, levels) {
  const fitted = await neuralPredictor.fit(sampleFrom(600, drawRow, 1, levels), createContext());
  return -mean(await fitted.logDensity(sampleFrom(2000, drawRow, 2, levels)));
}

const product = (random) => {
  const [a, b] = [random.normal(), random.normal()];
  return { y: 40 + 10 * (a * b + 0.5 * random.normal()), a, b };
};

describe('the neural predictor', () => {
  it('comes close to the entropy of a product plus noise, in the units of the target', async () => {
    const entropy = Math.log(5 * Math.sqrt(2 * Math.PI * Math.E));
    const loss = await heldOutLoss(product);
    expect(loss).toBeGreaterThan(entropy - 0.05);
    expect(loss).toBeLessThan(entropy + 0.12);
  });

  it('predicts a category from a category and a number', async () => {
    const drawRow = (random) => {
      const [group, x] = [random.integer(3), random.normal()];
      return { y: (group + Number(x > 0)) % 3, group, x };
    };
    expect(await heldOutLoss(drawRow, { y: 3, group: 3 })).toBeLessThan(0.1);
  });

  it.each([
    ['small', PRESETS.small],
    ['binned', { ...PRESETS.small, bins: 16 }],
  ])('gives a density that integrates to one with the %s network', async (_, preset) => {
    const fitted = await NeuralConditional.fit(sampleFrom(200, product, 1), preset, createContext());
    const step = 0.05;
    const grid = range(16_000).map((k) => -360 + k * step);
    const inputs = [0.7, -1].map((value) => variable(grid.map(() => value)));
    expect(step * sum(fitted.logDensity({ target: variable(grid), inputs }).map(Math.exp))).toBeCloseTo(1, 2);
  });

  it('is hardly moved by a wild row, and stays finite on one row or constant columns', async () => {
    const [clean, unseen] = [sampleFrom(400, product, 1), sampleFrom(1000, product, 2)];
    const wild = structuredClone(clean);
    wild.target.values[0] = 1e9;
    wild.inputs[0].values[1] = -1e12;
    const loss = async (training, rows = unseen) =>
      -mean(await (await neuralPredictor.fit(training, createContext())).logDensity(rows));
    expect(await loss(wild)).toBeLessThan((await loss(clean)) + 0.1);
    expect(await loss(sampleFrom(1, product, 1), wild)).toSatisfy(Number.isFinite);
    expect(await loss(sampleFrom(30, () => ({ y: 1, a: 2, b: 3 })))).toSatisfy(Number.isFinite);
  });

  it("has a mixture loss whose gradient and temperature's slope match finite differences", () => {
    const random = new Random(3);
    const head = mixtureHead(variable(range(50).map(() => random.normal())));
    const cols = head.start.length;
    const batch = () => ({ rows: 2, cols, data: Float64Array.from(range(2 * cols), () => random.normal() / 2) });
    const network = { output: batch(), outputGradient: batch() };
    const lossAt = (logTemperature, at = 0, move = 0) => {
      network.output.data[at] += move;
      const loss = head.loss(network, [0.3, -1.2], logTemperature);
      network.output.data[at] -= move;
      return loss;
    };
    const slopes = range(2 * cols).map((at) => (lossAt(0.2, at, 1e-5) - lossAt(0.2, at, -1e-5)) / 2e-5);
    const temperatureSlope = (lossAt(0.2 + 1e-5) - lossAt(0.2 - 1e-5)) / 2e-5;
    lossAt(0.2);
    for (const [at, slope] of slopes.entries()) expect(network.outputGradient.data[at]).toBeCloseTo(slope, 6);
    expect(head.temperatureSlope(network)).toBeCloseTo(temperatureSlope, 6);
  });
});
