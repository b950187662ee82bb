import { describe, expect, test } from 'vitest';
import { createContext } from '#src/method/context.ts';
import { type LayerSpec, perceptron } from '#src/nn/architecture.ts';
import { gradientOfOutput, partialDerivative } from '#src/nn/derivatives.ts';
import { gaussianLoss, sharpnessSlope, softmaxLoss, squaredLoss } from '#src/nn/losses.ts';
import { Network } from '#src/nn/network.ts';
import { trainNetwork } from '#src/nn/training.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

const ROWS = 7;
const NUDGE = 2e-3;

function fillNormal(array, random, spread = 1) {
  for (let i = 0; i < array.length; i++) array[i] = spread * random.normal();
  return array;
}

function finiteDifferences(values, length, loss) {
  return Array.from({ length }, (_, i) => {
    const kept = values[i];
    values[i] = kept + NUDGE;
    const above = loss();
    values[i] = kept - NUDGE;
    const below = loss();
    values[i] = kept;
    return (above - below) / (2 * NUDGE);
  });
}

function expectClose(actual, expected) {
  const size = Math.hypot(...expected);
  expect(size).toBeGreaterThan(1e-3);
  expect(Math.hypot(...expected.map((value, i) => value - actual[i])) / size).toBeLessThan(5e-3);
}

function checkGradients(architecture, mode, makeLoss) {
  withWorkspace((workspace) => {
    const random = new Random(3);
    // A constant stream gives dropout the same mask in every pass.
    const frozen = Object.assign(new Random(0), { next: () => 0.37 });
    const network = new Network(workspace, architecture, ROWS + 2, frozen);
    network.initialise(random);
    fillNormal(network.parameters, random, 0.6);
    fillNormal(network.input.data, random);
    const lossOf = makeLoss(workspace, random);
    const loss = () => {
      network.forward(ROWS, mode);
      return lossOf(network);
    };
    loss();
    network.backward('both');
    expectClose(network.gradients, finiteDifferences(network.parameters, network.parameters.length, loss));
    expectClose(network.inputGradient.data, finiteDifferences(network.input.data, ROWS * architecture.inputs, loss));
  });
}

function squared(workspace, random) {
  const targets = fillNormal(workspace.float32(ROWS * 2), random);
  return (network) => squaredLoss(network, targets);
}

describe('gradients match finite differences', () => {
  const layers: LayerSpec[] = [
    ...(['relu', 'sigmoid', 'tanh', 'silu', 'sine', 'layer-norm', 'batch-norm'] as const).map((kind) => ({ kind })),
    { kind: 'leaky-relu', leak: 0.2 },
    { kind: 'dropout', rate: 0.4 },
    { kind: 'readout', size: 2 },
    { kind: 'projection', size: 5, spread: 0.5 },
  ];
  test.each(layers)('through $kind', (layer) => {
    for (const mode of ['train', 'predict']) checkGradients(perceptron(3, [10], 2, [layer]), mode, squared);
  });

  const smooth = (outputs) => perceptron(3, [5], outputs, [{ kind: 'tanh' }]);
  test('of the softmax loss', () =>
    checkGradients(smooth(6), 'train', () => (network) => softmaxLoss(network, [0, 5, 2, 4, 4, 1, 3], 0.7)));
  test('of the Gaussian loss', () =>
    checkGradients(smooth(2), 'train', () => (network) => gaussianLoss(network, [0, 1, -1, 0.5, 0.2, 1, -0.3])));
});

test.each([
  ['sigmoid', (x) => 1 / (1 + Math.exp(-x))],
  ['tanh', Math.tanh],
  ['silu', (x) => x / (1 + Math.exp(-x))],
  ['sine', Math.sin],
  ['relu', (x) => Math.max(0, x)],
] as const)('%s has its textbook values, far into the tails', (kind, exact) => {
  withWorkspace((workspace) => {
    const data = Float32Array.from({ length: 1001 }, (_, i) => ((i - 500) / 100) ** 3);
    const network = new Network(workspace, { inputs: 1, layers: [{ kind }] }, 64);
    const outputs = network.predict({ rows: data.length, cols: 1, data }).data;
    const errors = data.map((x, i) => Math.abs(outputs[i] - exact(x)) / Math.max(1, Math.abs(exact(x))));
    expect(Math.max(...errors)).toBeLessThan(2e-6);
  });
});

test('dropout drops its share, keeps the mean, and is off when predicting', () => {
  withWorkspace((workspace) => {
    const network = new Network(workspace, { inputs: 100, layers: [{ kind: 'dropout', rate: 0.3 }] }, 200);
    network.input.data.fill(1);
    const first = network.forward(200, 'sample').data.slice();
    expect(mean(first.map((value) => Number(value === 0)))).toBeCloseTo(0.3, 1.7);
    expect(mean(first)).toBeCloseTo(1, 1.5);
    expect(network.forward(200, 'sample').data).not.toEqual(first);
    expect(network.forward(200).data.every((value) => value === 1)).toBe(true);
  });
});

test('the softmax loss is exact for huge logits, and gives the slope of its temperature', () => {
  withWorkspace((workspace) => {
    const network = new Network(workspace, { inputs: 5, layers: [] }, 2);
    network.input.data.set([0, 0, 0, 0, 1000, 1, 2, 3, 4, 5]);
    network.forward(2);
    const losses = new Float64Array(2);
    softmaxLoss(network, [0, 4], 1, losses);
    expect(losses[0]).toBeCloseTo(1000, 4);
    expect(losses[1]).toBeCloseTo(Math.log(mean([0, 1, 2, 3, 4].map((gap) => 5 * Math.exp(-gap)))), 5);
    const expected =
      (softmaxLoss(network, [4, 1], Math.exp(0.01)) - softmaxLoss(network, [4, 1], Math.exp(-0.01))) / 0.02;
    softmaxLoss(network, [4, 1]);
    expect(sharpnessSlope(network)).toBeCloseTo(expected, 2);
  });
});

test('a partial derivative is the matching entry of the gradient', () => {
  withWorkspace((workspace) => {
    const network = new Network(workspace, perceptron(4, [9, 6], 3, [{ kind: 'silu' }, { kind: 'layer-norm' }]), ROWS);
    fillNormal(network.input.data, new Random(1));
    network.forward(ROWS);
    const expected = [...gradientOfOutput(network, 2).data].filter((_, cell) => cell % 4 === 1);
    expectClose(partialDerivative(network, 2, 1), expected);
  });
});

describe('training', () => {
  function sineProblem(workspace) {
    const random = new Random(2);
    const network = new Network(workspace, perceptron(1, [16, 16], 1, [{ kind: 'silu' }]), 32, random);
    const targets = workspace.float32(32);
    const batchLoss = () => {
      fillNormal(network.input.data, random);
      for (let i = 0; i < 32; i++) targets[i] = Math.sin(2 * network.input.data[i]);
      network.forward(32, 'train');
      return squaredLoss(network, targets);
    };
    return { network, plan: { steps: 1000, rate: 0.02, schedule: 'cosine' as const, batchLoss } };
  }

  test('learns a curve, reports the loss, and a saved copy predicts the same', () =>
    withWorkspace(async (workspace) => {
      const { network, plan } = sineProblem(workspace);
      const notes: unknown[] = [];
      const context = createContext({ onProgress: ({ note }) => notes.push(note) });
      expect((await trainNetwork(network, plan, context, 'training')).loss).toBeLessThan(0.01);
      expect(notes.at(-1)).toMatch(/^loss 0\.00/);
      const points = { rows: 2, cols: 1, data: Float64Array.of(-0.5, 1) };
      const copy = new Network(workspace, structuredClone(network.save()), 1);
      expect(copy.predict(points)).toEqual(network.predict(points));
    }));

  test('stops early and goes back to the best values', async () => {
    await withWorkspace(async (workspace) => {
      const { network, plan } = sineProblem(workspace);
      const seen: Float32Array[] = [];
      const loss = () => [3, 1, 2, 2, 0][seen.push(network.values.slice()) - 1];
      expect(
        await trainNetwork(network, { ...plan, validation: { every: 10, patience: 2, loss } }, createContext()),
      ).toEqual({
        steps: 40,
        loss: 1,
      });
      expect(network.values.slice()).toEqual(seen[1]);
    });
  });
});
