/** The shortest code for a variable given some parents, among the local models that apply. */
import { FamilyCache } from '#src/scores/family-cache.ts';
import { contenders } from './contenders.ts';
import type { Design } from './design.ts';
import type { LocalFit, LocalModel, LocalProblem, Tuning } from './model.ts';
import { KERNEL, type ModelClass } from './model-classes.ts';
import { LOCAL_MODELS } from './models.ts';
import { edgesPrice, misspecificationPenalty } from './prices.ts';

/** A fit, and roughly the multiplications that all the models took to settle on it. */
export interface Fitted<Fit = LocalFit> {
  readonly fit: Fit;
  readonly work: number;
}

/** What an earlier costly fit can tell the next: the one model to try, and where to start. */
export type CostlyHint = Partial<Pick<LocalFit, 'model' | 'tuning'>>;

/** With fewer rows than this, a variable has no model. */
const LEAST_ROWS = 3;
/** About 50 MB of fits. */
const MOST_REMEMBERED = 40_000;

/** A costly fit keeps a few numbers for each row: about 40 MB. */
const MOST_REFITTED_ROWS = 1e6;

const fitters = new WeakMap<Design, Fitter>();

/** A design has one fitter on each thread, so that what it remembers lasts from one search to the next. */
export function fitterOf(design: Design): Fitter {
  const fitter = fitters.get(design) ?? new Fitter(design);
  fitters.set(design, fitter);
  return fitter;
}

/** A variable under a class's quick models, as one number: what a cache shared by all classes takes for the variable. */
export function slotOf(variable: number, { nonGaussian, curves, warp }: ModelClass): number {
  return 8 * variable + Number(nonGaussian) + 2 * Number(curves) + 4 * Number(warp);
}

/** Parents are always in rising order. */
export class Fitter {
  readonly design: Design;
  private readonly remembered = new FamilyCache<Fitted>(MOST_REMEMBERED);
  private readonly refits = new FamilyCache<LocalFit>(MOST_REFITTED_ROWS);
  private readonly contenders: Set<LocalModel>[] = [];

  constructor(design: Design) {
    this.design = design;
  }

  /** The best fit of the models that are not costly. */
  quick(variable: number, parents: readonly number[], allowed: ModelClass): Fitted {
    const slot = slotOf(variable, allowed);
    const known = this.remembered.get(slot, parents);
    if (known) return known;
    const models = parents.length > 0 && allowed.nonGaussian ? this.contendersOf(variable) : undefined;
    const { fit, work } = this.best(variable, parents, allowed, (model) => models?.has(model) ?? !model.isCostly);
    return this.remembered.set(slot, parents, fit ? { fit, work } : this.ignoringParents(variable, parents, allowed));
  }

  /** The best fit of the costly models, if any finds something. It is not remembered. */
  costly(
    variable: number,
    parents: readonly number[],
    { model: only, tuning }: CostlyHint = {},
  ): Fitted<LocalFit | undefined> {
    const isTried = ({ isCostly, name }: LocalModel): boolean => isCostly === true && name === (only ?? name);
    const { fit, work } = this.best(variable, parents, KERNEL, isTried, tuning);
    const penalty = fit ? parents.length * misspecificationPenalty(this.problem(variable, [], KERNEL), fit.cost) : 0;
    return { fit: fit && { ...fit, cost: fit.cost + penalty }, work };
  }

  /** A costly fit that has been made before, perhaps on another thread. This one is remembered. */
  again(variable: number, parents: readonly number[], hint: CostlyHint): LocalFit | undefined {
    const known = this.refits.get(variable, parents);
    if (known && known.model === hint.model && String(known.tuning?.parameters) === String(hint.tuning?.parameters))
      return known;
    const { fit } = this.costly(variable, parents, hint);
    return fit && this.refits.set(variable, parents, fit, this.design.rows);
  }

  /** The best fit of all the models. */
  thorough(variable: number, parents: readonly number[]): LocalFit {
    const [quick, costly] = [this.quick(variable, parents, KERNEL).fit, this.costly(variable, parents).fit];
    return costly && costly.cost < quick.cost ? costly : quick;
  }

  problem(variable: number, parents: readonly number[], allowed: ModelClass, spend = (_: number) => {}): LocalProblem {
    const { design } = this;
    const bestFit: LocalProblem['bestFit'] = (others, freedoms) => this.quick(variable, others, freedoms).fit;
    return { design, target: design.variables[variable], parents, allowed, bestFit, spend };
  }

  private contendersOf(variable: number): Set<LocalModel> {
    this.contenders[variable] ??= contenders(this.design, variable, (parents) =>
      this.problem(variable, parents, KERNEL),
    );
    return this.contenders[variable];
  }

  private best(
    variable: number,
    parents: readonly number[],
    allowed: ModelClass,
    isTried: (model: LocalModel) => boolean,
    tuning?: Tuning,
  ): Fitted<LocalFit | undefined> {
    let work = 0;
    const spend = (amount: number): void => {
      work += amount;
    };
    const problem = { ...this.problem(variable, parents, allowed, spend), tuning };
    let best: LocalFit | undefined;
    for (const model of problem.target.rows.length < LEAST_ROWS ? [] : LOCAL_MODELS) {
      if (!isTried(model) || !model.applies(problem)) continue;
      for (const fit of model.fit(problem)) if (fit.cost < (best?.cost ?? Number.POSITIVE_INFINITY)) best = fit;
    }
    return { fit: best, work };
  }

  /** With more parents than any model can fit, the edges are paid for and go unused. */
  private ignoringParents(variable: number, parents: readonly number[], allowed: ModelClass): Fitted {
    if (parents.length === 0) return { fit: unmodelled(this.design.variables[variable]), work: 1 };
    const { fit, work } = this.quick(variable, [], allowed);
    const cost = fit.cost + edgesPrice({ design: this.design, parents });
    return { fit: { model: fit.model, cost, terms: [], distribution: fit.distribution }, work };
  }
}

/** For a variable that experiments set in all its rows, or nearly. It costs nothing, and stays at its mean. */
function unmodelled({ rows, centre }: LocalProblem['target']): LocalFit {
  const distribution: LocalFit['distribution'] = () => ({
    rowCosts: () => new Float64Array(rows.length),
    rowQuantiles: () => new Float64Array(rows.length).fill(0.5),
    given: () => ({ centre, valueAt: () => centre, logDensity: () => 0 }),
  });
  return { model: 'linear', cost: 0, terms: [], distribution };
}
