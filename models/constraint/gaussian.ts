/** Tests and scores under a linear Gaussian model. A category enters as indicators (Andrews, Ramsey and Cooper 2019). */
import { splineColumns } from '#src/fit/splines/columns.ts';
import { cholesky, logDeterminant } from '#src/numeric/cholesky.ts';
import { chiSquareTail, normalTail } from '#src/numeric/distributions.ts';
import { type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import { correlationOf, measureMoments, momentsOf } from '#src/table/moments.ts';
import type { Statistics } from './statistics.ts';

const MOST_INDICATORS = 11;

export function gaussianStatistics(data: Dataset): Statistics {
  const columns: Float64Array[] = [];
  const terms = data.levels.map((levels, variable) =>
    (levels > 2 ? splineColumns(data, variable, MOST_INDICATORS) : [data.columns[variable]]).map(
      (values) => columns.push(values) - 1,
    ),
  );
  const hasCategories = data.levels.some((levels) => levels > 2);
  const correlation = correlationOf(hasCategories ? measureMoments(columns, data.rows) : momentsOf(data));
  const termsOf = (variables: readonly number[]): number[] => variables.flatMap((variable) => terms[variable]);

  /** The correlations of some variables' terms, in the rows where all were measured. */
  const sampleOf = (variables: readonly number[]): { rows: number; matrix: Matrix } => {
    const used = termsOf(variables);
    if (!variables.some((variable) => data.filled?.[variable]) || data.columns.length === 0) {
      return { rows: data.rows, matrix: submatrix(correlation, used) };
    }
    const rows = observedRows(data, variables);
    const measured = used.map((term) => Float64Array.from(rows, (row) => columns[term][row]));
    return {
      rows: rows.length,
      matrix: rows.length > 0 ? correlationOf(measureMoments(measured, rows.length)) : correlation,
    };
  };

  return {
    pValue(a, b, given) {
      const { rows, matrix } = sampleOf([...given, a, b]);
      const [own, other] = [terms[a].length, terms[b].length];
      const spare = rows - matrix.rows - 1;
      if (spare < 1) return 1;
      const withoutA = range(matrix.rows).toSpliced(matrix.rows - other - own, own);
      const logWilks = Math.min(0, logVariance(matrix, other) - logVariance(submatrix(matrix, withoutA), other));
      if (own * other > 1) return chiSquareTail(-(spare + (own + other - 1) / 2) * logWilks, own * other);
      return 2 * normalTail(Math.sqrt(spare) * Math.atanh(Math.sqrt(-Math.expm1(logWilks))));
    },
    fit(variable, parents) {
      const matrix = submatrix(correlation, termsOf([...parents, variable]));
      const own = terms[variable].length;
      const loss = matrix.rows + 1 < data.rows ? (data.rows / 2) * logVariance(matrix, own) : Number.POSITIVE_INFINITY;
      return { loss, parameters: own * (matrix.rows - own) };
    },
  };
}

/** The log determinant of the covariance of the last `count` columns, given the others. */
function logVariance(matrix: Matrix, count: number): number {
  return logDeterminant(submatrix(cholesky(matrix), range(matrix.rows).slice(-count)));
}
