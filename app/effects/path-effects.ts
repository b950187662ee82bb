/** The effects along a result's paths that its linear weights do not give. */
import { totalEffects } from '#src/graph/effects.ts';
import type { Graph } from '#src/graph/graph.ts';
import type { Table } from '#src/table/table.ts';
import { reductionOf } from '../pipeline/read.ts';
import { tidy } from '../pipeline/result.ts';
import { withRun } from '../pipeline/run.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';
import { causeEffect } from './cause-effect.ts';
import { chooseLevel, chooseValues } from './comparison.ts';
import { loadWithGraph } from './given-belief.ts';
import type { CauseEffect } from './types.ts';

/** Each takes a regression or several, so this many take from seconds to a minute. */
export const MOST_PAIRS = 100;

export interface PathEffects {
  readonly estimated: readonly CauseEffect[];
  readonly leftOut: readonly Pair[];
  readonly reason: 'too-many' | 'time-series' | 'no-rows';
}

interface Pair {
  readonly of: string;
  readonly on: string;
}

export async function pathEffects(table: Table, graph: Graph, settings: DiscoverSettings): Promise<PathEffects> {
  const pairs = pairsWithoutWeights(graph);
  const reason = graph.lagged ? 'time-series' : reductionOf(table) ? 'no-rows' : 'too-many';
  if (pairs.length === 0 || reason !== 'too-many') return { estimated: [], leftOut: pairs, reason };
  // The graph already holds the knowledge, and its own run has given the table's warnings.
  const quiet = { ...settings, knowledge: undefined, onWarning: undefined };
  return withRun(quiet, async ({ context }) => {
    const { checked, belief } = await loadWithGraph(table, graph, quiet, context);
    const chosen = pairs.slice(0, MOST_PAIRS);
    const estimated: CauseEffect[] = [];
    for (const { of, on } of chosen) {
      context.progress({ stage: 'estimating each effect', done: estimated.length, total: chosen.length });
      const [cause, outcome] = [of, on].map((name) => checked.data.names.indexOf(name));
      const level = chooseLevel(checked, outcome, undefined);
      const values = chooseValues(checked, cause, {}, context.warn);
      estimated.push(await causeEffect(checked, { cause, outcome, level, values }, [belief], context));
    }
    const place = (name: string): number => graph.order.indexOf(name);
    estimated.sort((a, b) => place(a.of) - place(b.of) || place(a.on) - place(b.on));
    return { estimated: tidy(estimated), leftOut: pairs.slice(MOST_PAIRS), reason };
  });
}

/** The pairs that a path joins and `totalEffects` leaves out, those with the shortest path first. */
function pairsWithoutWeights(graph: Graph): Pair[] {
  const linear = new Set(totalEffects(graph).map(({ from, to }) => JSON.stringify([from, to])));
  const children = new Map(graph.nodes.map((name): [string, string[]] => [name, []]));
  for (const { from, to } of graph.edges) children.get(from)?.push(to);
  const pairs = graph.order.flatMap((of) => {
    const steps = new Map([[of, 0]]);
    for (const [name, distance] of steps) {
      for (const child of children.get(name) ?? []) if (!steps.has(child)) steps.set(child, distance + 1);
    }
    return [...steps].slice(1).map(([on, distance]) => ({ of, on, distance }));
  });
  return pairs
    .filter(({ of, on }) => !linear.has(JSON.stringify([of, on])))
    .sort((a, b) => a.distance - b.distance)
    .map(({ of, on }) => ({ of, on }));
}
