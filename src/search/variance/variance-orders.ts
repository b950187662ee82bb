/** Orders by conditional variance, from either end. */

import { type Knowledge, possibleLeaves, possibleRoots } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { diagonal, type Matrix, range } from '#src/numeric/matrix.ts';
import { ShrinkingInverse } from '#src/numeric/shrinking-inverse.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

/** A share of a variance below this is rounding. */
export const LEAST_PIVOT = 1e-14;

export interface VarianceOrder {
  readonly order: number[];
  /** At each place, the variance left by the variables before it. */
  readonly residualVariances: number[];
}

/** Appends the variable with the least variance given those placed: a Cholesky factorisation with the smallest pivot. */
export function orderTopDown(
  covariance: Matrix,
  knowledge: Knowledge | undefined,
  context: Context,
): Promise<VarianceOrder> {
  return withWorkspace(async (workspace) => {
    const size = covariance.rows;
    const factor = new IncrementalCholesky(diagonal(covariance));
    const left = factor.variances;
    const found: VarianceOrder = { order: [], residualVariances: [] };
    let remaining = range(size);
    for (let step = 0; step < size; step++) {
      const candidates = possibleRoots(knowledge, remaining);
      const root = candidates[argMin(candidates.map((j) => left[j]))];
      remaining = remaining.filter((j) => j !== root);
      found.order.push(root);
      found.residualVariances.push(Math.max(0, left[root]));

      const row = covariance.data.subarray(root * size, (root + 1) * size);
      if (left[root] > LEAST_PIVOT * row[root]) factor.add(root, workspace.hold(row));
      context.progress({ stage: 'ordering', done: step + 1, total: size });
      await context.checkpoint();
    }
    return found;
  });
}

/** Removes the variable with the least precision, again and again. `onLeaf` sees the precision just before each removal. */
export function orderBottomUp(
  covariance: Matrix,
  knowledge: Knowledge | undefined,
  context: Context,
  onLeaf?: (leaf: number, precision: ShrinkingInverse) => void,
): Promise<VarianceOrder> {
  return withWorkspace(async (workspace) => {
    const precision = new ShrinkingInverse(covariance, workspace);
    const found: VarianceOrder = { order: [], residualVariances: [] };
    while (precision.remaining.length > 0) {
      const candidates = possibleLeaves(knowledge, precision.remaining);
      const leaf = candidates[argMin(candidates.map((j) => precision.at(j, j)))];
      found.order.unshift(leaf);
      found.residualVariances.unshift(1 / precision.at(leaf, leaf));
      onLeaf?.(leaf, precision);
      precision.remove(leaf);
      context.progress({ stage: 'ordering', done: found.order.length, total: covariance.rows });
      await context.checkpoint();
    }
    return found;
  });
}
