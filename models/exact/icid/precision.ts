/** The sparse precision matrix that ICID decomposes: choose its support, then fit each row on that support alone. */

import { dropWeakParents } from '#src/fit/linear/backward-elimination.ts';
import type { Context } from '#src/method/context.ts';
import { cholesky, factorInPlace, inverseFromFactor, logDeterminant } from '#src/numeric/cholesky.ts';
import { copy, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { correlationOf, momentsOf } from '#src/table/moments.ts';
import { refuseSingular } from '#src/table/wide.ts';
import { estimateMoralGraph, type MoralEstimator, type Screening, supportOf } from '../moral-graph.ts';
import type { SparsePrecision } from './residual.ts';

/** The paper's grid of cutoffs, as shares of the largest entry off the diagonal, and its weight on the diagonal. */
const CUTOFFS = range(10).map((k) => 0.04 + (0.06 * k) / 9);
const DIAGONAL_WEIGHT = 1.9;

export async function chooseSupport(
  data: Dataset,
  estimator: MoralEstimator | 'cutoff',
  screening: Screening,
  context: Context,
): Promise<number[][]> {
  if (estimator === 'cutoff') return supportByCutoff(data, context);
  const neighbours = await estimateMoralGraph(data, estimator, screening, context);
  if (estimator === 'inverse') return neighbours;

  // A lasso keeps many spare neighbours, and on a wide table more than can be fitted.
  const correlation = correlationOf(momentsOf(data));
  const thinned: number[][] = [];
  for (const [variable, set] of neighbours.entries()) {
    const closeness = (other: number): number => Math.abs(correlation.data[variable * correlation.cols + other]);
    const closest = set.sort((a, b) => closeness(b) - closeness(a)).slice(0, data.rows / 2);
    thinned.push(dropWeakParents(data, correlation, variable, closest));
    await context.checkpoint();
  }
  return thinned;
}

/** The paper's Algorithm 4. */
async function supportByCutoff(data: Dataset, context: Context): Promise<number[][]> {
  refuseSingular(data, 'The inverse covariance', 'precision=nodewise');
  const { covariance } = momentsOf(data);
  const whole = inverseFromFactor(cholesky(covariance));
  const isDiagonal = (at: number): boolean => at % (whole.rows + 1) === 0;
  const largest = whole.data.reduce((most, entry, at) => (isDiagonal(at) ? most : Math.max(most, Math.abs(entry))), 0);
  let best: { loss: number; cut: Matrix } | undefined;
  for (const cutoff of CUTOFFS) {
    const cut = {
      ...whole,
      data: whole.data.map((x, at) => (isDiagonal(at) || Math.abs(x) >= cutoff * largest ? x : 0)),
    };
    const factor = copy(cut);
    for (let at = 0; at < factor.data.length; at += factor.rows + 1) factor.data[at] *= DIAGONAL_WEIGHT;
    const loss =
      factorInPlace(factor) < 0 ? dot(covariance.data, cut.data) - logDeterminant(factor) : Number.POSITIVE_INFINITY;
    if (!best || loss < best.loss) best = { loss, cut };
    await context.checkpoint();
  }
  return supportOf(best?.cut ?? whole);
}

/** Row j is the regression of j on its neighbours, without bias. A pair that both rows have gets their mean. */
export function fitPrecision(covariance: Matrix, rows: number, neighbours: readonly number[][]): SparsePrecision {
  const fitted = neighbours.map(() => new Map<number, number>());
  neighbours.forEach((set, variable) => {
    const members = [variable, ...set];
    const { data } = inverseFromFactor(cholesky(submatrix(covariance, members)));
    const unbiased = Math.max(1, rows - members.length - 2) / rows;
    members.forEach((other, k) => {
      const entry = (unbiased * data[k] + (fitted[variable].get(other) ?? unbiased * data[k])) / 2;
      fitted[variable].set(other, entry);
      fitted[other].set(variable, entry);
    });
  });
  return fitted;
}
