/**
 * Estimates of the moral graph, which joins each variable to its parents, its children and their other parents. In a
 * linear model that is where the precision matrix is not zero (Loh and Bühlmann 2014, Theorem 2).
 */
import type { ParentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { normalQuantile } from '#src/numeric/distributions.ts';
import { graphicalLasso, lassoOnOthers } from '#src/numeric/graphical-lasso.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { correlationOf, momentsOf } from '#src/table/moments.ts';
import { refuseSingular } from '#src/table/wide.ts';

export type MoralEstimator = 'inverse' | 'glasso' | 'nodewise';

export interface Screening {
  readonly screenAlpha: number | null;
  readonly screenLambda: number | null;
}

/** A loose level, since a missing pair loses an edge and a spare one only costs time. */
const USUAL_ALPHA = 0.01;

/** √(ln p / n), on the scale of correlations. */
function usualLambda({ rows, names }: Dataset): number {
  return Math.sqrt(Math.log(names.length) / rows);
}

/** Each variable's neighbours. Works on correlations, so units do not matter. */
export async function estimateMoralGraph(
  data: Dataset,
  estimator: MoralEstimator,
  { screenAlpha, screenLambda }: Screening,
  context: Context,
): Promise<number[][]> {
  const correlation = correlationOf(momentsOf(data));
  const lambda = screenLambda ?? usualLambda(data);
  if (estimator === 'glasso') return supportOf(await graphicalLasso(correlation, lambda, context.checkpoint));
  if (estimator === 'inverse') {
    refuseSingular(data, 'The inverse covariance', 'superstructure=glasso');
    return supportOf(dropInsignificant(inverseFromFactor(cholesky(correlation)), data.rows, screenAlpha));
  }
  const chosen: (readonly number[])[] = [];
  for (let variable = 0; variable < correlation.rows; variable++) {
    chosen.push(lassoOnOthers(correlation, variable, lambda).inputs);
    await context.checkpoint();
  }
  return joinGroups(
    chosen.length,
    chosen.flatMap((inputs, variable) => inputs.map((input) => [variable, input])),
  );
}

/** Zeroes the partial correlations that fail Fisher's z test: by default at 0.01, or one chance neighbour a variable. */
function dropInsignificant(precision: Matrix, rows: number, alpha: number | null): Matrix {
  const { rows: size, data } = precision;
  const z = -normalQuantile((alpha ?? Math.min(USUAL_ALPHA, 1 / size)) / 2);
  const least = Math.tanh(z / Math.sqrt(rows - size - 1));
  const roots = range(size).map((j) => Math.sqrt(data[j * size + j]));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++)
      if (i !== j && Math.abs(data[i * size + j]) <= least * (roots[i] * roots[j])) data[i * size + j] = 0;
  }
  return precision;
}

/** For each row, the other columns in which it is not zero. */
export function supportOf({ rows: size, data }: Matrix): number[][] {
  const variables = range(size);
  return variables.map((i) => variables.filter((j) => j !== i && data[i * size + j] !== 0));
}

export function moralise(parents: ParentSets): number[][] {
  return joinGroups(
    parents.length,
    parents.map((set, child) => [child, ...set]),
  );
}

function joinGroups(size: number, groups: readonly (readonly number[])[]): number[][] {
  const neighbours = range(size).map(() => new Set<number>());
  for (const group of groups) for (const a of group) for (const b of group) if (a !== b) neighbours[a].add(b);
  return neighbours.map((set) => [...set].sort((a, b) => a - b));
}
