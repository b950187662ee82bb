/** The work that `auto` gives to threads. It is all one task, so that a thread gets the design once and keeps what it learns. */
import type { Edge } from '#src/graph/dag.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Context, MapSettings } from '#src/method/context.ts';
import { defineTask } from '#src/parallel/task.ts';
import type { Family } from '#src/scores/local-score.ts';
import { coderOf } from '#src/scores/mdl/coder.ts';
import type { Design } from '#src/scores/mdl/design.ts';
import type { Rung } from '#src/scores/mdl/models.ts';
import { type SlowCode, type SlowOutcome, slowCode } from '#src/scores/mdl/slow.ts';
import { detach } from '#src/search/linear-search.ts';
import { type Arrangement, OrderSearch } from '#src/search/order-search.ts';
import { trustedLead } from './consistency.ts';
import { Judge } from './judge.ts';
import { Rivals } from './rivals.ts';

export interface Problem {
  readonly design: Design;
  readonly knowledge?: Knowledge;
}

export type ParentSet = Pick<Family, 'variable' | 'parents'>;

export type SlowFit = SlowCode & Family;

export interface SearchJob {
  readonly rung: Rung;
  readonly order: readonly number[];
  /** The parents to start from. */
  readonly families?: readonly Family[];
  readonly restarts: number;
  readonly work: number;
}

interface DirectionJob {
  readonly rung: Rung;
  readonly best: Arrangement;
  readonly slowFits: readonly Family[];
  readonly edges: readonly Edge[];
}

const JOBS = {
  async search(
    { design, knowledge }: Problem,
    job: SearchJob,
    context: Context,
  ): Promise<Arrangement & { work: number }> {
    const judge = new Judge(coderOf(design), job.rung, knowledge, context.outOfTime);
    const search = new OrderSearch(judge, knowledge);
    const first = await search.descend(await search.rearrange(job.order, context, job.families), context, job.work);
    return { ...detach(await search.restart(first, job.restarts, context, job.work)), work: judge.work };
  },

  async slow({ design }: Problem, { variable, parents }: ParentSet, context: Context): Promise<SlowOutcome> {
    return context.outOfTime() ? { work: 0 } : slowCode(coderOf(design), variable, parents);
  },

  /** The evidence for each edge's direction; infinite when the knowledge allows no other. */
  async directions({ design, knowledge }: Problem, job: DirectionJob, context: Context): Promise<number[]> {
    const judge = new Judge(coderOf(design), job.rung, knowledge, context.outOfTime);
    judge.addSlowFits(job.slowFits);
    const rivals = new Rivals(job.best, judge, knowledge);
    const losses: number[] = [];
    for (const edge of job.edges) {
      await context.checkpoint();
      losses.push(Math.min(...rivals.of(edge).map((rival) => trustedLead(rival, job.best, judge))));
    }
    return losses;
  },
};

type Kind = keyof typeof JOBS;
type InputOf<K extends Kind> = Parameters<(typeof JOBS)[K]>[1];
type OutputOf<K extends Kind> = Awaited<ReturnType<(typeof JOBS)[K]>>;

const task = defineTask<Problem, { kind: Kind; input: unknown }, unknown>(
  'auto',
  (problem) =>
    ({ kind, input }, context) =>
      JOBS[kind](problem, input as never, context),
);

export function runJobs<K extends Kind>(
  kind: K,
  problem: Problem,
  inputs: readonly InputOf<K>[],
  settings: MapSettings,
  context: Context,
): Promise<OutputOf<K>[]> {
  const jobs = inputs.map((input) => ({ kind, input }));
  return context.map(task, problem, jobs, settings) as Promise<OutputOf<K>[]>;
}
