/** A score that is fitted one variable at a time, with each fit remembered by its set of predecessors. */

import type { Steps } from '#src/method/steps.ts';
import { zeros } from '#src/numeric/matrix.ts';
import { FamilyCache } from '#src/scores/family-cache.ts';
import type { EdgeTest } from '../shared/model.ts';
import { type Move, type OrderFit, type OrderScore, spanAfter } from './order-score.ts';

export interface NodeFit {
  readonly loss: number;
  /** For each variable, the size of its weights. */
  readonly strengths: Float64Array;
  /** For each variable that was not offered, the length of the shortest subgradient in its weights. */
  readonly gradientNorms: Float64Array;
  /** What a later fit may start from. */
  readonly parameters?: Float64Array;
}

/** `parents` are in increasing order. `start` is the variable's fit in the present order. */
export type NodeFitter = (variable: number, parents: readonly number[], start: NodeFit | undefined) => Steps<NodeFit>;

/** 128 MB of remembered fits. */
const REMEMBERED_NUMBERS = 2 ** 24;

export class NodewiseScore implements OrderScore {
  private readonly fitNode: NodeFitter;
  private readonly isPermitted: EdgeTest;
  private readonly remembered = new FamilyCache<NodeFit>(REMEMBERED_NUMBERS);
  private order: readonly number[] = [];
  /** By variable. */
  private readonly present: NodeFit[] = [];

  constructor(fitNode: NodeFitter, isPermitted: EdgeTest) {
    [this.fitNode, this.isPermitted] = [fitNode, isPermitted];
  }

  *fit(order: readonly number[]): Steps<OrderFit> {
    const size = order.length;
    const [strengths, gradientNorms] = [zeros(size, size), zeros(size, size)];
    let loss = 0;
    this.order = [...order];
    for (const [place, to] of order.entries()) {
      const fit = yield* this.recall(to, order.slice(0, place));
      this.present[to] = fit;
      loss += fit.loss;
      for (let from = 0; from < size; from++) {
        strengths.data[from * size + to] = fit.strengths[from];
        gradientNorms.data[from * size + to] = this.isPermitted(from, to) ? fit.gradientNorms[from] : 0;
      }
    }
    return { loss, strengths, gradientNorms };
  }

  *gain(move: Move): Steps<number> {
    const earlier = this.order.slice(0, move.first);
    let gain = 0;
    for (const variable of spanAfter(this.order, move)) {
      gain += this.present[variable].loss - (yield* this.recall(variable, earlier)).loss;
      earlier.push(variable);
    }
    return gain;
  }

  private *recall(variable: number, earlier: readonly number[]): Steps<NodeFit> {
    const parents = earlier.filter((from) => this.isPermitted(from, variable)).sort((a, b) => a - b);
    const known = this.remembered.get(variable, parents);
    if (known) return known;
    const fit = yield* this.fitNode(variable, parents, this.present[variable]);
    return this.remembered.set(variable, parents, fit, 2 * fit.strengths.length + (fit.parameters?.length ?? 0));
  }
}
