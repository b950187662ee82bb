import { describe, expect, test } from 'vitest';
import { greedyThinning, logDetThinning } from '#models/contextual/acyclic.ts';
import { residualLoss } from '#models/contextual/assess.ts';
import { projectGradient, shrink, shrinkageFor } from '#models/contextual/l1-ball.ts';
import { breakCycles, edgesAbove, topologicalOrder } from '#src/graph/dag.ts';
import { Random } from '#src/numeric/random.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { gradientError } from '../../support/gradients.ts';

const normals = (length, seed = 1) => {
  const random = new Random(seed);
  return Float64Array.from({ length }, () => random.normal());
};

function ontoBall(weights, radius) {
  const projected = Float64Array.from(weights);
  shrink(projected, shrinkageFor(projected, radius));
  return projected;
}

describe('the projection onto the ℓ₁ ball', () => {
  test('takes the same off every size', () => {
    expect(shrinkageFor(Float64Array.of(3, -1, 0.5), 2.5)).toBe(0.75);
    expect([...ontoBall([3, -1, 0.5], 2.5)]).toEqual([2.25, -0.25, 0]);
  });

  test('leaves the inside alone, and a radius of 0 leaves nothing', () => {
    expect([...ontoBall([3, -1, 0], 10)]).toEqual([3, -1, 0]);
    expect(sum(ontoBall([3, -1, 0.5], 0).map(Math.abs))).toBe(0);
  });

  test('lands on the surface, stays there, and adds no edge', () => {
    const weights = normals(200).map((weight, i) => (i % 3 ? weight : 0));
    const once = ontoBall(weights, 20);
    expect(sum(once.map(Math.abs))).toBeCloseTo(20, 10);
    expect([...ontoBall(once, 20)]).toEqual([...once].map((weight) => expect.closeTo(weight, 12)));
    expect(once.filter((weight, i) => weight !== 0 && i % 3 === 0)).toHaveLength(0);
  });

  test('passes back the gradient of the loss, along the surface', () => {
    const values = { rows: 5, cols: 3, data: normals(15, 2) };
    const loss = (point, gradient) => {
      const weights = ontoBall(point, 12);
      const value = residualLoss(weights, values, [4, 2, 0, 1], gradient);
      projectGradient(gradient, weights);
      return value;
    };
    const [point, gradient] = [normals(36), new Float64Array(36)];
    expect(gradientError(loss, point, gradient)).toBeLessThan(1e-6);
    loss(point, gradient);
    expect(dot(gradient, ontoBall(point, 12).map(Math.sign))).toBeCloseTo(0, 12);
  });
});

describe.each([greedyThinning, logDetThinning])('%o', (create) => {
  const thin = (weights) =>
    withWorkspace((workspace) => {
      const thinned = Float32Array.from(weights);
      create(Math.sqrt(weights.length), 0.1, workspace)(thinned);
      return thinned;
    });

  test('a cycle loses only its weakest edge', () => {
    expect(thin([0, 1, 0.5, 0])).toEqual(Float32Array.of(0, 1, 0, 0));
    expect(thin([0, 1, 0, 0, 0, 0.8, 0.3, 0, 0])).toEqual(Float32Array.of(0, 1, 0, 0, 0, 0.8, 0, 0, 0));
  });

  test('ties, zeros and dense matrices all end acyclic, with their weights unshrunk', () => {
    for (const weights of [[0, 1, 1, 0], [0, 0, 0, 0], ...[1, 2, 3].map((seed) => normals(100, seed))]) {
      const [size, data] = [Math.sqrt(weights.length), thin(weights)];
      expect(topologicalOrder(size, edgesAbove({ rows: size, data }, 0))).toBeDefined();
      expect(data.every((weight, cell) => weight === 0 || weight === Math.fround(weights[cell]))).toBe(true);
    }
  });
});

test.each([5, 40])('greedy thinning of %i variables keeps what breakCycles does', (size) => {
  const matrix = { rows: size, data: Float32Array.from(normals(size * size)) };
  const expected = breakCycles(size, edgesAbove(matrix, 0.5));
  greedyThinning(size, 0.5)(matrix.data);
  expect(edgesAbove(matrix, 0)).toEqual(expected);
});
