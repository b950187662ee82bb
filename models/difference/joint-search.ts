/**
 * The order under which the two conditions differ least. Reversing a changed edge moves the change into several
 * weights and noise variances, so the search also tells its direction.
 */

import type { Edge } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { median } from '#src/numeric/statistics.ts';
import { extendedBicPrice } from '#src/scores/bic.ts';
import { linearProblem } from '#src/scores/linear-gaussian.ts';
import { LEAST_GAIN } from '#src/scores/local-score.ts';
import { GrowShrink, type LinkedFamily } from '#src/search/grow-shrink.ts';
import { searchLinear, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest, OrderSearch } from '#src/search/order-search.ts';
import { DECISIVE_NATS, movedTo } from '#src/search/weigh-directions.ts';
import type { Changes, Conditions } from './conditions.ts';
import { noiseChange, robustChanges, tailFactor } from './heavy-tails.ts';
import { JointScore } from './joint-score.ts';

/** As many as the order search uses for one table. */
const RESTARTS = 40;
/** In seconds' work: for the start from each condition, for the restarts, and for trying all the edges reversed. */
const BUDGET = { start: 0.5, restarts: 3, reversals: 3 };
/** Trying an edge reversed may find a better graph, whose edges are then tried in turn. */
const MOST_ROUNDS = 5;

export async function searchJointly(conditions: Conditions, penalty: number, context: Context): Promise<Changes> {
  const starts: Arrangement[] = [];
  for (const data of conditions) {
    const problem = { ...linearProblem(data, 1), price: extendedBicPrice(data) };
    starts.push(await searchLinear(problem, { restarts: null, work: BUDGET.start * WORK_PER_SECOND }, context));
  }
  const tails = starts.flatMap(({ families }, side) => families.map((family) => tailFactor(conditions[side], family)));
  const score = new JointScore(conditions, penalty, median(tails));
  const chooser = new GrowShrink(score);
  const search = new OrderSearch(chooser);
  const descents: Arrangement<LinkedFamily>[] = [];
  for (const { order } of starts) descents.push(await search.descend(search.arrange(order), context));
  context.progress({ stage: 'searching both conditions', done: 0, total: 1 });
  let best = await search.restart(
    cheapest(descents),
    RESTARTS,
    context,
    chooser.work + BUDGET.restarts * WORK_PER_SECOND,
  );

  for (let round = 1; ; round++) {
    const changed = best.order.flatMap((to) =>
      robustChanges(conditions, score, best.families[to]).map((edge) => ({ ...edge, to })),
    );
    const reversals: Arrangement<LinkedFamily>[] = [];
    for (const edge of changed) {
      context.progress({ stage: 'trying directions', done: reversals.length, total: changed.length });
      reversals.push(
        await bestReversed(chooser, best, edge, (BUDGET.reversals * WORK_PER_SECOND) / changed.length, context),
      );
    }
    const cheapestFound = cheapest([best, ...reversals]);
    if (cheapestFound !== best && round < MOST_ROUNDS) {
      best = await search.descend(cheapestFound, context);
      continue;
    }
    const edges = changed.map((edge, k) => {
      const lost = reversals[k].cost - best.cost;
      return { ...edge, directed: lost > DECISIVE_NATS, directionEvidence: lost > LEAST_GAIN ? lost : 0 };
    });
    const noiseChanges = best.order.flatMap((to) => noiseChange(conditions, score, best.families[to]));
    return { order: best.order, edges, noiseChanges };
  }
}

/** The best order found that has the edge's effect before its cause. */
async function bestReversed(
  chooser: GrowShrink,
  { order }: Arrangement,
  { from, to }: Edge,
  work: number,
  context: Context,
): Promise<Arrangement<LinkedFamily>> {
  const none = order.map((): number[] => []);
  const knowledge = {
    size: order.length,
    forbidden: new Uint8Array(0),
    required: none,
    earlier: none.with(from, [to]),
  };
  const search = new OrderSearch(chooser, knowledge);
  // `arrange` puts the cause back behind the effect. The other start brings the effect forward.
  const found: Arrangement<LinkedFamily>[] = [];
  for (const start of [order, movedTo(order, to, from)])
    found.push(await search.descend(search.arrange(start), context, chooser.work + work / 2));
  return cheapest(found);
}
