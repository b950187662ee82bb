/** Order searches under each class of quick models, each started from the best orders of the others. */
import { type ModelClass, QUICK_CLASSES } from '#src/fit/local/model-classes.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import type { ClassResult } from '#src/scores/mdl/found-graph.ts';
import { type Problem, runJobs, type SearchJob } from '#src/scores/mdl/jobs.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';

/** A more flexible class wins only by more than this many nats, odds of 150 to 1: it has had many more ways to be lucky. */
const WINNING_MARGIN = 5;
/** At the usual effort, for one descent and for one chain of restarts. */
const DESCENT_WORK = 1.5 * WORK_PER_SECOND;
const CHAIN_WORK = 0.6 * WORK_PER_SECOND;
const CHAINS = 4;
const MOST_ROUNDS = 4;
const RESTARTS_IN_CHAIN = 5;
/** A round that gains fewer nats than this is the last. */
const WORTHWHILE_GAIN = 1;

/** The simplest class that codes the table about as briefly as any. */
export function winningClass(classes: readonly ClassResult[]): ClassResult {
  const least = cheapest(classes).cost;
  return classes.find(({ cost }) => cost <= least + WINNING_MARGIN) as ClassResult;
}

/** The best graph found under each class, the simplest first. `linear` is the best under the linear Gaussian score. */
export async function searchClasses(
  problem: Problem,
  linear: Arrangement,
  effort: number,
  context: Context,
): Promise<ClassResult[]> {
  const { variables, rows } = problem.design;
  const hasNumbers = variables.some(({ response }) => response);
  const isAllNumbers = variables.every(({ response }) => response);
  // On numbers, the linear class is the score that has already been searched.
  const isSearched = (allowed: ModelClass): boolean => !allowed.nonGaussian && isAllNumbers;
  const classes = QUICK_CLASSES.filter(({ curves }) => hasNumbers || !curves);
  const best: ClassResult[] = [];
  const run = async (stage: string, jobs: readonly SearchJob[]): Promise<void> => {
    const usualWork = (restarts: number) => 30 * (1 + restarts) * rows * variables.length ** 3;
    const seconds =
      jobs.reduce((total, job) => total + Math.min(job.work, usualWork(job.restarts)), 0) / WORK_PER_SECOND;
    const found = await runJobs('search', problem, jobs, { seconds, stage }, context);
    for (const [job, { allowed }] of jobs.entries()) {
      const place = classes.indexOf(allowed);
      best[place] = cheapest([...(best[place] ? [best[place]] : []), { ...found[job], allowed }]);
    }
  };
  const descent = (allowed: ModelClass, { order, families }: Arrangement): SearchJob => {
    return { allowed, order, families, restarts: 0, work: isSearched(allowed) ? 0 : effort * DESCENT_WORK };
  };

  await run('trying each model', classes.map((allowed) => descent(allowed, linear)).reverse());
  for (let round = 0; round < MOST_ROUNDS && !context.outOfTime(); round++) {
    const leader = winningClass(best);
    if (isSearched(leader.allowed)) break;
    const restarts = Math.min(RESTARTS_IN_CHAIN, variables.length - 1);
    const chain = { ...descent(leader.allowed, leader), restarts, work: effort * CHAIN_WORK };
    await run(
      'searching orders',
      range(CHAINS).map(() => chain),
    );
    if (round > 0 && best[classes.indexOf(leader.allowed)].cost > leader.cost - WORTHWHILE_GAIN) break;
  }
  // A class must not lose merely because another's search was luckier.
  const leader = winningClass(best);
  if (!context.outOfTime() && !isSearched(leader.allowed)) {
    const others = classes.filter((allowed) => allowed !== leader.allowed);
    await run(
      'comparing models',
      others.map((allowed) => ({ ...descent(allowed, leader), work: effort * CHAIN_WORK })).reverse(),
    );
  }
  return best;
}
