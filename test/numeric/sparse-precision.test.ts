import loadHighs from 'highs';
import { describe, expect, it } from 'vitest';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { clime, climeColumn } from '#src/numeric/clime.ts';
import { graphicalLasso } from '#src/numeric/graphical-lasso.ts';
import { fromRows, range } from '#src/numeric/matrix.ts';
import { multiplyVector } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { measureMoments } from '#src/table/moments.ts';

function chainCovariance(size: number, rows: number, seed: number) {
  const random = new Random(seed);
  const columns: Float64Array[] = [];
  for (let j = 0; j < size; j++) {
    columns.push(Float64Array.from(range(rows), (i) => random.normal() + 0.8 * (columns[j - 1]?.[i] ?? 0)));
  }
  return measureMoments(columns, rows).covariance;
}

const closeTo = (values: ArrayLike<number>, digits = 9) => Array.from(values, (value) => expect.closeTo(value, digits));

describe('the graphical lasso', () => {
  it.each([
    [12, 200, 0.05],
    [30, 15, 0.3],
  ])('meets its optimality conditions with %i variables and %i rows', async (size, rows, lambda) => {
    const covariance = chainCovariance(size, rows, 1);
    const precision = await graphicalLasso(covariance, lambda);
    const fitted = inverseFromFactor(cholesky(precision));
    precision.data.forEach((entry, at) => {
      const gradient = (fitted.data[at] - covariance.data[at]) / lambda;
      if (entry === 0) expect(Math.abs(gradient)).toBeLessThan(1.005);
      else expect(gradient).toBeCloseTo(at % (size + 1) === 0 ? 0 : Math.sign(entry), 2);
    });
    expect(precision.data.filter((entry) => entry === 0).length).toBeGreaterThan(size);
  });

  it('is the inverse without a penalty, and diagonal with a large one', async () => {
    const covariance = chainCovariance(5, 100, 2);
    expect([...(await graphicalLasso(covariance, 0)).data]).toEqual(
      closeTo(inverseFromFactor(cholesky(covariance)).data),
    );
    expect([...(await graphicalLasso(covariance, 100)).data]).toEqual(
      closeTo(covariance.data.map((entry, at) => (at % 6 === 0 ? 1 / entry : 0))),
    );
  });
});

describe('CLIME', () => {
  it('is the inverse at λ = 0', async () => {
    const covariance = chainCovariance(9, 100, 3);
    expect([...((await clime(covariance, 0))?.data ?? [])]).toEqual(
      closeTo(inverseFromFactor(cholesky(covariance)).data),
    );
  });

  it('solves two small cases worked by hand', () => {
    const column = (rows: number[][]) => [...(climeColumn(fromRows(rows), 0, 0.1) ?? [])];
    // biome-ignore format: matrices
    expect([column([[4, 0], [0, 2]]), column([[1, 0.5], [0.5, 1]])]).toEqual([closeTo([0.9 / 4, 0]), closeTo([17 / 15, -7 / 15])]);
  });

  it('agrees with a general solver on the optimum, and on when there is none', async () => {
    const highs = await loadHighs();
    const statuses = new Set<string>();
    for (let seed = 0; seed < 24; seed++) {
      const [size, lambda] = [16, [0.01, 0.1, 0.3][seed % 3]];
      const covariance = chainCovariance(size, seed % 2 ? 10 : 60, seed);
      const signed = (value: number) => (value < 0 ? `- ${-value}` : `+ ${value}`);
      const constraints = range(size).flatMap((i) => {
        const row = covariance.data.subarray(i * size, (i + 1) * size);
        const terms = range(size).map((j) => `${signed(row[j])} u${j} ${signed(-row[j])} v${j}`);
        return [
          `${terms.join(' ')} <= ${Number(i === 3) + lambda}`,
          `${terms.join(' ')} >= ${Number(i === 3) - lambda}`,
        ];
      });
      const cost = range(size).map((j) => `u${j} + v${j}`);
      const reference = highs.solve(`Minimize\n${cost.join(' + ')}\nSubject To\n${constraints.join('\n')}\nEnd`);
      const weights = climeColumn(covariance, 3, lambda);
      statuses.add(reference.Status);
      expect(weights !== undefined).toBe(reference.Status === 'Optimal');
      if (!weights) continue;
      expect(weights.reduce((sum, weight) => sum + Math.abs(weight), 0)).toBeCloseTo(reference.ObjectiveValue, 5);
      const residuals = multiplyVector(covariance, weights).map((value, i) => Math.abs(value - Number(i === 3)));
      expect(Math.max(...residuals)).toBeLessThan(lambda + 1e-8);
    }
    expect(statuses.size).toBe(2);
  });
});
