/** Fits the costly models to each parent set at most once, within a budget, and hands the results to a chooser. */
import { kernelWork } from '#src/fit/local/kernel-model.ts';
import { takesCostlyFit } from '#src/fit/local/location-scale-model.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { sum } from '#src/numeric/statistics.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import type { Family } from '../local-score.ts';
import { type ParentSet, type Problem, runJobs } from './jobs.ts';
import type { MdlChooser } from './mdl-chooser.ts';

export class CostlyFits {
  readonly fits: Family[] = [];
  /** Sets without the parents that a fit found irrelevant. */
  readonly followUps: ParentSet[] = [];
  /** Whether any fit beat the other models on the same parents. */
  hasHelped = false;
  private readonly problem: Problem;
  private readonly chooser: MdlChooser;
  private readonly budget: number;
  private readonly context: Context;
  private readonly tried = new Set<string>();
  private spent = 0;

  constructor(problem: Problem, chooser: MdlChooser, budget: number, context: Context) {
    this.problem = problem;
    this.chooser = chooser;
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
      if (this.tried.has(key) || !takesCostlyFit({ target: design.variables[variable], parents })) continue;
      this.tried.add(key);
      most += kernelWork(design.rows, parents.length);
      sets.push({ variable, parents });
    }
    if (sets.length === 0) return 0;

    const settings = { seconds: most / WORK_PER_SECOND, stage: 'fitting kernels' };
    const outcomes = await runJobs('costly', this.problem, sets, settings, this.context);
    this.spent += sum(outcomes.map(({ work }) => work));
    const fits = sets.flatMap((set, place) => {
      const { fit } = outcomes[place];
      return fit ? { ...fit, ...set } : [];
    });
    this.hasHelped ||= fits.some(({ variable, parents, cost }) => cost < this.chooser.cost(variable, parents));
    for (const fit of fits) {
      this.fits.push(fit);
      this.followUps.push({ variable: fit.variable, parents: fit.relevant });
    }
    this.chooser.addCostlyFits(fits);
    return sets.length;
  }
}
