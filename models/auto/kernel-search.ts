/**
 * The search with the costly models, where one fit takes as long as a hundred others. It alternates two steps: fit, on all
 * threads, the parent sets that the moves near the best graph would need; then search orders among the fits in hand.
 */
import { KERNEL } from '#src/fit/local/model-classes.ts';
import type { Context } from '#src/method/context.ts';
import { totalCost } from '#src/scores/local-score.ts';
import { CostlyFits } from '#src/scores/mdl/costly-fits.ts';
import type { ClassResult } from '#src/scores/mdl/found-graph.ts';
import { chooserFor, type Problem } from '#src/scores/mdl/jobs.ts';
import { Proposals, reversals, shrunk, slides } from '#src/scores/mdl/proposals.ts';
import { detach, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest, OrderSearch } from '#src/search/order-search.ts';

/** At the usual effort: for all the fits, for all the restarts between them, and for one descent. */
const FIT_WORK = 18 * WORK_PER_SECOND;
const RESTART_WORK = 1 * WORK_PER_SECOND;
const DESCENT_WORK = 0.4 * WORK_PER_SECOND;
/** The share of the work kept back for the fits that each edge's evidence needs. */
const RESERVED_SHARE = 0.15;
/** The share that may go on finding whether the costly models help at all. */
const TRIAL_SHARE = 0.25;
const RESTARTS = 10;
/** How many further parents are tried for a variable before the other moves. */
const LIKELY_PARENTS = 6;

export async function searchKernels(
  problem: Problem,
  start: Arrangement,
  effort: number,
  context: Context,
): Promise<{ best: ClassResult; costly: CostlyFits }> {
  const { knowledge } = problem;
  const chooser = chooserFor(problem, { allowed: KERNEL }, context);
  const search = new OrderSearch(chooser, knowledge);
  const costly = new CostlyFits(problem, chooser, effort * FIT_WORK, context);
  const propose = new Proposals(chooser, knowledge);

  const mostParentsFirst = start.families.toSorted((a, b) => b.parents.length - a.parents.length);
  await costly.fit([...mostParentsFirst, ...propose.widened(start)], TRIAL_SHARE);
  await costly.fit(costly.followUps, TRIAL_SHARE);
  if (!costly.hasHelped) return { best: { ...start, allowed: KERNEL }, costly };

  let best = start;
  const improve = async (restarts: number): Promise<Arrangement> => {
    const families = best.families.map(({ variable, parents }) => ({
      variable,
      parents,
      cost: chooser.cost(variable, parents),
    }));
    const arranged = await search.rearrange(best.order, context, families);
    const found = await search.descend(arranged, context, chooser.work + effort * DESCENT_WORK);
    // A tie keeps the present order, or each new one would bring new proposals without end.
    const kept = { order: best.order, families, cost: totalCost(families) };
    return cheapest([kept, await search.restart(found, restarts, context, effort * RESTART_WORK)]);
  };
  // Cheap and far-reaching proposals come first; the later ones are made only once those have nothing new.
  const stages = [
    () => [...best.families, ...costly.followUps, ...propose.widened(best), ...slides(best)],
    () => [...shrunk(best.families), ...reversals(best)],
    () => [...propose.grown(best, LIKELY_PARENTS), ...propose.swapped(best)],
    () => propose.postponed(best),
    () => propose.nearReversals(best),
    () => propose.grown(best, best.order.length),
  ];
  best = await improve(RESTARTS);
  for (let stage = 0; stage < stages.length && costly.hasRoom(1 - RESERVED_SHARE) && !context.outOfTime(); ) {
    const fitted = await costly.fit(stages[stage](), 1 - RESERVED_SHARE);
    if (fitted > 0) best = await improve(RESTARTS);
    stage = fitted > 0 ? 0 : stage + 1;
  }
  // An edge's evidence is too high unless the same models have been tried without it.
  while ((await costly.fit(shrunk(best.families), 1)) > 0) best = await improve(0);
  return { best: { ...detach(best), allowed: KERNEL }, costly };
}
