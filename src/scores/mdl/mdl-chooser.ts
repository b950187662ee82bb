/** Chooses and prices parents within one class of models. Of the costly fits, it offers only those already made. */
import type { Design } from '#src/fit/local/design.ts';
import type { CostlyHint, Fitter } from '#src/fit/local/fitter.ts';
import type { LocalFit } from '#src/fit/local/model.ts';
import type { ModelClass } from '#src/fit/local/model-classes.ts';
import { edgePrice, parameterPrice } from '#src/fit/local/prices.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import { GrowShrink, type LinkedFamily } from '#src/search/grow-shrink.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import { FamilyCache } from '../family-cache.ts';
import { type Family, type ParentChooser, totalCost } from '../local-score.ts';
import { MdlScore } from './mdl-score.ts';

export interface ChosenFamily extends Family {
  /** The best choice without the costly models. */
  readonly quick: LinkedFamily;
}

/** A family under a costly model, with what it takes to make the fit again quickly. */
export type CostlyFamily = Family & CostlyHint;

/** Parents are always in rising order. */
export class MdlChooser implements ParentChooser<ChosenFamily> {
  readonly score: MdlScore;
  /** The most that a useless edge can cost. */
  readonly idleEdgePrice: number;
  readonly design: Design;
  private readonly fitter: Fitter;
  private readonly allowed: ModelClass;
  private readonly isOutOfTime: () => boolean;
  private readonly quick: GrowShrink;
  private readonly knownRowCosts = new FamilyCache<Float64Array>(100);
  /** For each variable, cheapest first. */
  private readonly costlyFits: CostlyFamily[][];

  constructor(fitter: Fitter, allowed: ModelClass, knowledge: Knowledge | undefined, isOutOfTime: () => boolean) {
    this.fitter = fitter;
    this.isOutOfTime = isOutOfTime;
    this.design = fitter.design;
    this.allowed = allowed;
    this.score = new MdlScore(fitter, allowed, isOutOfTime);
    this.idleEdgePrice = edgePrice(this.design) + parameterPrice(this.design.rows);
    this.quick = new GrowShrink(this.score, knowledge);
    this.costlyFits = this.design.variables.map(() => []);
  }

  get work(): number {
    return this.quick.work;
  }

  addCostlyFits(fits: readonly CostlyFamily[]): void {
    for (const fit of fits) if (Number.isFinite(fit.cost)) this.costlyFits[fit.variable].push(fit);
    for (const list of this.costlyFits) list.sort((a, b) => a.cost - b.cost);
  }

  cost(variable: number, parents: readonly number[]): number {
    const costly = this.costlyFit(variable, parents);
    return Math.min(this.quick.family(variable, parents).cost, costly?.cost ?? Number.POSITIVE_INFINITY);
  }

  /** The same graph, at these models' costs. */
  priced({ order, families: sets }: Arrangement): Arrangement {
    const families = sets.map(({ variable, parents }) => ({ variable, parents, cost: this.cost(variable, parents) }));
    return { order, families, cost: totalCost(families) };
  }

  /** The fit that has that cost. A costly one has to be made again; out of time, the quick one stands in for it. */
  fit(variable: number, parents: readonly number[]): LocalFit {
    const { fit } = this.fitter.quick(variable, parents, this.allowed);
    const costly = this.costlyFit(variable, parents);
    const isCostly = costly && costly.cost < fit.cost && !this.isOutOfTime();
    return (isCostly && this.fitter.again(variable, parents, costly)) || fit;
  }

  /** Each row's share of that cost. */
  rowCosts(variable: number, parents: readonly number[]): Float64Array {
    const known = this.knownRowCosts.get(variable, parents);
    return known ?? this.knownRowCosts.set(variable, parents, this.fit(variable, parents).distribution().rowCosts());
  }

  choose(variable: number, candidates: Uint8Array, from?: readonly number[]): ChosenFamily {
    return this.better(this.quick.choose(variable, candidates, from), candidates);
  }

  admit(family: ChosenFamily, newcomer: number, candidates: Uint8Array): ChosenFamily {
    return this.better(this.quick.admit(family.quick, newcomer, candidates), candidates, family);
  }

  dismiss(family: ChosenFamily, leaver: number, candidates: Uint8Array): ChosenFamily {
    return this.better(this.quick.dismiss(family.quick, leaver, candidates), candidates, family);
  }

  private costlyFit(variable: number, parents: readonly number[]): CostlyFamily | undefined {
    return this.costlyFits[variable].find(
      (fit) => fit.parents.length === parents.length && fit.parents.every((parent, i) => parent === parents[i]),
    );
  }

  /** The cheapest costly fit among the candidates, if it beats the quick choice. An unchanged choice stays the same object. */
  private better(quick: LinkedFamily, candidates: Uint8Array, before?: ChosenFamily): ChosenFamily {
    let best: Family = quick;
    for (const fit of this.costlyFits[quick.variable]) {
      if (fit.cost >= best.cost) break;
      if (fit.parents.every((parent) => candidates[parent])) best = fit;
    }
    if (before?.quick === quick && before.parents === best.parents) return before;
    return { variable: best.variable, parents: best.parents, cost: best.cost, quick };
  }
}
