/** Backward elimination in a linear model. */

import { type Matrix, submatrix } from '#src/numeric/matrix.ts';
import { ShrinkingInverse } from '#src/numeric/shrinking-inverse.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

/**
 * Drops the parent with the largest positive `benefit` and fits again, until there is none. `lost` is the log
 * likelihood, for each row, that goes with the parent.
 */
export function eliminate(
  covariance: Matrix,
  variable: number,
  parents: readonly number[],
  benefit: (weight: number, lost: number) => number,
): number[] {
  return withWorkspace((workspace) => {
    const precision = new ShrinkingInverse(submatrix(covariance, [variable, ...parents]), workspace);
    for (;;) {
      let [weakest, most] = [0, 0];
      for (const k of precision.remaining.slice(1)) {
        const weight = -precision.at(0, k) / precision.at(0, 0);
        const gained = benefit(weight, -Math.log1p((weight * precision.at(0, k)) / precision.at(k, k)) / 2);
        if (gained > most) [weakest, most] = [k, gained];
      }
      if (weakest === 0) return precision.remaining.slice(1).map((k) => parents[k - 1]);
      precision.remove(weakest);
    }
  });
}

/**
 * Thresholds one weight at a time, the least useful first. Among closely related parents the weights of a full fit
 * are noisy, and they settle as the needless parents go.
 */
export function thresholdGradually(
  covariance: Matrix,
  variable: number,
  parents: readonly number[],
  threshold: number,
): number[] {
  return eliminate(covariance, variable, parents, (weight, lost) =>
    Math.abs(weight) > threshold ? 0 : 1 / Math.abs(lost),
  );
}
