/** Chooses and prices parents on one rung. The slow models are not fitted on demand, so it offers only the fits already made. */
import type { Knowledge } from '#src/graph/knowledge.ts';
import type { Family, ParentChooser } from '#src/scores/local-score.ts';
import { codeByRow } from '#src/scores/mdl/by-row.ts';
import type { Coder } from '#src/scores/mdl/coder.ts';
import type { Design } from '#src/scores/mdl/design.ts';
import { POST_NONLINEAR, parameterPrice, type Rung } from '#src/scores/mdl/models.ts';
import { RungScore } from '#src/scores/mdl/rung-score.ts';
import { slowCodeByRow } from '#src/scores/mdl/slow.ts';
import { GrowShrink, type LinkedFamily } from '#src/search/grow-shrink.ts';

export interface JudgedFamily extends Family {
  /** The best choice without the slow models. */
  readonly plain: LinkedFamily;
}

export class Judge implements ParentChooser<JudgedFamily> {
  readonly score: RungScore;
  /** The most that a useless edge can cost. */
  readonly idleEdgePrice: number;
  readonly design: Design;
  private readonly coder: Coder;
  private readonly quickRung: Rung;
  private readonly isOutOfTime: () => boolean;
  private readonly plain: GrowShrink;
  /** For each variable, cheapest first. */
  private readonly slowFits: Family[][];

  constructor(coder: Coder, rung: Rung, knowledge: Knowledge | undefined, isOutOfTime: () => boolean) {
    this.coder = coder;
    this.isOutOfTime = isOutOfTime;
    this.design = coder.design;
    this.quickRung = Math.min(rung, POST_NONLINEAR) as Rung;
    this.score = new RungScore(coder, this.quickRung, isOutOfTime);
    this.idleEdgePrice = coder.edgePrice + parameterPrice(coder.design.rows);
    this.plain = new GrowShrink(this.score, knowledge);
    this.slowFits = coder.design.variables.map(() => []);
  }

  get work(): number {
    return this.plain.work;
  }

  addSlowFits(fits: readonly Family[]): void {
    for (const fit of fits) if (Number.isFinite(fit.cost)) this.slowFits[fit.variable].push(fit);
    for (const list of this.slowFits) list.sort((a, b) => a.cost - b.cost);
  }

  /** The parents are in rising order. */
  cost(variable: number, parents: readonly number[]): number {
    const isSame = (fit: Family) =>
      fit.parents.length === parents.length && fit.parents.every((parent, i) => parent === parents[i]);
    return Math.min(
      this.plain.family(variable, parents).cost,
      this.slowFits[variable].find(isSame)?.cost ?? Number.POSITIVE_INFINITY,
    );
  }

  /** Each coded row's part of that cost. Out of time, the quick code stands in for a slow one. */
  costByRow(variable: number, parents: readonly number[]): Float64Array {
    const code = this.coder.code(variable, parents, this.quickRung);
    const isSlow = this.cost(variable, parents) < code.cost && !this.isOutOfTime();
    const slow = isSlow ? slowCodeByRow(this.coder, variable, parents) : undefined;
    return slow ?? codeByRow(this.design, variable, parents, code);
  }

  choose(variable: number, candidates: Uint8Array, from?: readonly number[]): JudgedFamily {
    return this.better(this.plain.choose(variable, candidates, from), candidates);
  }

  admit(family: JudgedFamily, newcomer: number, candidates: Uint8Array): JudgedFamily {
    return this.better(this.plain.admit(family.plain, newcomer, candidates), candidates, family);
  }

  dismiss(family: JudgedFamily, leaver: number, candidates: Uint8Array): JudgedFamily {
    return this.better(this.plain.dismiss(family.plain, leaver, candidates), candidates, family);
  }

  private better(plain: LinkedFamily, candidates: Uint8Array, before?: JudgedFamily): JudgedFamily {
    let best: Family = plain;
    for (const fit of this.slowFits[plain.variable]) {
      if (fit.cost >= best.cost) break;
      if (fit.parents.every((parent) => candidates[parent])) best = fit;
    }
    if (before?.plain === plain && before.parents === best.parents) return before;
    return { variable: best.variable, parents: best.parents, cost: best.cost, plain };
  }
}
