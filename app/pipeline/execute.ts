/** Order, then prune: runs a plan on a dataset, and makes the user's knowledge hold in what comes out. */
import { EspalierError } from '#src/errors.ts';
import type { MarkedEdge } from '#src/graph/ancestral/mixed-graph.ts';
import {
  breakCycles,
  type Edge,
  edgesOf,
  parentSets,
  positionsIn,
  predecessors,
  topologicalOrder,
} from '#src/graph/dag.ts';
import type { Details } from '#src/graph/graph.ts';
import { isAllowed, repairOrder, settlesDirection } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import type { Method } from '#src/method/contracts.ts';
import { type Options, resolveOptions } from '#src/method/options.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { findMethod } from '../catalogue.ts';
import { executeWithGaps } from './gaps.ts';
import { methodOf, type Plan, prunerOf } from './plan.ts';
import { partsOf } from './shares.ts';

export interface Fit {
  readonly order: readonly number[];
  /** They agree with the order. None when the plan only orders. */
  readonly edges: readonly Edge[];
  /** What still holds if there are hidden causes. */
  readonly pag?: readonly MarkedEdge[];
  readonly details?: Details;
}

export function executePlan(plan: Plan, data: Dataset, context: Context): Promise<Fit> {
  return executeWithGaps(plan, data, context, orderAndPrune);
}

async function orderAndPrune(plan: Plan, dataset: Dataset, context: Context): Promise<Fit> {
  const parts = partsOf(plan, context);
  let data = dataset;
  if (plan.starter) {
    const starter = findMethod(plan.starter);
    data = {
      ...data,
      start: (await runMethod(starter, resolveOptions(starter.name, starter.options), data, parts.starter)).order,
    };
  }
  const found: Fit = plan.method
    ? await runMethod(methodOf(plan.method), plan.method.options, data, parts.method)
    : { order: plan.given?.order ?? [], edges: [] };
  if (!plan.pruner) return found;

  const { knowledge } = data;
  const order = repairOrder(knowledge, found.order);
  const offered = plan.given?.candidates;
  const candidates = predecessors(order).map((earlier, to) =>
    earlier.filter(
      (from) =>
        isAllowed(knowledge, from, to) &&
        (!offered || offered[to].includes(from) || knowledge?.required[to].includes(from)),
    ),
  );
  const pruned = await prunerOf(plan.pruner).run(data, candidates, plan.pruner.options, parts.pruner);

  // A pruner takes its directions from the order, so they are as sure as the method that gave it.
  const pairKey = ({ from, to }: Edge): number => from * order.length + to;
  const open = new Set(found.edges.filter((edge) => edge.directed === false).map(pairKey));
  const edges = pruned.edges.map((edge) => ({ ...edge, directed: !open.has(pairKey(edge)) }));
  const summary = [found.details?.summary, pruned.details?.summary].filter(Boolean).join(' ') || undefined;
  // The pruned edges have no confidence of their own, so the method's verdict on its models does not describe them.
  const details =
    found.details || pruned.details ? { ...pruned.details, ...found.details, summary, modelFit: undefined } : undefined;
  return { ...applyKnowledge(data, edges, order), details };
}

async function runMethod(method: Method, options: Options, data: Dataset, context: Context): Promise<Fit> {
  if (method.kind === 'orderer') {
    const { order, details } = await method.run(data, options, context);
    return { order: repairOrder(data.knowledge, order), edges: [], details };
  }
  const { edges, order, pag, details } = await method.run(data, options, context);
  return { ...applyKnowledge(data, edges, order), pag, details };
}

/** Drops forbidden edges and those that go against the tiers, adds required ones, and finds an order that fits. */
function applyKnowledge(data: Dataset, found: readonly Edge[], preferred?: readonly number[]): Fit {
  const { knowledge } = data;
  const size = data.names.length;
  const seen = new Set<number>();
  const isNew = ({ from, to }: Edge): boolean => seen.size < seen.add(from * size + to).size;
  const wanted = [...found, ...edgesOf(knowledge?.required ?? [])].filter(
    (edge) => isAllowed(knowledge, edge.from, edge.to) && isNew(edge),
  );

  const precedences = new Set(edgesOf(knowledge?.earlier ?? []));
  const strength = (edge: Edge): number =>
    precedences.has(edge) ? Number.MAX_VALUE : (edge.evidence ?? Math.abs(edge.weight ?? 0));
  const consistent = breakCycles(size, [...precedences, ...wanted], strength);
  const order = topologicalOrder(size, consistent, preferred);
  if (!order) throw new EspalierError('failed', 'The method returned a graph with a cycle.');

  const kept = consistent.filter((edge) => !precedences.has(edge));
  const positions = positionsIn(order);
  const edges = refitChanged(data, found, kept)
    .map((edge) => (knowledge && settlesDirection(knowledge, edge) ? { ...edge, directed: true } : edge))
    .sort((a, b) => positions[a.from] - positions[b.from] || positions[a.to] - positions[b.to]);
  return { order, edges };
}

/** Where knowledge changed the parents in a linear fit, the weights are fitted again. */
function refitChanged(data: Dataset, before: readonly Edge[], after: readonly Edge[]): Edge[] {
  const [was, is] = [new Set(before), new Set(after)];
  const changed = new Set(
    [...before.filter((edge) => !is.has(edge)), ...after.filter((edge) => !was.has(edge))].map((edge) => edge.to),
  );
  const isLinear =
    before.length > 0 &&
    before.every((edge) => edge.weight !== undefined) &&
    data.types.every((type) => type !== 'categorical');
  if (changed.size === 0 || !isLinear) return [...after];
  const parents = parentSets(data.names.length, after);
  const weights = new Map(
    [...changed].map((to) => [to, regress(momentsOf(observationalRows(data, to)).covariance, to, parents[to])]),
  );
  return after.map((edge) => ({
    ...edge,
    weight: weights.get(edge.to)?.[parents[edge.to].indexOf(edge.from)] ?? edge.weight,
  }));
}
