import { expect, test } from 'vitest';
import { adjustByHolm } from '#src/effects/check/run-tests.ts';
import { allowForDegrees, mixtureInterval, poolFillings, spanningInterval } from '#src/effects/intervals.ts';

const Z = 1.959964;

test.each([
  [5, 2.5706],
  [10, 2.2281],
  [100, 1.984],
])("an error on %i degrees of freedom gives Student's quantile", (degrees, quantile) => {
  expect(Z * allowForDegrees(1, degrees)).toBeCloseTo(quantile, 2);
});

test("Rubin's rules add the spread between fillings", () => {
  const pooled = poolFillings([1, 2, 3].map((value) => ({ value, error: 2 })));
  // Within 4, between (1 + 1/3) × 1, and 2 × (1 + 3)² degrees of freedom.
  expect(pooled).toEqual({ value: 2, error: expect.closeTo(allowForDegrees(Math.sqrt(16 / 3), 32), 10) });
});

test('graphs that agree give the plain interval, and those that differ move one end', () => {
  const [usual, other, none] = [[{ value: 10, error: 1 }], [{ value: 30, error: 1 }], [{ value: 0, error: 0 }]];
  const among = (odd, copies) => mixtureInterval([...Array(copies).fill(usual), odd]);
  expect(among(usual, 3)).toEqual(spanningInterval(usual).map((end) => expect.closeTo(end, 6)));
  expect(among(other, 19)).toEqual([expect.closeTo(8.06, 2), expect.closeTo(30, 6)]);
  expect(among(none, 19)[0]).toBe(0);
  expect(among(none, 99)[0]).toBeGreaterThan(7);
  expect(mixtureInterval([[...usual, ...other]])).toEqual([expect.closeTo(10 - Z, 5), expect.closeTo(30 + Z, 5)]);
});

test("Holm's adjustment never lets a larger p-value come out smaller", () => {
  const adjusted = adjustByHolm([0.04, 0.01, 0.011, 0.9].map((pValue) => ({ pValue })));
  expect(adjusted.map(({ pValue }) => pValue)).toEqual([0.04, 0.04, 0.08, 0.9]);
});
