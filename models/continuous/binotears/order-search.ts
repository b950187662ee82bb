/**
 * The exact solver's score, for tables with too many variables for it: parents within one order, and a local search
 * over orders.
 */
import { type Edge, edgesOf, sortedParents } from '#src/graph/dag.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { GrowShrink } from '#src/search/grow-shrink.ts';
import { type Arrangement, OrderSearch } from '#src/search/order-search.ts';
import type { TableScore } from './table-score.ts';

/** A cap for small tables. Large ones reach `RESTART_WORK` first. */
const RESTARTS = 100;
/** Restarts end after this much work, which takes a few seconds. */
const RESTART_WORK = 1e9;

export async function searchSomeOrders(
  score: TableScore,
  knowledge: Knowledge | undefined,
  context: Context,
): Promise<Edge[]> {
  const search = new OrderSearch(new GrowShrink(score, knowledge), knowledge);
  context.progress({ stage: 'searching orders', done: 0, total: 2 });
  const first = await search.descend(await search.rearrange(range(score.size), context), context);
  context.progress({ stage: 'searching orders', done: 1, total: 2 });
  const best = await search.restart(first, RESTARTS, context, RESTART_WORK);
  context.progress({ stage: 'searching orders', done: 2, total: 2 });
  return edgesIn(best);
}

/** Starts from `proposed`, which may hold parents that matter only together and so would never be added one by one. */
export async function parentsInOrder(
  score: TableScore,
  knowledge: Knowledge | undefined,
  order: readonly number[],
  proposed: readonly Edge[],
  context: Context,
): Promise<Edge[]> {
  const start = sortedParents(score.size, proposed).map((parents, variable) => ({ variable, parents, cost: 0 }));
  return edgesIn(await new OrderSearch(new GrowShrink(score, knowledge), knowledge).rearrange(order, context, start));
}

function edgesIn({ families }: Arrangement): Edge[] {
  return edgesOf(families.map(({ parents }) => parents));
}
