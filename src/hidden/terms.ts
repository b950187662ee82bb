/** Each variable as a few standardised columns, whose correlations are all that the search for hidden causes reads. */
import { splineColumns } from '#src/fit/splines/columns.ts';
import type { Edge } from '#src/graph/dag.ts';
import { principalComponents } from '#src/numeric/eigen.ts';
import { fromRows, type Matrix, transpose } from '#src/numeric/matrix.ts';
import { gram, multiply, multiplyVector } from '#src/numeric/products.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { correlationOf, measureMoments } from '#src/table/moments.ts';

/** The lists hold places in `correlation`, and have an entry for each variable. */
export interface Terms {
  readonly rows: number;
  readonly correlation: Matrix;
  /** The column that its parents are to explain. */
  readonly response: readonly number[];
  /** As a parent: a number itself, or the contrasts between a category's levels. */
  readonly straight: readonly (readonly number[])[];
  /** Those, and then a number's splines. */
  readonly curved: readonly (readonly number[])[];
}

const MOST_CONTRASTS = 7;

/** A number gets at most `functions` columns: its straight line, and then ever rougher splines. */
export function termsOf(data: Dataset, edges: readonly Edge[], functions: number): Terms {
  const columns: Float64Array[] = [];
  const register = (values: Float64Array): number => columns.push(values) - 1;
  const curved = data.levels.map((levels, variable) =>
    splineColumns(data, variable, levels > 0 ? MOST_CONTRASTS : functions).map(register),
  );
  const straight = curved.map((all, variable) => (data.levels[variable] > 0 ? all : all.slice(0, 1)));
  const response = straight.map((own, variable) => {
    const neighbours = edges.flatMap(({ from, to }) => (to === variable ? from : from === variable ? to : []));
    if (own.length === 1 || neighbours.length === 0) return own[0];
    const [contrasts, others] = [own, neighbours.flatMap((other) => straight[other])].map((terms) =>
      fromRows(terms.map((term) => columns[term])),
    );
    // A category is explained through the scoring of its levels that its neighbours predict best.
    const [{ direction }] = principalComponents(gram(multiply(others, contrasts, 'ABt')));
    return register(multiplyVector(transpose(contrasts), Float64Array.from(direction)));
  });
  const correlation = correlationOf(measureMoments(columns, data.rows));
  return { rows: data.rows, correlation, response, straight, curved };
}
