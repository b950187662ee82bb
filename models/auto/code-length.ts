/** One yardstick for graphs from any method: the length of the table's description under `auto`'s models. */

import { designOf, unitsCost } from '#src/fit/local/design.ts';
import { fitterOf } from '#src/fit/local/fitter.ts';
import { kernelWork } from '#src/fit/local/kernel-tuning.ts';
import { takesCostlyFit } from '#src/fit/local/location-scale-model.ts';
import { POST_NONLINEAR } from '#src/fit/local/model-classes.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type ParentSet, runJobs } from '#src/scores/mdl/jobs.ts';
import { codedRows } from '#src/scores/mdl/rows.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import type { Dataset } from '#src/table/dataset.ts';

/** If the kernel fits would take more than this, no graph gets them. */
const MOST_KERNEL_WORK = 120 * WORK_PER_SECOND;

/** Nats for each DAG, with every variable under its best model. On a long table, for the same sample of the rows. */
export async function codeLengths(
  data: Dataset,
  dags: readonly (readonly Edge[])[],
  context: Context,
): Promise<number[]> {
  if (dags.length === 0) return [];
  const design = await designOf(codedRows(data, context.random), context);
  const keyOf = ({ variable, parents }: ParentSet): string => String([variable, parents]);
  const graphs = dags.map((edges) =>
    parentSets(data.names.length, edges).map((set, variable) => ({ variable, parents: set.toSorted((a, b) => a - b) })),
  );
  const distinct = [...new Map(graphs.flat().map((family) => [keyOf(family), family])).values()];

  const costs = new Map<string, number>();
  for (const family of distinct) {
    await context.checkpoint();
    costs.set(keyOf(family), fitterOf(design).quick(family.variable, family.parents, POST_NONLINEAR).fit.cost);
  }
  const smooth = distinct.filter(({ variable, parents }) =>
    takesCostlyFit({ target: design.variables[variable], parents }),
  );
  const work = sum(smooth.map(({ parents }) => kernelWork(design.rows, parents.length)));
  if (work <= MOST_KERNEL_WORK) {
    const settings = { seconds: work / WORK_PER_SECOND, stage: 'measuring code lengths' };
    for (const [place, { fit }] of (await runJobs('costly', { design }, smooth, settings, context)).entries()) {
      const key = keyOf(smooth[place]);
      if (fit) costs.set(key, Math.min(fit.cost, costs.get(key) as number));
    }
  }
  return graphs.map(
    (families) => unitsCost(design) + sum(families.map((family) => costs.get(keyOf(family)) as number)),
  );
}
