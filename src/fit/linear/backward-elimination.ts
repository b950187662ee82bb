/** Backward elimination in a linear regression, from the covariance alone. */
import { type Matrix, submatrix } from '#src/numeric/matrix.ts';
import { ShrinkingInverse } from '#src/numeric/shrinking-inverse.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { extendedBicPrice } from '#src/scores/bic.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** How much is gained by dropping a parent. `partialR2` is its squared partial correlation with the child. */
type Benefit = (weight: number, partialR2: number, parent: number) => number;

/** Drops the parent with the largest positive benefit and refits, until there is none. */
export function eliminateBackward(
  covariance: Matrix,
  child: number,
  parents: readonly number[],
  benefit: Benefit,
): number[] {
  return withWorkspace((workspace) => {
    const precision = new ShrinkingInverse(submatrix(covariance, [child, ...parents]), workspace);
    for (;;) {
      let [weakest, most] = [0, 0];
      for (const k of precision.remaining.slice(1)) {
        const weight = -precision.at(0, k) / precision.at(0, 0);
        const gained = benefit(weight, (-weight * precision.at(0, k)) / precision.at(k, k), parents[k - 1]);
        if (gained > most) [weakest, most] = [k, gained];
      }
      if (weakest === 0) return precision.remaining.slice(1).map((k) => parents[k - 1]);
      precision.remove(weakest);
    }
  });
}

/** Keeps the parents that earn the extended BIC's price, and those that knowledge requires. */
export function dropWeakParents(
  data: Dataset,
  covariance: Matrix,
  child: number,
  parents: readonly number[],
): number[] {
  const required = data.knowledge?.required[child] ?? [];
  const neededR2 = -Math.expm1((-2 * extendedBicPrice(data)) / data.rows);
  return eliminateBackward(covariance, child, [...new Set([...parents, ...required])], (_, partialR2, parent) =>
    partialR2 > neededR2 || required.includes(parent) ? 0 : 1 / partialR2,
  );
}

/**
 * Applies a threshold to one weight at a time, the least useful first. Among closely related parents the weights of a
 * full fit are noisy, and they settle as the needless parents go.
 */
export function thresholdGradually(
  covariance: Matrix,
  child: number,
  parents: readonly number[],
  threshold: number,
): number[] {
  return eliminateBackward(covariance, child, parents, (weight, partialR2) =>
    Math.abs(weight) > threshold ? 0 : 1 / partialR2,
  );
}
