/** The order search under the linear Gaussian score: a good start, a descent, then restarts on several threads. */
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { defineTask } from '#src/parallel/task.ts';
import { type LinearProblem, LinearScore } from '#src/scores/linear-gaussian.ts';
import { LEAST_GAIN } from '#src/scores/local-score.ts';
import { GrowShrink, type LinkedFamily } from './grow-shrink.ts';
import { type Arrangement, cheapest, OrderSearch } from './order-search.ts';

export interface LinearSearchSettings {
  readonly knowledge?: Knowledge;
  /** Tried beside the search's own start. */
  readonly start?: readonly number[];
  /** Null to fit them to `work`. */
  readonly restarts: number | null;
  /** What the restarts may take when their number is not given. */
  readonly work: number;
  /** Ends the restarts after a round that finds nothing better, and nearly always comes back to the best cost. */
  readonly stopsWhenSettled?: boolean;
}

/** About what one core does in a second. */
export const WORK_PER_SECOND = 1e9;
/** Restarts run in this many chains, which meet after each round to go on from the best. */
const CHAINS = 4;
const ROUNDS = 5;
/** More than this seldom finds a better graph. */
const USUAL_RESTARTS = 40;
/**
 * Of a round's restarts, the share that must come back to the best cost for the search to have settled. On twenty
 * simulated tables of 20 to 100 variables, such a round was seldom followed by a better graph.
 */
const SETTLED_SHARE = 7 / 8;
/** A variable with no more than this share of its variance unexplained adds nothing to those before it. */
const ROUNDING = 1e-12;

interface Chain {
  readonly from: Arrangement;
  readonly restarts: number;
}

interface Shared {
  readonly problem: LinearProblem;
  readonly knowledge?: Knowledge;
}

/** The descent runs outside the task, and the restarts on the same thread should have the scores that it remembered. */
const searchers = new WeakMap<Shared, ReturnType<typeof newSearcher>>();

function newSearcher({ problem, knowledge }: Shared) {
  const chooser = new GrowShrink(new LinearScore(problem), knowledge);
  return { chooser, search: new OrderSearch(chooser, knowledge) };
}

function searcherOf(shared: Shared): ReturnType<typeof newSearcher> {
  const searcher = searchers.get(shared) ?? newSearcher(shared);
  searchers.set(shared, searcher);
  return searcher;
}

const chainTask = defineTask('linear-order-search', (shared: Shared) => {
  const { chooser, search } = searcherOf(shared);
  return async ({ from, restarts }: Chain, context: Context) => {
    const families = from.families.map(({ variable, parents }) => chooser.family(variable, parents));
    let best: Arrangement<LinkedFamily> = { ...from, families };
    let returns = 0;
    for (let run = 0; run < restarts; run++) {
      const found = await search.restart(best, 1, context);
      // A restart that ends worse gives back the very arrangement that it was given.
      if (found !== best) returns++;
      best = found;
    }
    return { ...detach(best), returns };
  };
});

export async function searchLinear(
  problem: LinearProblem,
  { knowledge, start, restarts, work, stopsWhenSettled }: LinearSearchSettings,
  context: Context,
): Promise<Arrangement> {
  const fullest = problem.samples.reduce((most, sample) => (sample.rows > most.rows ? sample : most));
  context.progress({ stage: 'searching orders', done: 0, total: ROUNDS + 1 });
  const starts = [...(start ? [start] : []), mostExplainedFirst(fullest.correlation)];
  const shared = { problem, knowledge };
  const { chooser, search } = searcherOf(shared);
  const descents: Arrangement[] = [];
  for (const order of starts) descents.push(await search.descend(await search.rearrange(order, context), context));

  // The first restart runs here, to count what the others will take.
  const workBefore = chooser.work;
  let best = detach(await search.restart(cheapest(descents), Math.min(1, restarts ?? 1), context));
  const restartWork = chooser.work - workBefore;
  let left = (restarts ?? Math.min(USUAL_RESTARTS, Math.floor(work / restartWork))) - 1;
  const perChain = Math.ceil(left / (CHAINS * ROUNDS));
  for (let round = 1; left > 0 && !context.outOfTime(); round++) {
    context.progress({ stage: 'searching orders', done: round, total: ROUNDS + 1 });
    const chains = range(CHAINS)
      .map((chain) => ({ from: best, restarts: Math.min(perChain, left - chain * perChain) }))
      .filter((chain) => chain.restarts > 0);
    const seconds = (chains.length * perChain * restartWork) / WORK_PER_SECOND;
    const ends = await context.map(chainTask, shared, chains, { seconds });
    const before = best.cost;
    best = detach(cheapest(ends));
    const returnedShare = sum(ends.map(({ returns }) => returns)) / (CHAINS * perChain);
    if (stopsWhenSettled && best.cost > before - LEAST_GAIN && returnedShare >= SETTLED_SHARE) break;
    left -= CHAINS * perChain;
  }
  return best;
}

/** Without the links that a chooser keeps in its families. */
export function detach({ order, families, cost }: Arrangement): Arrangement {
  return { order, cost, families: families.map(({ variable, parents, cost }) => ({ variable, parents, cost })) };
}

/**
 * Begins with one of the most correlated pair, and keeps appending the variable best explained by those placed: one
 * pivoted Cholesky factorisation. Distant ancestors are too weakly correlated to be found from a random order.
 */
function mostExplainedFirst({ rows: size, data }: Matrix): number[] {
  let next = 0;
  let strongest = 0;
  for (let a = 0; a < size; a++) {
    for (let b = a + 1; b < size; b++) {
      if (Math.abs(data[a * size + b]) > strongest) [next, strongest] = [a, Math.abs(data[a * size + b])];
    }
  }
  return withWorkspace((workspace) => {
    const factor = new IncrementalCholesky(new Float64Array(size).fill(1));
    const unexplained = factor.variances;
    const remaining = new Set(range(size));
    const order: number[] = [];
    while (remaining.delete(next)) {
      const pivot = next;
      if (unexplained[pivot] > ROUNDING)
        factor.add(pivot, workspace.hold(data.subarray(pivot * size, (pivot + 1) * size)));
      for (const other of remaining) if (next === pivot || unexplained[other] < unexplained[next]) next = other;
      order.push(pivot);
    }
    return order;
  });
}
