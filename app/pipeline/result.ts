/** From indices back to names: the result that users see and store. */
import { type Edge, positionsIn } from '#src/graph/dag.ts';
import type { Graph, GraphEdge, Json, PairShares, Question } from '#src/graph/graph.ts';
import { chooseQuestions } from '#src/graph/questions.ts';
import { describeTrust } from '#src/graph/trust.ts';
import type { Checked } from '#src/table/check/check.ts';
import type { Bootstrap } from './bootstrap.ts';
import type { Fit } from './execute.ts';
import { methodOf, type Plan, prunerOf } from './plan.ts';
import type { Run } from './run.ts';
import type { DiscoverSettings } from './settings.ts';

/** Enough for any use, and short of the digits in which equivalent computations differ. */
const DIGITS = 8;

/** Constant columns have no edges, and come first. */
export function nameOrder({ data, nodes }: Checked, order: readonly number[]): string[] {
  const variables = new Set(data.names);
  return [...nodes.filter((name) => !variables.has(name)).sort(), ...order.map((variable) => data.names[variable])];
}

export function toGraph(
  checked: Checked,
  plan: Plan,
  fit: Fit,
  settings: DiscoverSettings,
  run: Omit<Run, 'context'>,
  resamples?: Bootstrap,
): Graph {
  const pairs = resamples && namePairs(checked.data.names, fit.order, resamples);
  const joined = new Map(
    pairs?.map((pair) => [JSON.stringify([pair.from, pair.to]), pair.forward + pair.backward + pair.undirected]),
  );
  const edges = fit.edges.map((edge) => {
    const named = nameEdge(checked, edge);
    return resamples?.runs ? { ...named, stability: joined.get(JSON.stringify([named.from, named.to])) ?? 0 } : named;
  });
  const modelFit = fit.details?.modelFit;
  return tidy({
    format: 'espalier.graph',
    version: 1,
    nodes: checked.nodes,
    types: checked.nodeTypes,
    order: nameOrder(checked, fit.order),
    edges,
    pag: fit.pag?.map(({ from, mark, to }) => ({ from: checked.data.names[from], mark, to: checked.data.names[to] })),
    method: plan.method ? methodOf(plan.method).name : null,
    pruner: plan.pruner ? prunerOf(plan.pruner).name : null,
    options: recordOptions(settings, plan),
    seed: settings.seed ?? 0,
    engine: run.engine(),
    rows: checked.data.rows,
    warnings: run.warnings(),
    details: modelFit === undefined ? fit.details : { ...fit.details, trust: describeTrust(edges, modelFit) },
    knowledge: settings.knowledge,
    questions: nameQuestions(checked.data.names, fit, (modelFit ?? 1) >= 0.5),
    bootstrap: pairs && { runs: resamples.runs, pairs },
  });
}

function nameEdge({ data, units }: Checked, edge: Edge): GraphEdge {
  const { from, to, directed = true, weight, evidence, directionEvidence, pValue, probability } = edge;
  const { confidence, basis, strength, sign } = edge;
  const inUnits = weight === undefined ? undefined : (weight * units[to]) / units[from];
  return {
    from: data.names[from],
    to: data.names[to],
    directed,
    weight: inUnits,
    evidence,
    directionEvidence,
    pValue,
    probability,
    confidence,
    basis,
    strength,
    sign,
  };
}

function nameQuestions(names: readonly string[], { edges }: Fit, trusted: boolean): Question[] | undefined {
  if (edges.every(({ directed = true }) => directed)) return undefined;
  return chooseQuestions(names.length, edges, trusted).map(({ a, b, settles }) => ({
    a: names[a],
    b: names[b],
    settles,
  }));
}

/** Each pair is written the way round that the result's order has it. */
function namePairs(names: readonly string[], order: readonly number[], { pairs }: Bootstrap): PairShares[] {
  const positions = positionsIn(order);
  return pairs
    .map((pair) =>
      positions[pair.from] < positions[pair.to]
        ? pair
        : { ...pair, from: pair.to, to: pair.from, forward: pair.backward, backward: pair.forward },
    )
    .sort((a, b) => positions[a.from] - positions[b.from] || positions[a.to] - positions[b.to])
    .map((pair) => ({ ...pair, from: names[pair.from], to: names[pair.to] }));
}

/** The options that were set, as their checked values, so that the command and the library record the same. */
function recordOptions({ options = {} }: DiscoverSettings, { method, pruner }: Plan): Graph['options'] {
  const entries = Object.entries(options).map(([key, given]): [string, Json] => {
    const name = key.slice(key.indexOf('.') + 1);
    const value =
      [method?.options[name], pruner?.options[name]].find(
        (checked) => String(checked) === String(given) || checked === Number(given),
      ) ?? given;
    return [
      key,
      typeof value === 'number' || typeof value === 'string' || typeof value === 'boolean' ? value : 'custom',
    ];
  });
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Rounds, and leaves out what JSON cannot hold, so that a result equals its stored copy. */
export function tidy<Value>(value: Value): Value {
  const clean = (_key: string, item: unknown): unknown => {
    if (typeof item !== 'number' || Number.isSafeInteger(item)) return item;
    return Number.isFinite(item) ? Number(item.toPrecision(DIGITS)) : undefined;
  };
  return JSON.parse(JSON.stringify(value, clean)) as Value;
}
