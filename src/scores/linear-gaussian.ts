import type { Matrix } from '#src/numeric/matrix.ts';
import { type Dataset, observationalRows } from '#src/table/dataset.ts';
import { correlationOf, momentsOf } from '#src/table/moments.ts';
import { insertByGain, type LocalScore } from './local-score.ts';

/** Plain data, so that it can be sent to a thread. */
export interface LinearProblem {
  /** For each variable, the rows in which it followed its own causes. Most share one object. */
  readonly samples: readonly { readonly rows: number; readonly correlation: Matrix }[];
  /** Nats for each parent. */
  readonly price: number;
}

/** A share of variance below this is rounding. */
const LEAST_VARIANCE = 1e-12;

/** `penalty` multiplies BIC's price of (ln n)/2 nats for each parent. */
export function linearProblem(data: Dataset, penalty: number): LinearProblem {
  const sampleOf = (rows: Dataset) => ({ rows: rows.rows, correlation: correlationOf(momentsOf(rows)) });
  const whole = sampleOf(data);
  const samples = data.names.map((_, variable) =>
    data.intervened?.[variable] ? sampleOf(observationalRows(data, variable)) : whole,
  );
  return { samples, price: (penalty * Math.log(data.rows)) / 2 };
}

export class LinearScore implements LocalScore {
  readonly size: number;
  work = 0;
  private readonly problem: LinearProblem;
  private factor = new Float64Array(0);
  private readonly variances: Float64Array;
  private readonly covariances: Float64Array;
  private readonly gains: Float64Array;

  constructor(problem: LinearProblem) {
    this.problem = problem;
    this.size = problem.samples.length;
    this.variances = new Float64Array(this.size);
    this.covariances = new Float64Array(this.size);
    this.gains = new Float64Array(this.size);
  }

  cost(variable: number, parents: readonly number[]): number {
    const left = Math.max(this.factorise(variable, parents), LEAST_VARIANCE);
    return (this.problem.samples[variable].rows / 2) * Math.log(left) + this.problem.price * parents.length;
  }

  /** Exactly those whose loss lowers the cost. Dropping a parent adds weight² / (its entry of the inverse) to the variance. */
  doubtful(variable: number, parents: readonly number[]): number[] {
    const left = this.factorise(variable, parents);
    const affordable = Math.expm1((2 * this.problem.price) / this.problem.samples[variable].rows) * left;
    const { factor, variances: column, gains } = this;
    const count = parents.length + 1;
    const found: number[] = [];
    for (let j = 0; j < parents.length; j++) {
      let weight = 0;
      let inverse = 0;
      for (let i = j; i < parents.length; i++) {
        let value = i === j ? 1 : 0;
        for (let p = j; p < i; p++) value -= factor[i * count + p] * column[p];
        column[i] = value * factor[i * count + i];
        weight += column[i] * factor[parents.length * count + i];
        inverse += column[i] * column[i];
      }
      gains[parents[j]] = affordable - (inverse > 0 ? (weight * weight) / inverse : 0);
      if (gains[parents[j]] >= 0) insertByGain(found, parents[j], gains);
    }
    return found;
  }

  /** Exactly those that lower the cost, from every variable's partial correlation with this one. */
  promising(variable: number, parents: readonly number[]): number[] {
    const { rows, correlation } = this.problem.samples[variable];
    // Each parent must leave a row to spare, or a table with few rows would be fitted exactly.
    if (2 * (parents.length + 2) > rows) return [];
    const { size, variances, covariances, gains } = this;
    this.partialOut(correlation, variable, parents);
    if (variances[variable] <= LEAST_VARIANCE) return [];
    const needed = -Math.expm1((-2 * this.problem.price) / rows) * variances[variable];
    const found: number[] = [];
    for (let other = 0; other < size; other++) {
      if (other === variable || variances[other] <= LEAST_VARIANCE) continue;
      gains[other] = (covariances[other] * covariances[other]) / variances[other];
      if (gains[other] > needed) insertByGain(found, other, gains);
    }
    this.work += size * (2 + (parents.length * (parents.length + 5)) / 2) + 30 * found.length;
    return found;
  }

  /** Leaves the Cholesky factor of the parents and then the variable, diagonal inverted. Returns the variance unexplained. */
  private factorise(variable: number, parents: readonly number[]): number {
    const { data } = this.problem.samples[variable].correlation;
    const count = parents.length + 1;
    const factor = this.room(count * count);
    let left = 1;
    for (let i = 0; i < count; i++) {
      const row = (i < parents.length ? parents[i] : variable) * this.size;
      left = 1;
      for (let j = 0; j < i; j++) {
        let value = data[row + parents[j]];
        for (let p = 0; p < j; p++) value -= factor[i * count + p] * factor[j * count + p];
        value *= factor[j * count + j];
        factor[i * count + j] = value;
        left -= value * value;
      }
      factor[i * count + i] = inverseRoot(left);
    }
    this.work += count ** 3;
    return left;
  }

  /** Leaves each variable's variance, and its covariance with `variable`, given the parents. */
  private partialOut({ data }: Matrix, variable: number, parents: readonly number[]): void {
    const { size, variances, covariances } = this;
    const factor = this.room(parents.length * size);
    variances.fill(1);
    covariances.set(data.subarray(variable * size, (variable + 1) * size));
    for (let i = 0; i < parents.length; i++) {
      const parent = parents[i];
      const row = i * size;
      for (let u = 0; u < size; u++) factor[row + u] = data[parent * size + u];
      for (let earlier = 0; earlier < row; earlier += size) {
        const loading = factor[earlier + parent];
        for (let u = 0; u < size; u++) factor[row + u] -= loading * factor[earlier + u];
      }
      const scale = inverseRoot(variances[parent]);
      const own = factor[row + variable] * scale;
      for (let u = 0; u < size; u++) {
        const value = factor[row + u] * scale;
        factor[row + u] = value;
        variances[u] -= value * value;
        covariances[u] -= own * value;
      }
    }
  }

  private room(length: number): Float64Array {
    if (this.factor.length < length) this.factor = new Float64Array(2 * length);
    return this.factor;
  }
}

/** Zero for a parent that the others determine, which then explains nothing. */
function inverseRoot(variance: number): number {
  return variance > LEAST_VARIANCE ? 1 / Math.sqrt(variance) : 0;
}
