/** What the two least-squares methods need first: a good graph, and from it the common noise variance. */

import type { ParentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { median } from '#src/numeric/statistics.ts';
import { extendedBicPrice } from '#src/scores/bic.ts';
import { LinearScore, linearProblem } from '#src/scores/linear-gaussian.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import { bestSubsetWork, orderByBestSubset } from '#src/search/variance/best-subset.ts';
import { orderTopDown } from '#src/search/variance/variance-orders.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { isWide } from '#src/table/wide.ts';
import { type Objective, residualVariance } from './objective.ts';

/** A wide table is ordered by the largest of these subsets that takes about a second. */
const SUBSET_SIZES = [3, 2];
const SUBSET_WORK = 2e8;

/** Without a `lambda`, an edge must save about what the extended BIC asks of it. */
export async function startLeastSquares(
  data: Dataset,
  penalty: Objective['penalty'],
  lambda: number | null,
  context: Context,
): Promise<{ objective: Objective; start: ParentSets }> {
  const { rows, knowledge, names } = data;
  const { covariance } = momentsOf(data);
  const subsetSize = SUBSET_SIZES.find((size) => bestSubsetWork(names.length, size) < SUBSET_WORK) ?? 1;
  const { order } = isWide(data)
    ? await orderByBestSubset(covariance, subsetSize, knowledge, context)
    : await orderTopDown(covariance, knowledge, context);

  const price = extendedBicPrice(data);
  const chooser = new GrowShrink(new LinearScore({ ...linearProblem(data, 1), price }), knowledge);
  const placed = new Uint8Array(names.length);
  const start: (readonly number[])[] = new Array(names.length);
  for (const variable of order) {
    start[variable] = chooser.choose(variable, placed).parents;
    placed[variable] = 1;
    await context.checkpoint();
  }

  const noise = median(start.map((parents, child) => residualVariance(covariance, child, parents)));
  const share = (2 * price) / rows;
  const usual = noise * (penalty === 'l0' ? share : 2 * Math.sqrt(share));
  return {
    objective: { covariance, loss: 'squares', penalty, lambda: lambda ?? usual, scale: rows / (2 * noise) },
    start,
  };
}
