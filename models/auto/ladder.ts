/** Order searches on the rungs whose fits are quick, each started from the best orders of the others. */
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { LINEAR, NON_GAUSSIAN, POST_NONLINEAR, RUNGS, type Rung } from '#src/scores/mdl/models.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';
import { type Problem, runJobs, type SearchJob } from './jobs.ts';

/** A higher rung wins only by more than this many nats: it has had many more ways to be lucky. */
export const WINNING_MARGIN = 5;
/** At the usual effort, for one descent and for one chain of restarts. */
const DESCENT_WORK = 1.5 * WORK_PER_SECOND;
const CHAIN_WORK = 0.6 * WORK_PER_SECOND;
const CHAINS = 4;
const MOST_ROUNDS = 4;
const RESTARTS_IN_CHAIN = 5;
/** A round that gains fewer nats than this is the last. */
const WORTHWHILE_GAIN = 1;

/** The lowest rung that codes the table about as briefly as any. */
export function winningRung(best: readonly Arrangement[]): Rung {
  const least = cheapest(best).cost;
  return best.findIndex(({ cost }) => cost <= least + WINNING_MARGIN) as Rung;
}

/** The best graph found on each rung. `linear` is the best under the linear Gaussian score. */
export async function climbLadder(
  problem: Problem,
  linear: Arrangement,
  effort: number,
  context: Context,
): Promise<Arrangement[]> {
  const { variables, rows } = problem.design;
  const hasNumbers = variables.some(({ response }) => response);
  const isAllNumbers = variables.every(({ response }) => response);
  const rungs = RUNGS.slice(0, 1 + (hasNumbers ? POST_NONLINEAR : NON_GAUSSIAN));
  const best: Arrangement[] = [];
  const run = async (stage: string, jobs: readonly SearchJob[]): Promise<void> => {
    const usualWork = (restarts: number) => 30 * (1 + restarts) * rows * variables.length ** 3;
    const seconds =
      jobs.reduce((total, job) => total + Math.min(job.work, usualWork(job.restarts)), 0) / WORK_PER_SECOND;
    const found = await runJobs('search', problem, jobs, { seconds, stage }, context);
    for (const [place, { rung }] of jobs.entries())
      best[rung] = cheapest([...(best[rung] ? [best[rung]] : []), found[place]]);
  };
  const descent = (rung: Rung, { order, families }: Pick<SearchJob, 'order' | 'families'>): SearchJob => {
    // On numbers, the linear rung is the score that has already been searched.
    const work = rung === LINEAR && isAllNumbers ? 0 : effort * DESCENT_WORK;
    return { rung, order, families, restarts: 0, work };
  };

  await run('trying each model', rungs.map((rung) => descent(rung, linear)).reverse());
  for (let round = 0; round < MOST_ROUNDS && !context.outOfTime(); round++) {
    const rung = winningRung(best);
    if (rung === LINEAR && isAllNumbers) break;
    const before = best[rung].cost;
    const restarts = Math.min(RESTARTS_IN_CHAIN, variables.length - 1);
    const chain = { ...descent(rung, best[rung]), restarts, work: effort * CHAIN_WORK };
    await run(
      'searching orders',
      range(CHAINS).map(() => chain),
    );
    if (round > 0 && best[rung].cost > before - WORTHWHILE_GAIN) break;
  }
  // A rung must not lose merely because another's search was luckier.
  const leader = winningRung(best);
  if (!context.outOfTime() && !(leader === LINEAR && isAllNumbers)) {
    const others = rungs.filter((rung) => rung !== leader);
    await run(
      'comparing models',
      others.map((rung) => ({ ...descent(rung, best[leader]), work: effort * CHAIN_WORK })).reverse(),
    );
  }
  return best;
}
