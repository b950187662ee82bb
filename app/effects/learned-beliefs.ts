/** A graph learned from the table, and those learned from resamples of it. */
import type { Belief } from '#src/effects/answer.ts';
import { openGraph } from '#src/effects/open-graph.ts';
import { setting } from '#src/errors.ts';
import { MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { markMag } from '#src/hidden/marks.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { count } from '#src/wording.ts';
import { bootstrapTask } from '../pipeline/bootstrap.ts';
import { executePlan, type Fit } from '../pipeline/execute.ts';
import { allowHiddenCauses } from '../pipeline/hidden-causes.ts';
import { canTravel, type Plan } from '../pipeline/plan.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';

/** With the table's own graph that makes 20, so that one graph weighs as much as a 95% interval leaves out. */
const RESAMPLES = 19;

/** The table's own graph comes first. */
export async function learnBeliefs(
  plan: Plan,
  data: Dataset,
  { bootstrap: runs = RESAMPLES, hiddenCauses }: DiscoverSettings,
  context: Context,
): Promise<Belief[]> {
  const firstShare = 1 / (1 + runs);
  const started = performance.now();
  const found = await executePlan(plan, data, context.part(0, firstShare));
  // The time decides only where the runs happen.
  const seconds = (runs * (performance.now() - started)) / 1000;
  const fit = hiddenCauses ? await allowHiddenCauses(data, found, context.part(firstShare, firstShare)) : found;

  const settings = { seconds, stage: 'searching again on resamples', local: !canTravel(plan) };
  const replicates = await context.part(firstShare, 1).map(bootstrapTask, { data, plan }, range(runs), settings);
  const finished = replicates.filter((replicate) => 'edges' in replicate);
  if (runs === 0)
    context.warn(`With ${setting('bootstrap', 0)} the interval takes the learned graph as true, so it is too narrow.`);
  if (finished.length < runs) {
    context.warn(
      `Only ${finished.length} of ${count(runs, 'search', 'searches')} on resamples finished, so the interval may be too narrow.`,
    );
  }
  return [fit, ...finished].flatMap((each) => beliefOf(data, each, fit.pag !== undefined));
}

function beliefOf(data: Dataset, { edges, pag }: Pick<Fit, 'edges' | 'pag'>, allowsHidden: boolean): Belief[] {
  const observed = data.names.length;
  const graph = openGraph(observed, edges, true);
  if (!graph) return [];
  if (!allowsHidden) return [{ graph, isLearned: true }];
  const marked = pag
    ? MixedGraph.fromEdges(observed, pag)
    : markMag(MixedGraph.fromDag(observed, graph.preferred.edges), data);
  return [{ graph, hidden: { graph: marked, observed }, isLearned: true }];
}
