/**
 * The search on the kernel rung, where one fit takes as long as a hundred others. It alternates two steps: fit, on all
 * threads, the parent sets that the moves near the best graph would need; then search orders among the fits in hand.
 */
import { edgesOf, positionsIn } from '../../../src/graph/dag.ts';
import { isAllowed } from '../../../src/graph/knowledge.ts';
import type { Context } from '../../../src/method/context.ts';
import { range } from '../../../src/numeric/matrix.ts';
import { detach, WORK_PER_SECOND } from '../../../src/search/linear-search.ts';
import { type Family, totalCost } from '../../../src/search/local-score.ts';
import { type Arrangement, cheapest, OrderSearch } from '../../../src/search/order-search.ts';
import { coderOf } from '../codes/coder.ts';
import { kernelWork, MOST_KERNEL_PARENTS, takesKernel } from '../codes/kernel.ts';
import { KERNEL, parameterPrice } from '../codes/models.ts';
import { type ParentSet, type Problem, runJobs } from './jobs.ts';
import { Judge } from './judge.ts';
import { Rivals } from './rivals.ts';

/** At the usual effort: for the fits, and for the order searches between them. */
const FIT_WORK = 20 * WORK_PER_SECOND;
const SEARCH_WORK = 2 * WORK_PER_SECOND;
/** The share of the work kept back for the fits that each edge's evidence needs. */
const RESERVED_SHARE = 0.15;
/** The share that may go on finding whether the kernel model helps at all. */
const TRIAL_SHARE = 0.25;
/** How many further parents are tried for a variable. */
const FURTHER_PARENTS = 6;
const RESTARTS = 10;
/** Rivals that lose fewer nats than this may yet win once their own parents are tuned. */
const RIVAL_REACH = 30;

export interface KernelResult {
  readonly best: Arrangement;
  readonly fits: readonly Family[];
}

export async function searchKernels(
  problem: Problem,
  start: Arrangement,
  effort: number,
  context: Context,
): Promise<KernelResult> {
  const { knowledge, design } = problem;
  const coder = coderOf(design);
  const judge = new Judge(coder, KERNEL, knowledge, context.outOfTime);
  const search = new OrderSearch(judge, knowledge);
  const fitter = new Fitter(problem, judge, effort * FIT_WORK, context);
  const further = ({ variable, parents }: ParentSet, among: readonly number[]): number[] => {
    const others = among.filter(
      (other) => other !== variable && !parents.includes(other) && isAllowed(knowledge, other, variable),
    );
    const gains = judge.score.guessGains(variable, parents);
    return others.sort((a, b) => gains[b] - gains[a] || a - b);
  };
  const widened = ({ order, families }: Arrangement): ParentSet[] =>
    order.map((variable, place) => {
      const { parents } = families[variable];
      const room = order.length <= MOST_KERNEL_PARENTS + 1 ? order.length : FURTHER_PARENTS - parents.length;
      return {
        variable,
        parents: [...parents, ...further(families[variable], order.slice(0, place)).slice(0, Math.max(0, room))],
      };
    });
  const postponed = ({ order, families }: Arrangement): ParentSet[] =>
    order.flatMap((variable, place) => {
      const { parents } = families[variable];
      const places =
        order.length <= MOST_KERNEL_PARENTS + 1 ? range(order.length).slice(place + 1) : [place, order.length - 1];
      return places.map((last) => ({
        variable,
        parents: [...parents, ...further(families[variable], order.slice(0, last + 1))].slice(0, MOST_KERNEL_PARENTS),
      }));
    });
  const grown = (families: readonly Family[], { order }: Arrangement): ParentSet[] =>
    families.flatMap((family) =>
      further(family, order)
        .slice(0, FURTHER_PARENTS)
        .map((other) => ({ variable: family.variable, parents: [...family.parents, other] })),
    );
  const nearRivals = (best: Arrangement): Family[] => {
    const rivals = new Rivals(best, judge, knowledge);
    return edgesOf(best.families.map(({ parents }) => parents))
      .flatMap((edge) => rivals.of(edge, coder.edgePrice + parameterPrice(design.rows)))
      .filter(({ loss }) => loss < RIVAL_REACH)
      .sort((a, b) => a.loss - b.loss)
      .flatMap(({ changed }) => changed);
  };

  const mostParentsFirst = start.families.toSorted((a, b) => b.parents.length - a.parents.length);
  await fitter.fit([...mostParentsFirst, ...widened(start)], TRIAL_SHARE);
  await fitter.fit(fitter.followUps, TRIAL_SHARE);
  let best: Arrangement = await search.rearrange(start.order, context, start.families);
  if (!fitter.hasHelped) return { best: detach(best), fits: fitter.fits };

  const improve = async (restarts: number): Promise<Arrangement> => {
    const limit = effort * SEARCH_WORK;
    const rejudged = best.families.map(({ variable, parents }) => ({
      variable,
      parents,
      cost: judge.cost(variable, parents),
    }));
    const found = await search.descend(await search.rearrange(best.order, context, rejudged), context, limit);
    // A tie keeps the present order, or each new one would bring new proposals without end.
    const kept = { order: best.order, families: rejudged, cost: totalCost(rejudged) };
    return cheapest([kept, await search.restart(found, restarts, context, limit)]);
  };
  // Cheap and far-reaching proposals come first; the later ones are made only once those have nothing new.
  const proposals: (() => ParentSet[])[] = [
    () => [...best.families, ...fitter.followUps, ...widened(best), ...slides(best)],
    () => [...shrunk(best.families), ...reversals(best)],
    () => grown(best.families, best),
    () => postponed(best),
    () => {
      const families = nearRivals(best);
      return [...families, ...shrunk(families)];
    },
  ];
  for (let stage = 0; stage < proposals.length && !context.outOfTime(); ) {
    const fitted = await fitter.fit(proposals[stage](), 1 - RESERVED_SHARE);
    if (fitted > 0 || stage === 0) best = await improve(RESTARTS);
    stage = fitted > 0 ? 0 : stage + 1;
  }
  await fitter.fit(shrunk(best.families), 1);
  return { best: detach(await improve(0)), fits: fitter.fits };
}

function shrunk(families: readonly Family[]): ParentSet[] {
  return families.flatMap(({ variable, parents }) =>
    parents.map((dropped) => ({ variable, parents: parents.filter((parent) => parent !== dropped) })),
  );
}

/** What a variable needs as it moves ahead of its parents, or behind its children, one by one; and what they then need. */
function slides({ order, families }: Arrangement): ParentSet[] {
  const positions = positionsIn(order);
  return families.flatMap(({ variable, parents }) => {
    const latestLast = parents.toSorted((a, b) => positions[a] - positions[b]);
    const children = order.filter((other) => families[other].parents.includes(variable));
    return [
      ...latestLast.slice(-1).map(() => latestLast.slice(0, -1)),
      ...children.slice(0, 1).map((child) => [...parents, child]),
    ].map((set) => ({ variable, parents: set }));
  });
}

/** What each edge's ends need when it is turned round, with and without each other's parents. */
function reversals({ order, families }: Arrangement): ParentSet[] {
  const positions = positionsIn(order);
  const sets = families.flatMap(({ variable, parents }) => {
    const children = order.filter((other) => families[other].parents.includes(variable));
    return [
      ...parents.map((parent) => parents.filter((other) => positions[other] < positions[parent])),
      ...children.map((_, last) => [...parents, ...children.slice(0, last + 1)]),
      ...children.map((child) => [...parents, child]),
      ...children.map((child) => [
        ...parents,
        child,
        ...families[child].parents.filter((other) => !children.includes(other)),
      ]),
      ...parents.map((parent) => [...parents.filter((other) => other !== parent), ...families[parent].parents]),
    ].map((set) => ({ variable, parents: set }));
  });
  return sets;
}

/** Fits each parent set at most once, within a budget, and hands the results to the judge. */
class Fitter {
  readonly fits: Family[] = [];
  /** Sets without the parents that a fit found irrelevant. */
  followUps: ParentSet[] = [];
  /** Whether any fit beat the other models on the same parents. */
  hasHelped = false;
  private readonly problem: Problem;
  private readonly judge: Judge;
  private readonly budget: number;
  private readonly context: Context;
  private readonly tried = new Set<string>();
  private spent = 0;

  constructor(problem: Problem, judge: Judge, budget: number, context: Context) {
    this.problem = problem;
    this.judge = judge;
    this.budget = budget;
    this.context = context;
  }

  /** Fits the new sets, in turn, until `share` of the budget is spent. Returns how many. */
  async fit(wanted: readonly ParentSet[], share: number): Promise<number> {
    const { design, knowledge } = this.problem;
    const before = this.spent;
    const sets: ParentSet[] = [];
    for (const { variable, parents: proposed } of wanted) {
      const allowed = proposed.filter((parent) => isAllowed(knowledge, parent, variable));
      const parents = [...new Set([...allowed, ...(knowledge?.required[variable] ?? [])])].sort((a, b) => a - b);
      const key = String([variable, parents]);
      if (this.spent >= share * this.budget || this.tried.has(key) || !takesKernel(design, variable, parents)) continue;
      this.tried.add(key);
      this.spent += kernelWork(design.rows, parents.length);
      sets.push({ variable, parents });
    }
    if (sets.length === 0) return 0;

    const codes = await runJobs(
      'kernel',
      this.problem,
      sets,
      { seconds: (this.spent - before) / WORK_PER_SECOND, stage: 'fitting kernels' },
      this.context,
    );
    const fits = sets
      .map((set, place) => ({ ...set, cost: codes[place].cost }))
      .filter(({ cost }) => Number.isFinite(cost));
    this.hasHelped ||= fits.some(({ variable, parents, cost }) => cost < this.judge.cost(variable, parents));
    this.followUps = [
      ...this.followUps,
      ...sets.map(({ variable }, place) => ({ variable, parents: codes[place].relevant })),
    ];
    this.fits.push(...fits);
    this.judge.addKernelFits(fits);
    return sets.length;
  }
}
