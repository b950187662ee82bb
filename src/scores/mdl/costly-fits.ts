/** Fits the costly models to each parent set at most once, within a budget, and hands the results to a chooser. */
import { kernelWork } from '#src/fit/local/kernel-tuning.ts';
import { takesCostlyFit } from '#src/fit/local/location-scale-model.ts';
import type { Tuning } from '#src/fit/local/model.ts';
import { KERNEL } from '#src/fit/local/model-classes.ts';
import { isAllowed } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { sum } from '#src/numeric/statistics.ts';
import { canHaveParents } from '#src/search/grow-shrink.ts';
import { WORK_PER_SECOND } from '#src/search/linear-search.ts';
import { FamilyCache, familyKey } from '../family-cache.ts';
import type { Family } from '../local-score.ts';
import { type CostlyFit, chooserFor, type ParentSet, type Pricing, type Problem, runJobs } from './jobs.ts';
import type { CostlyFamily, MdlChooser } from './mdl-chooser.ts';

/** Beyond this many variables the budget grows only as their root. */
const USUAL_WIDTH = 25;
const USUAL_PARENTS = 3;

export class CostlyFits {
  readonly fits: CostlyFit[] = [];
  /** It knows of every fit made so far. */
  readonly chooser: MdlChooser;
  private readonly tried = new Set<string>();
  private readonly screens = new FamilyCache<Float64Array>();
  private readonly tunings: Tuning[][];
  private readonly budget: number;
  private spent = 0;

  /** The budget is about `fitsEach` fits for each variable, and fewer in a wide table. `earlier` are fits to a sample of the same rows, whose tunings serve again. */
  constructor(
    private readonly problem: Problem,
    fitsEach: number,
    private readonly context: Context,
    earlier: readonly CostlyFamily[] = [],
  ) {
    const { rows, variables } = problem.design;
    const width = variables.filter((_, variable) => canHaveParents(problem.knowledge, variable)).length;
    const fits = fitsEach * Math.min(width, Math.sqrt(USUAL_WIDTH * width));
    this.budget = fits * kernelWork(rows, USUAL_PARENTS);
    this.chooser = chooserFor(problem, { allowed: KERNEL }, context);
    this.tunings = problem.design.variables.map(() => []);
    for (const { variable, tuning } of earlier) if (tuning) this.tunings[variable].push(tuning);
  }

  /** Each fit's set, without the parents that it found irrelevant. */
  get followUps(): ParentSet[] {
    return this.fits.map(({ variable, relevant }) => ({ variable, parents: relevant }));
  }

  hasRoom(share: number): boolean {
    return this.spent < share * this.budget && !this.context.outOfTime();
  }

  /** Whether the costly fits so far would shorten the code of these families, one for each variable, by over `margin` nats. */
  helps(families: readonly Family[], margin: number): boolean {
    const savings = families.map(() => 0);
    for (const { variable, cost } of this.fits)
      savings[variable] = Math.max(savings[variable], families[variable].cost - cost);
    return sum(savings) > margin;
  }

  /** What a job needs to price one variable's families. */
  pricingOf(variable: number): Pricing {
    return { allowed: KERNEL, costlyFits: this.fits.filter((fit) => fit.variable === variable) };
  }

  /** Fits the new sets, in turn, as far as `share` of the budget should reach. Returns how many. */
  async fit(wanted: readonly ParentSet[], share: number): Promise<number> {
    const { design, knowledge } = this.problem;
    const jobs: (ParentSet & { tuning?: Tuning })[] = [];
    let expected = 0;
    for (const { variable, parents: proposed } of wanted) {
      if (this.spent + expected >= share * this.budget) break;
      const allowed = proposed.filter((parent) => isAllowed(knowledge, parent, variable));
      const parents = [...new Set([...allowed, ...(knowledge?.required[variable] ?? [])])].sort((a, b) => a - b);
      const key = familyKey(variable, parents);
      if (this.tried.has(key) || !takesCostlyFit({ target: design.variables[variable], parents })) continue;
      this.tried.add(key);
      expected += kernelWork(design.rows, parents.length);
      jobs.push({ variable, parents, tuning: this.nearestTuning(variable, parents) });
    }
    if (jobs.length === 0) return 0;

    const settings = { seconds: expected / WORK_PER_SECOND, stage: 'fitting kernels' };
    const [from, to] = [this.spent, this.spent + expected].map((work) => Math.min(1, work / this.budget || 0));
    const outcomes = await runJobs('costly', this.problem, jobs, settings, this.context.part(from, to));
    this.spent += sum(outcomes.map(({ work }) => work));
    const fits = outcomes.flatMap(({ fit }) => fit ?? []);
    for (const fit of fits) {
      this.fits.push(fit);
      if (fit.tuning) this.tunings[fit.variable].push(fit.tuning);
    }
    this.chooser.addCostlyFits(fits);
    return jobs.length;
  }

  /** For each family, about the nats that each variable would gain as a further parent, beside its best fit so far. */
  screen(families: readonly ParentSet[]): Promise<Float64Array[]> {
    const { problem, context } = this;
    return this.screens.getAll(families, (missing) => {
      const jobs = missing.map(({ variable, parents }) => ({ variable, parents, ...this.pricingOf(variable) }));
      const work = (jobs.length * kernelWork(problem.design.rows, 1)) / 2;
      this.spent += work;
      return runJobs('screen', problem, jobs, { seconds: work / WORK_PER_SECOND }, context);
    });
  }

  /** That of the set which differs by the fewest parents, if it shares at least half of them. */
  private nearestTuning(variable: number, parents: readonly number[]): Tuning | undefined {
    let best: { tuning?: Tuning; distance: number } = { distance: Number.POSITIVE_INFINITY };
    for (const tuning of this.tunings[variable]) {
      const shared = tuning.parents.filter((parent) => parents.includes(parent)).length;
      const distance = tuning.parents.length + parents.length - 2 * shared;
      if (2 * shared >= parents.length && distance < best.distance) best = { tuning, distance };
    }
    return best.tuning;
  }
}
