import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { ShrinkingInverse } from '#src/numeric/shrinking-inverse.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** The nats that an edge must earn under the extended BIC (Chen and Chen 2008), which allows for the choice of parent. */
export function edgePrice({ rows, names }: Dataset): number {
  return Math.log(rows) / 2 + Math.log(names.length - 1);
}

/** Backward elimination: drops the weakest parent that is not required, until each earns its price. */
export function dropWeakParents(
  data: Dataset,
  covariance: Matrix,
  child: number,
  parents: readonly number[],
): number[] {
  const required = data.knowledge?.required[child] ?? [];
  const family = [child, ...new Set([...parents, ...required])];
  const neededShare = -Math.expm1((-2 * edgePrice(data)) / data.rows);
  return withWorkspace((workspace) => {
    const precision = new ShrinkingInverse(submatrix(covariance, family), workspace);
    const optional = range(family.length).filter((k) => k > 0 && !required.includes(family[k]));
    while (optional.length > 0) {
      const shares = optional.map((k) => precision.at(0, k) ** 2 / (precision.at(0, 0) * precision.at(k, k)));
      const weakest = argMin(shares);
      if (shares[weakest] > neededShare) break;
      precision.remove(optional.splice(weakest, 1)[0]);
    }
    return precision.remaining.slice(1).map((k) => family[k]);
  });
}
