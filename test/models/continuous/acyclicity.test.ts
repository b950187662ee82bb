import { afterAll, describe, expect, test } from 'vitest';
import { exponentialAcyclicity, logDetAcyclicity, polynomialAcyclicity } from '#src/acyclic/acyclicity.ts';
import { raiseMultipliers } from '#src/acyclic/augmented-lagrangian.ts';
import { followCentralPath } from '#src/acyclic/central-path.ts';
import { finishSteps } from '#src/method/steps.ts';
import { fromRows, range, submatrix } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import { gradientError } from '../../support/gradients.ts';

const workspace = new Workspace();
afterAll(() => workspace.release());
const random = new Random(1);
const square = (size, cell) => fromRows(range(size).map((i) => range(size).map((j) => cell(i, j))));
const twoCycle = (a, b) => square(2, (i, j) => (i < j ? a : i > j ? b : 0));

function measure(create, strengths, radius) {
  const slopes = workspace.matrix(strengths.rows, strengths.rows);
  return { value: create(strengths.rows, workspace)(workspace.holdMatrix(strengths), slopes, radius), slopes };
}

describe.each([logDetAcyclicity, polynomialAcyclicity, exponentialAcyclicity])('%o', (create) => {
  test('is zero on a DAG, where no edge feels it', () => {
    const dag = submatrix(
      square(35, (i, j) => (i < j && random.next() < 0.2 ? random.uniform(0, 4) : 0)),
      random.permutation(35),
    );
    const { value, slopes } = measure(create, dag, 0.7);
    expect(value).toBeCloseTo(0, 12);
    expect(dag.data.every((strength, k) => strength * slopes.data[k] === 0)).toBe(true);
  });

  test('pushes on exactly the edges of a cycle', () => {
    const lollipop = square(5, (i, j) => (j === i + 1 || (i === 2 && j === 0) ? 0.5 : 0));
    const { slopes } = measure(create, lollipop);
    expect(range(25).filter((k) => lollipop.data[k] * slopes.data[k] > 0)).toEqual([1, 7, 10]);
  });

  test.each([2, 6, 7])('has the slopes of finite differences and ignores labels, at size %i', (size) => {
    const strengths = workspace.holdMatrix(square(size, () => random.uniform(0, 0.2)));
    const slopes = workspace.matrix(size, size);
    const acyclicity = create(size, workspace);
    expect(gradientError(() => acyclicity(strengths, slopes), strengths.data, slopes.data)).toBeLessThan(1e-7);
    const relabelled = measure(create, submatrix(strengths, random.permutation(size)));
    expect(relabelled.value).toBeCloseTo(acyclicity(strengths, slopes), 12);
  });
});

test('cycles have their closed forms', () => {
  const { value, slopes } = measure(logDetAcyclicity, twoCycle(0.36, 0.64), 0.9);
  expect(value).toBeCloseTo(-Math.log(1 - (0.36 * 0.64) / 0.81), 12);
  expect(slopes.data[1]).toBeCloseTo(0.64 / (0.81 - 0.36 * 0.64), 12);
  const ring = square(40, (i, j) => Number(j === (i + 1) % 40));
  expect(measure(logDetAcyclicity, ring, 1.01).value).toBeCloseTo(-Math.log(1 - 1.01 ** -40), 10);
  expect(measure(exponentialAcyclicity, twoCycle(2, 8)).value).toBeCloseTo(2 * Math.cosh(4) - 2, 10);
  expect(measure(exponentialAcyclicity, twoCycle(1, 1e-20)).value / 1e-20).toBeCloseTo(1, 12);
});

test('the three measures are ordered', () => {
  const strengths = square(8, () => random.uniform(0, 0.2));
  const [polynomial, exponential, logDet] = [polynomialAcyclicity, exponentialAcyclicity, logDetAcyclicity].map(
    (create) => measure(create, strengths).value,
  );
  expect(polynomial).toBeGreaterThan(0);
  expect(exponential).toBeGreaterThan(polynomial);
  expect(logDet).toBeGreaterThan(exponential);
});

test('a positive determinant does not pass for membership of the domain', () => {
  const loops = square(2, (i, j) => (i === j ? 2 : 0));
  expect(measure(logDetAcyclicity, loops).value).toBe(Number.POSITIVE_INFINITY);
});

test('a stage that leaves the domain starts again from its first point, with more room and less haste', () => {
  const parameters = Float64Array.of(0);
  const seen = [];
  const schedule = { stages: 2, firstWeight: 1, decay: 0.5, radii: [1, 0.5], steps: 3, lastSteps: 7 };
  finishSteps(
    followCentralPath(parameters, schedule, function* ({ weight, radius, steps, rateFactor }) {
      seen.push([parameters[0]++, weight, radius, steps, rateFactor]);
      yield 1;
      return radius > 0.55;
    }),
  );
  expect(seen).toEqual([
    [0, 1, 1, 3, 1],
    [1, 0.5, 0.5, 7, 1],
    [1, 0.5, 0.6, 7, 0.5],
  ]);
});

test('the multipliers never fall, and the quadratic one grows only when h stalls', () => {
  const cyclicities = [8, 1, 0.5, 1e-12];
  const seen = [];
  const schedule = { rounds: 9, firstQuadratic: 1, growth: 10, tolerance: 1e-10 };
  const converged = finishSteps(
    raiseMultipliers(schedule, function* ({ linear, quadratic }) {
      yield 1;
      return cyclicities[seen.push([linear, quadratic]) - 1];
    }),
  );
  expect(converged).toBe(true);
  expect(seen.flat()).toEqual([0, 1, 8, 1, 9, 1, 9.5, 10]);
});
