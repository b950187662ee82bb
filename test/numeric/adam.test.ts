import { expect, test } from 'vitest';
import { Adam } from '#src/numeric/adam.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

test.each([
  ['float64, resident', Float64Array, true, 12],
  ['float64, copied', Float64Array, false, 12],
  ['float32, resident', Float32Array, true, 5],
])('Adam follows the textbook update and leaves its neighbours alone (%s)', (_, Floats, resident, digits) => {
  withWorkspace((workspace) => {
    const random = new Random(1);
    const place = (array) => (resident ? workspace.hold(array) : array);
    const padded = place(Floats.from({ length: 9 }, () => random.normal()));
    const expected = Array.from<number>(padded);
    const gradient = place(new Floats(7));
    const adam = new Adam(workspace, padded.subarray(1, 8), { beta1: 0.99, weightDecay: 0.1 });
    const [first, second] = [new Float64Array(7), new Float64Array(7)];
    for (let step = 1; step <= 20; step++) {
      for (let i = 0; i < 7; i++) {
        gradient[i] = i === 3 ? 0 : random.normal();
        first[i] = 0.99 * first[i] + 0.01 * gradient[i];
        second[i] = 0.999 * second[i] + 0.001 * gradient[i] ** 2;
        const direction = first[i] / (1 - 0.99 ** step) / (Math.sqrt(second[i] / (1 - 0.999 ** step)) + 1e-8);
        expected[i + 1] -= 0.01 * (direction + 0.1 * expected[i + 1]);
      }
      adam.step(gradient, 0.01);
    }
    for (const [i, value] of expected.entries()) expect(padded[i]).toBeCloseTo(value, digits);
  });
});

test('after a reset, the first step has the length of the rate again', () => {
  withWorkspace((workspace) => {
    const parameters = new Float64Array(1);
    const adam = new Adam(workspace, parameters);
    adam.step(Float64Array.of(100), 0.5);
    adam.reset();
    adam.step(Float64Array.of(-1), 0.25);
    expect(parameters[0]).toBeCloseTo(-0.25, 6);
  });
});
