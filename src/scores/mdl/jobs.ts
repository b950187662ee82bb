/** The work that goes to threads. It is all one task, so that a thread gets the design once and keeps what it learns. */
import type { Design } from '#src/fit/local/design.ts';
import { type CostlyHint, fitterOf } from '#src/fit/local/fitter.ts';
import type { ModelClass } from '#src/fit/local/model-classes.ts';
import type { Edge } from '#src/graph/dag.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Context, MapSettings } from '#src/method/context.ts';
import { defineTask } from '#src/parallel/task.ts';
import { detach } from '#src/search/linear-search.ts';
import { type Arrangement, OrderSearch } from '#src/search/order-search.ts';
import { type Family, totalCost } from '../local-score.ts';
import { type FamilyFacts, familyFacts } from './edge-facts.ts';
import { type CostlyFamily, MdlChooser } from './mdl-chooser.ts';
import { Reversals } from './reversals.ts';
import { screenQuantiles } from './screen.ts';
import { vuongAdjustedMargin } from './vuong.ts';

export interface Problem {
  readonly design: Design;
  readonly knowledge?: Knowledge;
}

export type ParentSet = Pick<Family, 'variable' | 'parents'>;

/** The models that price a graph: a class, and the costly fits that have been made. */
export interface Pricing {
  readonly allowed: ModelClass;
  readonly costlyFits?: readonly CostlyFamily[];
}

export interface SearchJob extends Pricing {
  readonly order: readonly number[];
  /** The parents to start from. */
  readonly families?: readonly Family[];
  readonly restarts: number;
  readonly work: number;
  /** If the starting parents cost more than this as they are, they are the result. */
  readonly costLimit?: number;
  /** There is no result unless the parents were chosen within the time limit. */
  readonly isOptional?: boolean;
}

/** With the parents that the fit clearly needs. */
export type CostlyFit = CostlyFamily & { readonly relevant: readonly number[] };

export interface CostlyOutcome {
  /** Absent when no costly model finds anything. */
  readonly fit?: CostlyFit;
  readonly work: number;
}

export function chooserFor({ design, knowledge }: Problem, pricing: Pricing, context: Context): MdlChooser {
  const chooser = new MdlChooser(fitterOf(design), pricing.allowed, knowledge, context.outOfTime);
  chooser.addCostlyFits(pricing.costlyFits ?? []);
  return chooser;
}

const JOBS = {
  async search(problem: Problem, job: SearchJob, context: Context): Promise<Arrangement | undefined> {
    const isTooLate = (): boolean => job.isOptional === true && context.outOfTime();
    if (isTooLate()) return undefined;
    const chooser = chooserFor(problem, job, context);
    if (job.families && job.costLimit !== undefined) {
      const families: Family[] = [];
      for (const { variable, parents } of job.families) {
        await context.checkpoint();
        families.push({ variable, parents, cost: chooser.cost(variable, parents) });
      }
      if (totalCost(families) > job.costLimit) return { order: job.order, families, cost: totalCost(families) };
    }
    const search = new OrderSearch(chooser, problem.knowledge);
    const arranged = await search.rearrange(job.order, context, job.families);
    if (isTooLate()) return undefined;
    const first = await search.descend(arranged, context, job.work);
    return detach(await search.restart(first, job.restarts, context, job.work));
  },

  async costly({ design }: Problem, job: ParentSet & CostlyHint, context: Context): Promise<CostlyOutcome> {
    const { variable, parents } = job;
    if (context.outOfTime()) return { work: 0 };
    const { fit, work } = fitterOf(design).costly(variable, parents, job);
    if (!fit) return { work };
    const { cost, model, tuning, relevant = parents } = fit;
    return { fit: { variable, parents, cost, model, tuning, relevant }, work };
  },

  /** For each variable, about the nats that it would gain as a further parent, through the mean or through the spread. */
  async screen(problem: Problem, job: Pricing & ParentSet, context: Context): Promise<Float64Array> {
    const fit = chooserFor(problem, job, context).fit(job.variable, job.parents);
    return screenQuantiles(fitterOf(problem.design).problem(job.variable, job.parents, job.allowed), fit);
  },

  /** The evidence for each edge's direction; infinite when the knowledge allows no other. */
  async directions(
    problem: Problem,
    job: Pricing & { best: Arrangement; edges: readonly Edge[]; isInPlace: boolean },
    context: Context,
  ): Promise<number[]> {
    const chooser = chooserFor(problem, job, context);
    const best = job.isInPlace ? chooser.priced(job.best) : job.best;
    const reversals = new Reversals(best, chooser, problem.knowledge);
    const margins: number[] = [];
    for (const edge of job.edges) {
      await context.checkpoint();
      const rivals = job.isInPlace ? reversals.inPlace(edge) : reversals.of(edge);
      margins.push(Math.min(...rivals.map((reversal) => vuongAdjustedMargin(reversal, best, chooser))));
    }
    return margins;
  },

  async facts(problem: Problem, job: Pricing & ParentSet, context: Context): Promise<FamilyFacts> {
    return familyFacts(chooserFor(problem, job, context), job);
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
