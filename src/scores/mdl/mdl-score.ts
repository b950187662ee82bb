/** One class of local models as a local score. Fits are slow beside look-ups, so quick guesses decide which are tried. */
import { type Fitter, slotOf } from '#src/fit/local/fitter.ts';
import { dependsOn } from '#src/fit/local/least-squares.ts';
import type { LocalProblem } from '#src/fit/local/model.ts';
import type { ModelClass } from '#src/fit/local/model-classes.ts';
import { edgePrice, misspecificationPenalty, parameterPrice } from '#src/fit/local/prices.ts';
import { tableCoder, tableEdgePrice, tableModel, tablePrice } from '#src/fit/tabular/table-model.ts';
import { FamilyCache } from '../family-cache.ts';
import { insertByGain, type LocalScore } from '../local-score.ts';
import { screenGains } from './screen.ts';

/** A parent is tried if the guess at its gain, net of all prices, is above minus this many nats, since a guess may be low. */
const SLACK = 2.5;
/** A parent is tried without unless its terms gain this many times their price, since other terms may stand in for them. */
const SAFE_RATIO = 2.5;

/** In numbers: about 30 MB. */
const MOST_REMEMBERED = 4e6;

interface Screen {
  readonly gains: Float64Array;
  readonly work: number;
}

/** Like the fits, they last from one search on a thread to the next. */
const screensByFitter = new WeakMap<Fitter, FamilyCache<Screen>>();

export class MdlScore implements LocalScore {
  readonly size: number;
  /** Counted as if the fitter remembered nothing, so that it does not depend on which thread did what. */
  work = 0;
  private readonly fitter: Fitter;
  private readonly allowed: ModelClass;
  private readonly isOutOfTime: () => boolean;
  private readonly screens: FamilyCache<Screen>;

  /** Once `isOutOfTime`, no further parent is tried, so that a search winds up quickly. */
  constructor(fitter: Fitter, allowed: ModelClass, isOutOfTime: () => boolean) {
    this.isOutOfTime = isOutOfTime;
    this.fitter = fitter;
    this.allowed = allowed;
    this.size = fitter.design.variables.length;
    this.screens = screensByFitter.get(fitter) ?? new FamilyCache(MOST_REMEMBERED);
    screensByFitter.set(fitter, this.screens);
  }

  cost(variable: number, parents: readonly number[]): number {
    const { fit, work } = this.fitter.quick(variable, parents, this.allowed);
    this.work += work;
    return fit.cost;
  }

  promising(variable: number, parents: readonly number[]): number[] {
    if (this.isOutOfTime()) return [];
    const gains = this.guessGains(variable, parents);
    const found: number[] = [];
    for (let other = 0; other < this.size; other++) {
      if (gains[other] > -SLACK && other !== variable && !parents.includes(other)) insertByGain(found, other, gains);
    }
    return found;
  }

  pairs(variable: number): readonly (readonly [number, number])[] {
    const { design } = this.fitter;
    const canUse = this.allowed.curves || design.variables[variable].isDiscrete;
    return canUse
      ? design.interactions.filter(({ effects }) => effects.includes(variable)).map(({ pair }) => pair)
      : [];
  }

  doubtful(variable: number, parents: readonly number[]): readonly number[] {
    const { fitter, allowed } = this;
    const { design } = fitter;
    const { terms, termGains, cost } = fitter.quick(variable, parents, allowed).fit;
    if (!termGains) return parents;
    const penalty = allowed.curves ? misspecificationPenalty(fitter.problem(variable, parents, allowed), cost) : 0;
    const weakness = new Float64Array(this.size);
    const found: number[] = [];
    for (const parent of parents) {
      weakness[parent] = SAFE_RATIO * (edgePrice(design) + penalty);
      for (const [place, term] of terms.entries()) {
        if (dependsOn(design, term, parent)) {
          weakness[parent] += SAFE_RATIO * parameterPrice(design.rows) - termGains[place];
        }
      }
      if (weakness[parent] > 0) insertByGain(found, parent, weakness);
    }
    return found;
  }

  /** For each variable, about the nats gained by making it a parent too. */
  guessGains(variable: number, parents: readonly number[]): Float64Array {
    const slot = slotOf(variable, this.allowed);
    const { gains, work } =
      this.screens.get(slot, parents) ??
      this.screens.set(slot, parents, this.screen(variable, parents), 40 + this.size);
    this.work += work;
    return gains;
  }

  private screen(variable: number, parents: readonly number[]): Screen {
    const { fitter, allowed } = this;
    const { design } = fitter;
    const { fit } = fitter.quick(variable, parents, allowed);
    let work = 0;
    const problem = fitter.problem(variable, parents, allowed, (amount) => {
      work += amount;
    });
    const gains = new Float64Array(this.size).fill(Number.NEGATIVE_INFINITY);
    if (fit.terms.length === 0) return { gains, work };
    const takesTable = tableModel.applies(problem);
    if (!takesTable || allowed.nonGaussian || design.variables.some(({ response }) => response)) {
      const guesses = screenGains(problem, fit);
      const price = edgePrice(design);
      for (let other = 0; other < this.size; other++) gains[other] = guesses[other] - price;
    }
    if (takesTable) raiseByTables(gains, problem, fit.cost);
    return { gains, work };
  }
}

/** A table is as quick to score as to guess at, and finds what has no linear trace. */
function raiseByTables(gains: Float64Array, problem: LocalProblem, cost: number): void {
  const { design, target, parents } = problem;
  const tableWith = tableCoder(problem);
  const price = tablePrice(problem);
  for (const [other, further] of design.variables.entries()) {
    if (further === target || parents.includes(other)) continue;
    const gain = cost - price - tableEdgePrice(design, further) - tableWith(further);
    if (gain > 0) gains[other] = Math.max(gains[other], gain);
  }
  problem.spend(2 * design.rows * (gains.length + parents.length));
}
