/**
 * The search with the costly models, where one fit takes as long as a hundred others. It alternates two steps: fit, on all
 * threads, the parent sets that the moves near the best graph would need; then search orders among the fits in hand.
 */
import { KERNEL } from '#src/fit/local/model-classes.ts';
import type { Context } from '#src/method/context.ts';
import { type ClassResult, type Comparison, WINNING_MARGIN } from '#src/scores/mdl/comparison.ts';
import { CostlyFits } from '#src/scores/mdl/costly-fits.ts';
import type { Problem } from '#src/scores/mdl/jobs.ts';
import { grown, Proposals, shrunk } from '#src/scores/mdl/proposals.ts';
import { detach, WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest, OrderSearch } from '#src/search/order-search.ts';
import type { MisfitTest } from './beyond-models.ts';
import { completions, nearReversals, postponed, reversals, slides } from './order-proposals.ts';

/**
 * The budget, in fits for each variable. The benchmark's simulated tables need about half of the first, so it stops only
 * tables on which something can always be gained. The second is for confirming what a sample of the rows has found.
 */
const FITS_TO_SEARCH = 36;
const FITS_TO_CONFIRM = 6;
/** Where no model fits, this share of the budget is about enough to price each edge with and without. */
const MISFIT_SHARE = 0.35;
/** At the usual effort: for all the restarts between the fits, and for one descent. */
const RESTART_WORK = 0.15 * WORK_PER_SECOND;
const DESCENT_WORK = 0.1 * WORK_PER_SECOND;
const RESTARTS = 10;
/** The share of the budget that may go on finding whether the costly models help at all. */
const TRIAL_SHARE = 0.4;
/** The share kept back for the fits that each edge's evidence needs. */
const RESERVED_SHARE = 0.15;

interface Settings {
  /** As the user asked, and grown with the table. */
  readonly effort: number;
  readonly scaledEffort: number;
  readonly isBeyondModels: MisfitTest;
  /** The outcome on a sample of the rows. */
  readonly pilot?: Comparison;
}

export async function searchKernels(
  problem: Problem,
  start: Arrangement,
  { effort, scaledEffort, isBeyondModels, pilot }: Settings,
  context: Context,
): Promise<{ best: ClassResult; costly: CostlyFits }> {
  const { knowledge } = problem;
  const fitsEach = pilot ? FITS_TO_CONFIRM * (problem.design.fitsNoModel ? MISFIT_SHARE : 1) : FITS_TO_SEARCH;
  const costly = new CostlyFits(problem, effort * fitsEach, context, pilot?.costly?.fits);
  const { chooser } = costly;
  const search = new OrderSearch(chooser, knowledge);
  const propose = new Proposals(chooser, knowledge);
  const priced = (graph: Arrangement): Arrangement => chooser.priced(graph);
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

  let best = await improve(cheapest([start, pilot?.winner ?? start].map(priced)), pilot ? 0 : RESTARTS);
  const isCutShort = !pilot && isBeyondModels(best, chooser);
  const screened = async () => grown(best.families, await costly.screen(best.families), knowledge);
  // Cheap and far-reaching proposals come first; the later ones are made only once those have nothing new.
  const forOrder = [
    () => [...best.families, ...costly.followUps, ...slides(best)],
    () => [...shrunk(best.families), ...reversals(best)],
    () => propose.widened(best),
    async () => [...(await screened()), ...propose.swapped(best)],
    () => postponed(best, propose),
    () => nearReversals(best, chooser, knowledge),
    () => completions(best, costly.fits, propose),
  ];
  const forParents = [
    () => best.families,
    () => shrunk(best.families),
    () => (isCutShort || problem.design.fitsNoModel ? [] : nearReversals(best, chooser, knowledge)),
    async () => [...(await screened()), ...propose.swapped(best)],
  ];
  const [stages, restarts] = pilot || isCutShort ? [forParents, 0] : [forOrder, RESTARTS];
  const share = isCutShort ? MISFIT_SHARE : 1;
  const searchShare = share * (1 - RESERVED_SHARE);
  for (let stage = 0; stage < stages.length && costly.hasRoom(searchShare); ) {
    const fitted = await costly.fit(await stages[stage](), searchShare);
    if (fitted > 0) best = await improve(best, restarts);
    stage = fitted > 0 ? 0 : stage + 1;
  }
  // An edge's evidence is too high unless the same models have been tried without it.
  while ((await costly.fit(shrunk(best.families), share)) > 0) best = await improve(best, 0);
  return { best: { ...detach(best), allowed: KERNEL }, costly };
}
