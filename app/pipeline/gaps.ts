/** The layer around a plan's run that keeps filled cells from counting as evidence. */
import { confirmEdges } from '#src/gaps/confirm.ts';
import { fillGaps } from '#src/gaps/fill.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import type { Description } from '#src/method/contracts.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { isSettledByDesign } from '#src/search/directions.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import type { Fit } from './execute.ts';
import { membersOf, type Plan } from './plan.ts';

/** The price of an edge in the default method and the linear search, as a multiple of BIC's. */
const USUAL_PENALTY = 2;

/** Runs the plan by `execute`. A resample is first filled afresh, which makes a bootstrap a multiple imputation. */
export async function executeWithGaps(
  plan: Plan,
  given: Dataset,
  context: Context,
  execute: (plan: Plan, data: Dataset, context: Context) => Promise<Fit>,
): Promise<Fit> {
  if (!given.filled && !given.sharedRows) return execute(plan, given, context);
  const isLinear = readsOnlyMoments(membersOf(plan));
  const data = given.origins && !given.moments ? await fillGaps(given, context, isLinear) : given;
  const fit = await execute(plan, data, context);
  if (plan.pruner?.use === 'none' || fit.edges.length === 0) return fit;
  const stated = (plan.pruner ?? plan.method)?.options.penalty;
  const penalty = isLinear && typeof stated === 'number' ? stated : USUAL_PENALTY;
  const kept = await confirmEdges(data, fit.edges, { isLinear, penalty }, context);
  return {
    ...fit,
    edges: kept.length === fit.edges.length ? kept : reopen(data, fit.edges, refit(data, fit.edges, kept)),
  };
}

export function readsOnlyMoments(users: readonly Description[]): boolean {
  return users.length > 0 && users.every((user) => user.momentsOnly);
}

/** Where a linear family has lost a parent, the weights of the others are fitted again. */
function refit(data: Dataset, found: readonly Edge[], kept: readonly Edge[]): Edge[] {
  const parents = parentSets(data.names.length, kept);
  return kept.map((edge) => {
    const family = found.filter(({ to }) => to === edge.to);
    if (family.length === parents[edge.to].length || family.some(({ weight }) => weight === undefined)) return edge;
    const weights = regress(momentsOf(observationalRows(data, edge.to)).covariance, edge.to, parents[edge.to]);
    return { ...edge, weight: weights[parents[edge.to].indexOf(edge.from)] };
  });
}

/** An arrow that only a collider with a dropped edge had directed is open again. */
function reopen(data: Dataset, found: readonly Edge[], kept: readonly Edge[]): Edge[] {
  const size = data.names.length;
  const byPattern = (edges: readonly Edge[]) => markUndirected(size, edges, (edge) => isSettledByDesign(data, edge));
  const before = byPattern(found);
  const wasCompelled = new Set(before.filter(({ directed }) => directed).map(({ from, to }) => from * size + to));
  const isPattern = before.every(({ directed }, k) => directed === (found[k].directed ?? true));
  return byPattern(kept).map(({ from, to, directed }, k) => {
    const edge = kept[k];
    const restedOnPattern = edge.basis ? edge.basis === 'independence' : isPattern;
    if (directed || !restedOnPattern || !wasCompelled.has(from * size + to)) return edge;
    return {
      ...edge,
      directed: false,
      ...(edge.confidence !== undefined && { confidence: 0.5 }),
      ...(edge.directionEvidence !== undefined && { directionEvidence: 0 }),
    };
  });
}
