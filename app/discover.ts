/** The three main jobs: discover a graph, find only the order, and prune an order from elsewhere. */
import type { Details, Graph, Structure } from '#src/graph/graph.ts';
import { gatherKnowledge } from '#src/graph/knowledge-statements.ts';
import type { StatedOrder } from '#src/graph/stated-order.ts';
import type { Blocks } from '#src/series/blocks.ts';
import { warnOfDependentRows } from '#src/series/dependent-rows.ts';
import type { Checked } from '#src/table/check/check.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { CheckedMethod, CheckedPruner } from './method-names.ts';
import { ASSUMPTION_KEYS, checkAssumptions } from './pipeline/assumptions.ts';
import { bootstrap } from './pipeline/bootstrap.ts';
import { executePlan } from './pipeline/execute.ts';
import { indexGiven, indexGivenOrder } from './pipeline/given-graph.ts';
import { allowHiddenCauses } from './pipeline/hidden-causes.ts';
import { loadDataset } from './pipeline/load.ts';
import { makePlan, membersOf, methodOf, type Plan } from './pipeline/plan.ts';
import { reductionOf, tableFor } from './pipeline/read.ts';
import { nameOrder, tidy, toGraph } from './pipeline/result.ts';
import { type Run, withRun } from './pipeline/run.ts';
import { discoverSeries } from './pipeline/series.ts';
import {
  checkSettings,
  type DataInput,
  type DiscoverSettings,
  ORDER_KEYS,
  type OrderSettings,
  PRUNE_KEYS,
  type PruneSettings,
} from './pipeline/settings.ts';
import { loadForPlan } from './pipeline/suit.ts';

export interface Ordering {
  /** Causes first. */
  readonly order: readonly string[];
  readonly method: string;
  readonly seed: number;
  readonly engine: string;
  readonly rows: number;
  readonly warnings: readonly string[];
  readonly details?: Details;
}

/** Learns a causal graph from a table. */
export async function discover<Method extends string = string, Pruner extends string = string>(
  input: DataInput,
  stated: DiscoverSettings & CheckedMethod<Method> & CheckedPruner<Pruner> = {},
): Promise<Graph> {
  const settings = gatherKnowledge(stated);
  checkSettings('discover', settings, [...ORDER_KEYS, ...PRUNE_KEYS, ...ASSUMPTION_KEYS]);
  checkAssumptions(settings);
  const asked = await makePlan('discover', settings);
  return withRun(settings, async (run) => {
    const table = await tableFor(input, settings, membersOf(asked));
    if (settings.lags !== undefined) {
      return discoverSeries(table, settings, membersOf(asked), run.context, (lagged, context, blocks) =>
        fitGraph(asked, lagged, settings, { ...run, context }, blocks),
      );
    }
    const { plan, checked } = await loadForPlan(table, settings, asked, run.context);
    if (checked.data.columns.length > 0 || reductionOf(table))
      warnOfDependentRows(table, checked.data.names, run.context.warn);
    return fitGraph(plan, checked, settings, run);
  });
}

/** Finds only a causal order of the variables. */
export async function order<Method extends string = string>(
  input: DataInput,
  stated: OrderSettings & CheckedMethod<Method> = {},
): Promise<Ordering> {
  const settings = gatherKnowledge(stated);
  checkSettings('order', settings, ORDER_KEYS);
  const asked = await makePlan('order', settings);
  return withRun(settings, async ({ context, warnings, engine }) => {
    const { plan, checked } = await loadForPlan(input, settings, asked, context);
    const fit = await executePlan(plan, withStart(checked, settings), context);
    return tidy({
      order: nameOrder(checked, fit.order),
      method: plan.method ? methodOf(plan.method).name : '',
      seed: settings.seed ?? 0,
      engine: engine(),
      rows: checked.data.rows,
      warnings: warnings(),
      details: fit.details,
    });
  });
}

/** Turns an order into a graph, or thins a graph that has too many edges. */
export async function prune<Pruner extends string = string>(
  input: DataInput,
  given: StatedOrder | Structure,
  stated: PruneSettings & CheckedPruner<Pruner> = {},
): Promise<Graph> {
  const settings = gatherKnowledge(stated);
  checkSettings('prune', settings, PRUNE_KEYS);
  const plan = await makePlan('prune', settings);
  return withRun(settings, async (run) => {
    const checked = await loadDataset(input, settings, membersOf(plan), run.context);
    return fitGraph({ ...plan, given: indexGiven(given, checked) }, checked, settings, run);
  });
}

async function fitGraph(
  plan: Plan,
  checked: Checked,
  settings: DiscoverSettings,
  run: Run,
  blocks?: Blocks,
): Promise<Graph> {
  const data = withStart(checked, settings);
  const started = performance.now();
  const firstShare = 1 / (1 + (settings.bootstrap ?? 0));
  const fit = await executePlan(plan, data, run.context.part(0, firstShare));
  const seconds = (performance.now() - started) / 1000;
  const resamples = settings.bootstrap
    ? await bootstrap(
        plan,
        data,
        settings.bootstrap,
        seconds,
        run.context.part(firstShare, 1).fork({ seed: `${settings.seed ?? 0}/bootstrap` }),
        blocks,
      )
    : undefined;
  const marked = settings.hiddenCauses ? await allowHiddenCauses(data, fit, run.context.part(1, 1)) : fit;
  return toGraph(checked, plan, marked, settings, run, resamples);
}

function withStart(checked: Checked, { start }: OrderSettings): Dataset {
  return typeof start === 'object' ? { ...checked.data, start: indexGivenOrder(start, checked) } : checked.data;
}
