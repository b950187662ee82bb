/**
 * The difference DAG from Δ, the difference of the precision matrices (Ghoshal, Bello and Honorio 2019). A variable
 * whose own entry of Δ is zero has no changed edge out of it, so those are peeled off in layers.
 */
import type { Edge } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { largestAffordableSize, subsetsOfSize } from '#src/numeric/subsets.ts';
import { count, listNames } from '#src/wording.ts';
import type { Changes } from './conditions.ts';

/** Δ on some of the variables, with the others marginalised. */
export interface Difference {
  isZero(i: number, j: number): boolean;
  /** Whether an entry is zero once these variables are marginalised too. */
  isZeroWithout(i: number, j: number, removed: readonly number[]): boolean;
}

export interface DifferenceEstimator {
  on(variables: readonly number[]): Difference;
  /** How many calls of `isZeroWithout` take some seconds. */
  readonly mostTests: number;
}

export async function peelLayers(
  estimator: DifferenceEstimator,
  names: readonly string[],
  maxRemoved: number,
  context: Context,
): Promise<Changes> {
  const all = range(names.length);
  const first = estimator.on(all);
  const changing = all.filter((i) => all.some((j) => !first.isZero(i, j)));
  if (changing.length === 0) return { order: all, edges: [], details: { layers: [], unordered: [] } };

  const within = changing.length < all.length ? estimator.on(changing) : first;
  const layers: number[][] = [];
  let unordered = changing;
  for (let difference = within; unordered.length > 0; ) {
    const current = difference;
    const sinks = unordered.length === 1 ? unordered : unordered.filter((i) => current.isZero(i, i));
    if (sinks.length === 0) break;
    layers.push(sinks);
    unordered = unordered.filter((i) => !sinks.includes(i));
    if (unordered.length > 1) difference = estimator.on(unordered);
    await context.checkpoint();
  }

  const causesFirst = [...unordered, ...layers.toReversed().flat()];
  const layerOf = new Map([...layers, unordered].flatMap((layer, depth) => layer.map((i) => [i, depth])));
  const candidates = causesFirst.flatMap((from, place) =>
    causesFirst
      .slice(place + 1)
      .filter((to) => !first.isZero(from, to) && (layerOf.get(from) !== layerOf.get(to) || unordered.includes(to)))
      .map((to) => ({ from, to, directed: !unordered.includes(to) })),
  );
  const removable = ({ from, to, directed }: Edge): number[] =>
    (directed ? layers.slice(0, layerOf.get(from)).flat() : changing).filter((i) => i !== from && i !== to);

  const edges = await dropCoParents(candidates, removable, within, estimator.mostTests, maxRemoved, context);
  const named = (set: readonly number[]): string[] => set.map((i) => names[i]).sort();
  if (unordered.length > 0) {
    context.warn(
      `${listNames(named(unordered))} could not be ordered. An undirected edge among them means that a weight or a noise variance changed.`,
    );
  }
  const order = [...all.filter((i) => !layerOf.has(i)), ...causesFirst];
  return { order, edges, details: { layers: layers.map(named), unordered: named(unordered) } };
}

/** Two parents of one child differ in Δ when an edge into that child changes. Marginalising it makes the entry vanish. */
async function dropCoParents(
  candidates: readonly Edge[],
  removable: (edge: Edge) => number[],
  difference: Difference,
  mostTests: number,
  maxRemoved: number,
  context: Context,
): Promise<Edge[]> {
  const kept: Edge[] = [];
  let cap = maxRemoved;
  for (const [done, edge] of candidates.entries()) {
    context.progress({ stage: 'pruning', done, total: candidates.length });
    const pool = removable(edge);
    const wanted = Math.min(maxRemoved, pool.length);
    const largest = Math.min(wanted, largestAffordableSize(pool.length, mostTests / candidates.length));
    let vanishes = false;
    for (const removed of setsToRemove(pool, largest)) {
      await context.checkpoint();
      vanishes = !context.outOfTime() && difference.isZeroWithout(edge.from, edge.to, removed);
      if (vanishes || context.outOfTime()) break;
    }
    if (vanishes) continue;
    kept.push(edge);
    if (largest < wanted) cap = Math.min(cap, largest);
  }
  if (cap < maxRemoved) {
    context.warn(
      `There are too many sets to try, so some edges were tested with at most ${count(cap, 'variable')} removed, and may be spare. Compare fewer columns, or use variant=joint.`,
    );
  }
  return kept;
}

function* setsToRemove(pool: number[], largest: number): Generator<number[]> {
  if (largest < pool.length) yield pool;
  for (let size = 0; size <= largest; size++) yield* subsetsOfSize(pool, size);
}
