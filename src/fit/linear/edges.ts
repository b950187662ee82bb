/** Least-squares weights for given edges. */
import { type Edge, type ParentSets, parentSets } from '#src/graph/dag.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { submatrix } from '#src/numeric/matrix.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { type Moments, momentsOf } from '#src/table/moments.ts';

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

/** `linearEdges` for every variable, on the rows in which no experiment set it. With too few rows it gets bare edges. */
export function fitLinearEdges(data: Dataset, parents: ParentSets): Edge[] {
  return parents.flatMap((set, to) => {
    const moments = momentsOf(observationalRows(data, to));
    return moments.rows > set.length ? linearEdges(moments, to, set) : set.map((from) => ({ from, to }));
  });
}

/** The same edges, with their least-squares weights. An edge that has evidence of its own keeps it. */
export function withLinearFit(data: Dataset, edges: readonly Edge[]): Edge[] {
  const byChild = edges.toSorted((a, b) => a.to - b.to);
  return fitLinearEdges(data, parentSets(data.names.length, edges)).map(({ weight, evidence }, k) => ({
    evidence,
    ...byChild[k],
    weight,
  }));
}
