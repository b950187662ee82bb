/**
 * Order searches under the classes of quick models. Each class gets a short trial, and only the leader a full search,
 * so a table that the linear model fits costs little more than the linear search.
 */
import type { ModelClass } from '#src/fit/local/model-classes.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { type ClassResult, quickClassesOf, winningClass } from '#src/scores/mdl/comparison.ts';
import { chooserFor, type Problem, runJobs, type SearchJob } from '#src/scores/mdl/jobs.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type Arrangement, cheapest } from '#src/search/order-search.ts';
import type { MisfitTest } from './beyond-models.ts';

/**
 * At the usual effort, for a trial, a descent, and a chain of restarts. A trial searches a table of a few columns in
 * full. All were lowered together until the benchmark's simulated tables were about to lose accuracy.
 */
const TRIAL_WORK = 0.04 * WORK_PER_SECOND;
const DESCENT_WORK = 0.8 * WORK_PER_SECOND;
const CHAIN_WORK = 0.3 * WORK_PER_SECOND;
const CHAINS = 2;
const RESTARTS_IN_CHAIN = 5;
const MOST_ROUNDS = 4;
/** A round that gains fewer nats than this is the last. */
const WORTHWHILE_GAIN = 1;
/** A class that prices the leader's graph this many nats higher for each variable could not catch up in a trial. */
const HOPELESS_GAP = 10;

/**
 * The best graph found under each class, the simplest first. `start` is the best under the linear Gaussian score, or
 * else the winner on a sample of the rows, under `leading`; that one needs no restarts. Out of time, classes are left out.
 */
export async function searchClasses(
  problem: Problem,
  start: Arrangement,
  effort: number,
  isBeyondModels: MisfitTest,
  context: Context,
  leading?: ModelClass,
): Promise<ClassResult[]> {
  const { variables, rows } = problem.design;
  const classes = quickClassesOf(problem.design);
  // On numbers, the linear class is the score that has already been searched.
  const isSearched = (allowed: ModelClass): boolean =>
    !allowed.nonGaussian && variables.every(({ response }) => response);
  const best = new Map<ModelClass, ClassResult>();
  const results = (): ClassResult[] => classes.flatMap((allowed) => best.get(allowed) ?? []);

  const run = async (stage: string, jobs: readonly SearchJob[]): Promise<void> => {
    const usualWork = (restarts: number) => 30 * (1 + restarts) * rows * variables.length ** 3;
    const work = jobs.reduce((total, job) => total + Math.min(job.work + TRIAL_WORK, usualWork(job.restarts)), 0);
    const outcomes = await runJobs('search', problem, jobs, { seconds: work / WORK_PER_SECOND, stage }, context);
    for (const [place, { allowed }] of jobs.entries()) {
      const found = outcomes[place];
      if (found) best.set(allowed, cheapest([best.get(allowed) ?? [], { ...found, allowed }].flat()));
    }
  };
  const search = (allowed: ModelClass, { order, families }: Arrangement, work: number): SearchJob => {
    const isOptional = best.size > 0 || allowed !== (leading ?? classes[0]);
    return { allowed, order, families, restarts: 0, work: isSearched(allowed) ? 0 : effort * work, isOptional };
  };
  // A class must not lose merely because another's search was luckier.
  const compareWith = (leader: ClassResult): Promise<void> => {
    const costLimit = leader.cost + HOPELESS_GAP * variables.length;
    const others = classes.filter((allowed) => allowed !== leader.allowed).reverse();
    return run(
      'comparing models',
      others.map((allowed) => ({ ...search(allowed, leader, TRIAL_WORK), costLimit })),
    );
  };

  if (!leading) await run('trying each model', classes.map((allowed) => search(allowed, start, TRIAL_WORK)).reverse());
  const first = leading ? { ...start, allowed: leading } : winningClass(results());
  if (!leading && isSearched(first.allowed)) return results();
  await run('searching orders', [search(first.allowed, first, DESCENT_WORK)]);
  await compareWith(best.get(first.allowed) as ClassResult);
  const descended = winningClass(results());
  if (leading || context.outOfTime() || isBeyondModels(descended, chooserFor(problem, descended, context)))
    return results();

  for (let round = 0; round < MOST_ROUNDS && !context.outOfTime(); round++) {
    const leader = winningClass(results());
    const restarts = Math.min(RESTARTS_IN_CHAIN, variables.length - 1);
    const chain = { ...search(leader.allowed, leader, CHAIN_WORK), restarts };
    await run(
      'searching orders',
      range(CHAINS).map(() => chain),
    );
    const found = best.get(leader.allowed) as ClassResult;
    if (found.cost > leader.cost - WORTHWHILE_GAIN) break;
    await compareWith(found);
  }
  return results();
}
