/** Δ by inverting both covariances. An entry is zero if it is below a threshold or, without one, if a z test says so. */
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { normalQuantile } from '#src/numeric/distributions.ts';
import { type Matrix, submatrix } from '#src/numeric/matrix.ts';
import { momentsOf } from '#src/table/moments.ts';
import type { Conditions } from './conditions.ts';
import type { DifferenceEstimator } from './precision-layers.ts';

const MOST_TESTS = 1e6;

export function exactDifference(conditions: Conditions, threshold: number | null, alpha: number): DifferenceEstimator {
  const critical = -normalQuantile(alpha / 2);
  return {
    mostTests: MOST_TESTS,
    on(variables) {
      const places = new Map(variables.map((variable, place) => [variable, place]));
      const precisions = conditions.map((data) =>
        inverseFromFactor(cholesky(submatrix(momentsOf(data).covariance, variables))),
      );
      const isZeroWithout = (i: number, j: number, removed: readonly number[]): boolean => {
        const involved = [i, j, ...removed].map((variable) => places.get(variable) ?? 0);
        const [a, b] = precisions.map((precision, k) => {
          const [own, entry, other] = marginalPair(submatrix(precision, involved));
          const { rows } = conditions[k];
          const degrees = Math.max(1, rows - (variables.length - removed.length) - 2);
          // The inverse of a sample covariance is too large, by more in the smaller table.
          const unbiased = degrees / rows;
          return {
            entry,
            unbiased: unbiased * entry,
            variance: (unbiased ** 2 * (own * other + entry ** 2)) / degrees,
          };
        });
        if (threshold !== null) return Math.abs(a.entry - b.entry) <= threshold;
        return Math.abs(a.unbiased - b.unbiased) <= critical * Math.sqrt(a.variance + b.variance);
      };
      return { isZero: (i, j) => isZeroWithout(i, j, []), isZeroWithout };
    },
  };
}

/** Entries (0, 0), (0, 1) and (1, 1) of a precision matrix once its other variables are marginalised. Overwrites it. */
function marginalPair({ rows: size, data }: Matrix): [number, number, number] {
  for (let last = size - 1; last > 1; last--) {
    for (let i = 0; i < last; i++) {
      const factor = data[last * size + i] / data[last * size + last];
      for (let j = 0; j <= i; j++) data[i * size + j] -= factor * data[last * size + j];
    }
  }
  return [data[0], data[size], data[size + 1]];
}
