import { expect, test } from 'vitest';
import { perceptron } from '#src/nn/architecture.ts';
import { squaredLoss } from '#src/nn/losses.ts';
import { MaskedNetwork, maskedArchitecture } from '#src/nn/masked-network.ts';
import { Network } from '#src/nn/network.ts';
import { Soap } from '#src/nn/soap.ts';
import { Adam } from '#src/numeric/adam.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

const near = (values) => Array.from(values, (value) => expect.closeTo(value, 4));

test.each([
  [3, 16, 7],
  [30, 32, 12],
])('a masked network of %i inputs and width %i agrees with the general one on %i rows', (inputs, width, size) =>
  withWorkspace((workspace) => {
    const random = new Random(1);
    const table = workspace.hold(new Float32Array(40 * 20).map(() => random.normal()));
    const general = new Network(workspace, maskedArchitecture(inputs, width), size, random);
    const masked = new MaskedNetwork(workspace, table, inputs, width, 12);
    masked.parameters.set(general.values);
    masked.columnStarts.set(random.sample(40, inputs).map((column) => 20 * column));
    for (const i of range(size)) {
      [masked.rows[i], masked.masks[i]] = [random.integer(20), i && random.integer(2 ** inputs)];
      const flags = range(inputs).map((j) => (masked.masks[i] >> j) & 1);
      const values = flags.map((flag, j) => flag * table[masked.columnStarts[j] + masked.rows[i]]);
      general.input.data.set([...values, ...flags], 2 * inputs * i);
    }
    masked.forward(size);
    expect(range(size).flatMap((i) => masked.outputs.map((output) => output[i]))).toEqual(
      near(general.forward(size).data),
    );

    general.outputGradient.data.set(range(2 * size).map(() => random.normal()));
    masked.outputGradient.set(general.outputGradient.data);
    general.backward();
    masked.backward(size);
    expect([...masked.gradients]).toEqual(near(general.gradients));
  }),
);

test('SOAP solves a regression on nearly collinear inputs on which Adam stalls', () => {
  const lossAfter = (optimiserOf) =>
    withWorkspace((workspace) => {
      const random = new Random(1);
      const network = new Network(workspace, perceptron(4, [], 1), 64, random);
      const targets = workspace.float32(64);
      for (const i of range(64)) {
        const shared = 30 * random.normal();
        const row = range(4).map(() => shared + random.normal());
        network.input.data.set(row, 4 * i);
        targets[i] = row[0] - row[1];
      }
      const step = optimiserOf(workspace, network);
      let loss = 0;
      for (const done of range(150)) {
        network.forward(64);
        loss = squaredLoss(network, targets);
        network.backward();
        step(0.05 * (1 - done / 150));
      }
      return loss;
    });
  const withAdam = lossAfter((workspace, { parameters, gradients }) => {
    const adam = new Adam(workspace, parameters);
    return (rate) => adam.step(gradients, rate);
  });
  const withSoap = lossAfter((workspace, { architecture, parameters, gradients }) => {
    const soap = new Soap(workspace, architecture, parameters, gradients);
    return (rate) => soap.step(rate, 0);
  });
  expect(withAdam).toBeGreaterThan(0.3);
  expect(withSoap).toBeLessThan(0.01);
});

test('with its rectifiers frozen, a network is linear across their kinks', () =>
  withWorkspace((workspace) => {
    const network = new Network(workspace, perceptron(1, [16], 1, [{ kind: 'leaky-relu', leak: 0.1 }]), 1);
    const bend = (mode) => {
      const [centre, above, below] = [0, 3, -3].map((x) => {
        network.input.data[0] = x;
        return network.forward(1, x === 0 ? 'predict' : mode).data[0];
      });
      return Math.abs(above - 2 * centre + below);
    };
    expect(bend('predict')).toBeGreaterThan(0.01);
    expect(bend('frozen')).toBeLessThan(1e-5);
  }));
