/** A graph learned from the table, and those learned from resamples of it. */
import type { Belief } from '#src/effects/answer.ts';
import { openGraph } from '#src/effects/open-graph.ts';
import { setting } from '#src/errors.ts';
import type { Edge } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { count } from '#src/wording.ts';
import { bootstrapTask } from '../pipeline/bootstrap.ts';
import { executePlan } from '../pipeline/execute.ts';
import { canTravel, type Plan } from '../pipeline/plan.ts';

/** With the table's own graph that makes 20, the fewest at which one graph is no more than a 95% interval leaves out. */
const RESAMPLES = 19;

/** The table's own graph comes first. */
export async function learnBeliefs(plan: Plan, data: Dataset, context: Context, runs = RESAMPLES): Promise<Belief[]> {
  const started = performance.now();
  const fit = await executePlan(plan, data, context);
  // The time decides only where the runs happen.
  const seconds = (runs * (performance.now() - started)) / 1000;
  const stage = 'searching again on resamples';
  const replicates = await context.map(bootstrapTask, { data, plan }, range(runs), {
    seconds,
    stage,
    local: !canTravel(plan),
  });
  const finished = replicates.filter((replicate) => 'edges' in replicate);
  if (runs === 0)
    context.warn(`With ${setting('bootstrap', 0)} the interval takes the learned graph as true, so it is too narrow.`);
  if (finished.length < runs) {
    context.warn(
      `Only ${finished.length} of ${count(runs, 'search', 'searches')} on resamples finished, so the interval may be too narrow.`,
    );
  }
  return [fit, ...finished].flatMap((found) => beliefOf(data.names.length, found));
}

function beliefOf(size: number, { edges }: { readonly edges: readonly Edge[] }): Belief[] {
  const graph = openGraph(size, edges, true);
  return graph ? [{ graph, isLearned: true }] : [];
}
