/**
 * One linear model for both conditions, which pays a price for each edge, and again for each weight or noise variance
 * that it lets differ. A family's weights are fitted apart, and then tied together wherever that costs less than the price.
 */

import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { range, submatrix } from '#src/numeric/matrix.ts';
import { addRankOne } from '#src/numeric/products.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { extendedBicPrice } from '#src/scores/bic.ts';
import { LinearScore, linearProblem } from '#src/scores/linear-gaussian.ts';
import type { LocalScore } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import type { Conditions } from './conditions.ts';

export interface JointFit {
  readonly cost: number;
  /** `evidence` is the nats lost if the two weights were equal. */
  readonly changed: readonly { from: number; weightA: number; weightB: number; evidence: number }[];
  readonly variances: readonly [number, number];
  /** The nats lost if the two noise variances were equal. */
  readonly noiseEvidence: number;
}

/** What a fit costs, in the multiplications that take as long. */
const WORK_PER_FIT = 2e4;

export class JointScore implements LocalScore {
  readonly size: number;
  /** In nats. */
  readonly changePrice: number;
  private readonly edgePrice: number;
  private readonly tailFactor: number;
  private readonly conditions: Conditions;
  /** A parent that earns its price earns half of it in one of the conditions. */
  private readonly halves: readonly LinearScore[];
  private ownWork = 0;

  /** `penalty` multiplies the extended BIC's price of a change. `tailFactor` divides the evidence for a change of noise. */
  constructor(conditions: Conditions, penalty: number, tailFactor = 1) {
    const [a, b] = conditions;
    this.conditions = conditions;
    this.tailFactor = tailFactor;
    this.size = a.names.length;
    this.edgePrice = extendedBicPrice({ ...a, rows: a.rows + b.rows });
    this.changePrice = penalty * this.edgePrice;
    this.halves = conditions.map((data) => new LinearScore({ ...linearProblem(data, 1), price: this.edgePrice / 2 }));
  }

  get work(): number {
    return this.ownWork + this.halves[0].work + this.halves[1].work;
  }

  cost(variable: number, parents: readonly number[]): number {
    return this.fit(variable, parents).cost;
  }

  /** Merges the two conditions' rankings, in a way that does not depend on which is called A. */
  promising(variable: number, parents: readonly number[]): number[] {
    if (this.conditions.some(({ rows }) => parents.length + 4 > rows / 2)) return [];
    const [a, b] = this.halves.map((half) => half.promising(variable, parents));
    const byRank = range(Math.max(a.length, b.length)).flatMap((k) =>
      [...a.slice(k, k + 1), ...b.slice(k, k + 1)].sort(),
    );
    return [...new Set(byRank)];
  }

  doubtful(variable: number, parents: readonly number[]): number[] {
    const [a, b] = this.halves.map((half) => half.doubtful(variable, parents));
    const votesToDrop = (parent: number): number => Number(a.includes(parent)) + Number(b.includes(parent));
    return parents.filter((parent) => votesToDrop(parent) > 0).sort((x, y) => votesToDrop(y) - votesToDrop(x));
  }

  fit(variable: number, parents: readonly number[]): JointFit {
    const [a, b] = this.conditions.map((data) => fitApart(data, variable, parents));
    const size = parents.length;
    const gaps = a.weights.map((weight, k) => b.weights[k] - weight);
    const errors = { rows: size, cols: size, data: a.errors.map((entry, at) => entry + b.errors[at]) };
    const lostByTying = (k: number): number => gaps[k] ** 2 / errors.data[k * size + k] / 2;
    const free = range(size);
    let cost = a.loss + b.loss + this.edgePrice * size;
    while (free.length > 0) {
      const weakest = argMin(free.map(lostByTying));
      if (lostByTying(free[weakest]) > this.changePrice) break;
      const [k] = free.splice(weakest, 1);
      cost += lostByTying(k);
      // The other gaps, and their errors, given that this one is zero.
      const [gap, column] = [gaps[k], errors.data.slice(k * size, (k + 1) * size)];
      for (const j of free) gaps[j] -= (gap * column[j]) / column[k];
      addRankOne(errors, -1 / column[k], column, column);
    }

    const degrees = a.degrees + b.degrees;
    const pooled = (a.degrees * a.variance + b.degrees * b.variance) / degrees;
    const noiseEvidence = (a.degrees * Math.log(pooled / a.variance) + b.degrees * Math.log(pooled / b.variance)) / 2;
    this.ownWork += WORK_PER_FIT + 4 * size ** 3;
    return {
      cost: cost + this.changePrice * free.length + Math.min(this.changePrice, noiseEvidence / this.tailFactor),
      changed: free.map((k) => ({
        from: parents[k],
        weightA: a.weights[k],
        weightB: b.weights[k],
        evidence: lostByTying(k),
      })),
      variances: [a.variance, b.variance],
      noiseEvidence,
    };
  }
}

/** Least squares in one condition. `errors` is the covariance of the weights, row by row. */
export function fitApart(data: Dataset, variable: number, parents: readonly number[]) {
  const size = parents.length;
  const { covariance } = momentsOf(data);
  const { data: precision } = inverseFromFactor(cholesky(submatrix(covariance, [variable, ...parents])));
  const [own] = precision;
  const degrees = data.rows - size - 1;
  const errors = new Float64Array(size * size);
  for (let i = 1; i <= size; i++) {
    for (let j = 1; j <= size; j++)
      errors[(i - 1) * size + j - 1] =
        (precision[i * (size + 1) + j] - (precision[i] * precision[j]) / own) / (own * degrees);
  }
  return {
    weights: precision.slice(1, size + 1).map((entry) => -entry / own),
    errors,
    degrees,
    variance: data.rows / (own * degrees),
    loss: (-data.rows / 2) * Math.log(own * covariance.data[variable * (covariance.cols + 1)]),
  };
}
