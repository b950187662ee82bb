/** One rung of the ladder as a local score. Fits are slow beside look-ups, so quick guesses decide which are tried. */
import { insertByGain, type LocalScore } from '../local-score.ts';
import type { Coder, FamilyCode } from './coder.ts';
import { ADDITIVE, LINEAR, parameterPrice, type Rung } from './models.ts';
import { screenGains } from './screen.ts';
import { tableCoder } from './tables.ts';

/** A parent is tried if the guess at its gain, net of all prices, is above minus this many nats. */
const SLACK = 2.5;
/** A parent is tried without unless its terms gain this many times their price, since other terms may stand in for them. */
const SAFE_RATIO = 2.5;

export class RungScore implements LocalScore {
  readonly size: number;
  /** Counted as if the coder remembered nothing, so that it does not depend on which thread did what. */
  work = 0;
  private readonly coder: Coder;
  private readonly rung: Rung;
  private readonly isOutOfTime: () => boolean;

  /** Once `isOutOfTime`, no further parent is tried, so that a search winds up quickly. */
  constructor(coder: Coder, rung: Rung, isOutOfTime: () => boolean) {
    this.isOutOfTime = isOutOfTime;
    this.coder = coder;
    this.rung = rung;
    this.size = coder.design.variables.length;
  }

  cost(variable: number, parents: readonly number[]): number {
    const code = this.coder.code(variable, parents, this.rung);
    this.work += code.work;
    return code.cost;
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

  doubtful(variable: number, parents: readonly number[]): readonly number[] {
    const { design, edgePrice } = this.coder;
    const { terms, gains, cost } = this.coder.code(variable, parents, this.rung);
    if (!gains) return parents;
    const doubt = this.rung >= ADDITIVE ? this.coder.doubt(variable, cost) : 0;
    const weakness = new Float64Array(this.size);
    const found: number[] = [];
    for (const parent of parents) {
      const { linear, curved } = design.variables[parent];
      weakness[parent] = SAFE_RATIO * (edgePrice + doubt);
      for (const [place, term] of terms.entries()) {
        if (term >= linear[0] && term < linear[0] + linear.length + curved.length) {
          weakness[parent] += SAFE_RATIO * parameterPrice(design.rows) - gains[place];
        }
      }
      if (weakness[parent] > 0) insertByGain(found, parent, weakness);
    }
    return found;
  }

  /** For each variable, about the nats gained by making it a parent too. */
  guessGains(variable: number, parents: readonly number[]): Float64Array {
    const { coder, rung } = this;
    const { design } = coder;
    const code = coder.code(variable, parents, rung);
    const gains = new Float64Array(this.size).fill(Number.NEGATIVE_INFINITY);
    if (code.terms.length === 0) return gains;
    const takesTable = coder.takesTable(variable, rung);
    if (!takesTable || rung > LINEAR || design.variables.some(({ response }) => response)) {
      const targets = coder.targetsOf(variable, code.slopes);
      const guesses = screenGains(design, variable, coder.products[variable], code.terms, targets, rung);
      for (let other = 0; other < this.size; other++) gains[other] = guesses[other] - coder.edgePrice;
      this.work += design.terms.length * (20 + code.terms.length * (2 + targets.length + code.terms.length / 3));
    }
    if (takesTable) this.raiseByTables(gains, variable, parents, code);
    return gains;
  }

  /** A table is as quick to score as to guess at, and finds what has no linear trace. */
  private raiseByTables(gains: Float64Array, variable: number, parents: readonly number[], { cost }: FamilyCode): void {
    const { design } = this.coder;
    const tableWith = tableCoder(design, variable, parents);
    const price = this.coder.tablePrice(variable, parents.length + 1);
    for (const [other, coded] of design.variables.entries()) {
      if (other === variable || parents.includes(other)) continue;
      const gain = cost - price - tableWith(coded);
      if (gain > 0) gains[other] = Math.max(gains[other], gain);
    }
    this.work += 2 * design.rows * (this.size + parents.length);
  }
}
