import { expect, test } from 'vitest';
import { solveLasso } from '#src/numeric/lasso.ts';
import { lbfgsSteps } from '#src/numeric/lbfgs.ts';
import { gram, multiplyVector } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { dot } from '#src/numeric/statistics.ts';

function minimiseLbfgs(...problem) {
  const steps = lbfgsSteps(...problem);
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

test("it finds the bottom of Rosenbrock's valley in few evaluations", () => {
  let evaluations = 0;
  const point = Float64Array.of(-1.2, 1);
  const valley = ([x, y], gradient) => {
    evaluations++;
    gradient.set([-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)]);
    return (1 - x) ** 2 + 100 * (y - x * x) ** 2;
  };
  expect(minimiseLbfgs(valley, point, { tolerance: 0 })).toBeLessThan(1e-12);
  expect(point[0]).toBeCloseTo(1, 5);
  expect(evaluations).toBeLessThan(80);
});

test('it backs away from points where the value is not finite', () => {
  const point = Float64Array.of(0.5);
  const barrier = ([x], gradient) => {
    gradient[0] = 1000 - 1 / x;
    return 1000 * x - Math.log(x);
  };
  minimiseLbfgs(barrier, point, { tolerance: 0 });
  expect(point[0]).toBeCloseTo(0.001, 8);
  expect(minimiseLbfgs(barrier, Float64Array.of(-1))).toBe(Number.POSITIVE_INFINITY);
});

test('with lasso weights it agrees with the exact lasso, zeros included', () => {
  const random = new Random(3);
  const products = gram({ rows: 30, cols: 12, data: Float64Array.from({ length: 360 }, () => random.normal()) });
  const target = Float64Array.from({ length: 12 }, () => 10 * random.normal());
  const quadratic = (point, gradient) => {
    const fitted = multiplyVector(products, point);
    gradient.set(fitted.map((value, i) => value - target[i]));
    return dot(point, fitted) / 2 - dot(point, target);
  };
  const point = new Float64Array(12).fill(1);
  minimiseLbfgs(quadratic, point, { lasso: new Float64Array(12).fill(6), tolerance: 0 });
  const expected = solveLasso(products, target, 6);
  expect(expected).toContain(0);
  expect(Array.from(point, Math.sign)).toEqual(Array.from(expected, Math.sign));
  for (const [i, weight] of expected.entries()) expect(point[i]).toBeCloseTo(weight, 6);
});
