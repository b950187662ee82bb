import { range, transpose, zeros } from '#src/numeric/matrix.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { evaluateTerm, learnTerm } from './term.ts';

/** At most `most` orthonormal columns: a number's line and smoothest curves, or contrasts of a category's commonest levels. */
export function splineColumns({ columns, levels, rows }: Dataset, variable: number, most: number): Float64Array[] {
  const term = learnTerm({ values: columns[variable], levels: levels[variable] }, most, most + 1);
  const values = zeros(rows, Math.min(most, term.coefficients.cols));
  evaluateTerm(term, columns[variable], values.cols, values, 0);
  const { data } = transpose(values);
  return range(values.cols).map((place) => data.subarray(place * rows, (place + 1) * rows));
}
