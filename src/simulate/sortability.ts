/** How far a simple statistic of each column gives the causal order away (Reisach et al. 2021 and 2023). */
import type { ParentSets } from '#src/graph/dag.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { diagonal } from '#src/numeric/matrix.ts';
import { correlationOf, measureMoments } from '#src/table/moments.ts';

/** 1 when the statistic grows along every directed path, ½ when it says nothing. Null in a graph without edges. */
export interface Sortability {
  readonly variance: number | null;
  /** Of each column's R² on all the others, which standardising does not change. Needs more rows than columns. */
  readonly rSquared: number | null;
}

const TIE_TOLERANCE = 1e-9;

export function measureSortability(columns: readonly Float64Array[], parents: ParentSets): Sortability {
  const moments = measureMoments(columns, columns[0].length);
  // R² is 1 − 1/Θ_jj, so the diagonal of the inverse correlation sorts the same way, and keeps its digits.
  const inflation = () => diagonal(inverseFromFactor(cholesky(correlationOf(moments))));
  return {
    variance: sortability(diagonal(moments.covariance), parents),
    rSquared: moments.rows > columns.length ? sortability(inflation(), parents) : null,
  };
}

/** As in the papers, a pair counts once for each length of path that joins it. */
export function sortability(statistic: ArrayLike<number>, parents: ParentSets): number | null {
  // Bit k of lengths[from] says that a path of k edges leads from `from` to the variable at hand.
  const lengthsTo: Map<number, bigint>[] = [];
  const pathsTo = (to: number): Map<number, bigint> => {
    if (lengthsTo[to]) return lengthsTo[to];
    const lengths = new Map([[to, 1n]]);
    for (const parent of parents[to]) {
      for (const [from, bits] of pathsTo(parent)) lengths.set(from, (lengths.get(from) ?? 0n) | (bits << 1n));
    }
    lengthsTo[to] = lengths;
    return lengths;
  };
  let [paths, rising] = [0, 0];
  for (let to = 0; to < parents.length; to++) {
    for (const [from, bits] of pathsTo(to)) {
      if (from === to) continue;
      const lengths = bits.toString(2).replaceAll('0', '').length;
      const rise = statistic[to] - statistic[from];
      paths += lengths;
      rising += lengths * (Math.abs(rise) <= TIE_TOLERANCE * statistic[to] ? 0.5 : Number(rise > 0));
    }
  }
  return paths > 0 ? rising / paths : null;
}
