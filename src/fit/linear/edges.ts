import type { Edge } from '#src/graph/dag.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { submatrix } from '#src/numeric/matrix.ts';
import type { Moments } from '#src/table/moments.ts';

/** A variable's edges with their least-squares weights, and the Gaussian log likelihood lost without each. */
export function linearEdges({ rows, covariance }: Moments, to: number, parents: readonly number[]): Edge[] {
  if (parents.length === 0) return [];
  const size = parents.length + 1;
  const { data: precision } = inverseFromFactor(cholesky(submatrix(covariance, [to, ...parents])));
  return parents.map((from, k) => {
    const squaredPartialCorrelation = precision[k + 1] ** 2 / (precision[0] * precision[(k + 1) * (size + 1)]);
    const evidence = (-rows / 2) * Math.log(Math.max(Number.EPSILON, 1 - squaredPartialCorrelation));
    return { from, to, weight: -precision[k + 1] / precision[0], evidence };
  });
}
