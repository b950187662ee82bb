/**
 * The search with the costly models, where one fit takes as long as a hundred others. It alternates two steps: fit, on all
 * threads, the parent sets that the moves near the best graph would need; then search orders among the fits in hand.
 */
import { KERNEL } from '#src/fit/local/model-classes.ts';
import type { Context } from '#src/method/context.ts';
import { totalCost } from '#src/scores/local-score.ts';
import { type ClassResult, type Comparison, WINNING_MARGIN } from '#src/scores/mdl/comparison.ts';
import { CostlyFits } from '#src/scores/mdl/costly-fits.ts';
import type { Problem } from '#src/scores/mdl/jobs.ts';
import { grown, Proposals, shrunk } from '#src/scores/mdl/proposals.ts';
import { detach, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest, OrderSearch } from '#src/search/order-search.ts';
import { nearReversals, postponed, reversals, slides } from './order-proposals.ts';

/**
 * The budget, in fits for each variable. The benchmark's simulated tables need about half of the first, so it stops only
 * tables on which something can always be gained. The second is for confirming what a sample of the rows has found.
 */
const FITS_TO_SEARCH = 36;
const FITS_TO_CONFIRM = 6;
/** At the usual effort: for all the restarts between the fits, and for one descent. */
const RESTART_WORK = 0.15 * WORK_PER_SECOND;
const DESCENT_WORK = 0.1 * WORK_PER_SECOND;
const RESTARTS = 10;
/** The share of the budget that may go on finding whether the costly models help at all. */
const TRIAL_SHARE = 0.4;
/** The share kept back for the fits that each edge's evidence needs. */
const RESERVED_SHARE = 0.15;

/** `effort` is as the user asked, and `scaledEffort` grown with the table. `pilot` is the outcome on a sample of the rows. */
export async function searchKernels(
  problem: Problem,
  start: Arrangement,
  { effort, scaledEffort }: { effort: number; scaledEffort: number },
  context: Context,
  pilot?: Comparison,
): Promise<{ best: ClassResult; costly: CostlyFits }> {
  const { knowledge } = problem;
  const costly = new CostlyFits(
    problem,
    effort * (pilot ? FITS_TO_CONFIRM : FITS_TO_SEARCH),
    context,
    pilot?.costly?.fits,
  );
  const { chooser } = costly;
  const search = new OrderSearch(chooser, knowledge);
  const propose = new Proposals(chooser, knowledge);
  const priced = ({ order, families: sets }: Arrangement): Arrangement => {
    const families = sets.map(({ variable, parents }) => ({
      variable,
      parents,
      cost: chooser.cost(variable, parents),
    }));
    return { order, families, cost: totalCost(families) };
  };
  const improve = async (from: Arrangement, restarts: number): Promise<Arrangement> => {
    const arranged = await search.rearrange(from.order, context, from.families);
    const found = await search.descend(arranged, context, chooser.work + scaledEffort * DESCENT_WORK);
    // A tie keeps the present order, or each new one would bring new proposals without end.
    return cheapest([priced(from), await search.restart(found, restarts, context, scaledEffort * RESTART_WORK)]);
  };

  const mostParentsFirst = start.families.toSorted((a, b) => b.parents.length - a.parents.length);
  const trial = pilot
    ? [...pilot.winner.families, ...mostParentsFirst]
    : [...mostParentsFirst, ...propose.widened(start)];
  await costly.fit(trial, pilot ? 1 : TRIAL_SHARE);
  if (!pilot) await costly.fit(costly.followUps, TRIAL_SHARE);
  if (!pilot?.costly && !costly.helps(start.families, WINNING_MARGIN))
    return { best: { ...start, allowed: KERNEL }, costly };

  const restarts = pilot ? 0 : RESTARTS;
  let best = await improve(cheapest([start, pilot?.winner ?? start].map(priced)), restarts);
  // Cheap and far-reaching proposals come first; the later ones are made only once those have nothing new.
  const stages = [
    () => [...best.families, ...(pilot ? [] : [...costly.followUps, ...slides(best)])],
    () => [...shrunk(best.families), ...(pilot ? [] : reversals(best))],
    () => (pilot ? nearReversals(best, chooser, knowledge) : propose.widened(best)),
    async () => [...grown(best.families, await costly.screen(best.families), knowledge), ...propose.swapped(best)],
    () => (pilot ? [] : postponed(best, propose)),
    () => (pilot ? [] : nearReversals(best, chooser, knowledge)),
  ];
  for (let stage = 0; stage < stages.length && costly.hasRoom(1 - RESERVED_SHARE); ) {
    const fitted = await costly.fit(await stages[stage](), 1 - RESERVED_SHARE);
    if (fitted > 0) best = await improve(best, restarts);
    stage = fitted > 0 ? 0 : stage + 1;
  }
  // An edge's evidence is too high unless the same models have been tried without it.
  while ((await costly.fit(shrunk(best.families), 1)) > 0) best = await improve(best, 0);
  return { best: { ...detach(best), allowed: KERNEL }, costly };
}
