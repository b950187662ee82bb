import fc from 'fast-check';
import { expect, test } from 'vitest';
import { conservativePValue, dependenceOn, gammaPValue, jointDependence } from '#src/numeric/distance-covariance.ts';
import { fromRows } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';

const fast = (u, v) => dependenceOn(Float64Array.from(u))(Float64Array.from(v));
const distances = (values) => values.map((a) => values.map((b) => Math.abs(a - b)));

/** By double centring, over the mean distance. */
function centred(values) {
  const matrix = distances(values);
  const rowMeans = matrix.map(mean);
  const all = mean(rowMeans);
  return matrix.flatMap((row, i) => row.map((entry, j) => (entry - rowMeans[i] - rowMeans[j] + all) / all));
}

test.each([
  [[0, 1], [0, 1], 1],
  [[-1, 0, 1], [1, 0, 1], 0.25],
  [[0, 0, 1, 1], [0, 1, 0, 1], 0],
  [[1, 2, 3], [5, 5, 5], 0],
])('T(%j, %j) = %d', (u, v, expected) => expect(fast(u, v).statistic).toBeCloseTo(expected, 12));

test('it equals the definition, with ties, either way round and in any units', () => {
  const pairs = fc.array(fc.tuple(fc.integer({ min: -5, max: 5 }), fc.integer({ min: -99, max: 99 })), {
    maxLength: 40,
    size: 'max',
  });
  const property = fc.property(pairs, (rows) => {
    const [u, v] = [0, 1].map((side) => [0, 1, ...rows.map((row) => row[side])]);
    const [a, b] = [centred(u), centred(v)];
    const product = (x, y) => mean(x.map((entry, i) => entry * y[i]));
    const rescaled = v.map((value) => 1e4 - 3 * value);
    const joint = jointDependence(Float64Array.from(u), fromRows(distances(v)));
    for (const found of [fast(u, v), fast(v, u), fast(u, rescaled), joint]) {
      expect(found.statistic).toBeCloseTo(product(a, b), 9);
      expect(found.nullVariance).toBeCloseTo(2 * product(a, a) * product(b, b), 9);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('the gamma test holds its level, and the bound stays under it', () => {
  const random = new Random(1);
  const draw = () => Array.from({ length: 100 }, () => random.next());
  const results = Array.from({ length: 1000 }, () => fast(draw(), draw()));
  const rate = (pValueOf) => mean(results.map((result) => Number(pValueOf(result) < 0.05)));
  expect(Math.abs(rate(gammaPValue) - 0.05)).toBeLessThan(0.02);
  expect(rate(conservativePValue)).toBeLessThan(0.02);
});
