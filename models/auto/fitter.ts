/** Fits the slow models to each parent set at most once, within a budget, and hands the results to the judge. */
import { isAllowed } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { sum } from '#src/numeric/statistics.ts';
import { slowWork, takesSlowCode } from '#src/scores/mdl/slow.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { type ParentSet, type Problem, runJobs, type SlowFit } from './jobs.ts';
import type { Judge } from './judge.ts';

export class Fitter {
  readonly fits: SlowFit[] = [];
  /** Sets without the parents that a fit found irrelevant. */
  readonly followUps: ParentSet[] = [];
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

  hasRoom(share: number): boolean {
    return this.spent < share * this.budget;
  }

  /** Fits the new sets, in turn, as far as `share` of the budget is sure to reach. Returns how many. */
  async fit(wanted: readonly ParentSet[], share: number): Promise<number> {
    const { design, knowledge } = this.problem;
    const sets: ParentSet[] = [];
    let most = 0;
    for (const { variable, parents: proposed } of wanted) {
      if (this.spent + most >= share * this.budget) break;
      const allowed = proposed.filter((parent) => isAllowed(knowledge, parent, variable));
      const parents = [...new Set([...allowed, ...(knowledge?.required[variable] ?? [])])].sort((a, b) => a - b);
      const key = String([variable, parents]);
      if (this.tried.has(key) || !takesSlowCode(design, variable, parents)) continue;
      this.tried.add(key);
      most += slowWork(design.rows, parents.length);
      sets.push({ variable, parents });
    }
    if (sets.length === 0) return 0;

    const settings = { seconds: most / WORK_PER_SECOND, stage: 'fitting kernels' };
    const outcomes = await runJobs('slow', this.problem, sets, settings, this.context);
    this.spent += sum(outcomes.map(({ work }) => work));
    const fits = sets.flatMap((set, place) => {
      const { code } = outcomes[place];
      return code ? { ...code, ...set } : [];
    });
    this.hasHelped ||= fits.some(({ variable, parents, cost }) => cost < this.judge.cost(variable, parents));
    for (const fit of fits) {
      this.fits.push(fit);
      this.followUps.push({ variable: fit.variable, parents: fit.relevant });
    }
    this.judge.addSlowFits(fits);
    return sets.length;
  }
}
