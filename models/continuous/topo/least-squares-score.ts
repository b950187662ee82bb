/**
 * Least squares with every predecessor. With L the Cholesky factor of the covariance in the order, the loss is ½·Σ L_kk².
 * A move changes each variable between the two by one regressor out, one in, or both, which L and L⁻¹ give in constant time.
 */

import type { Steps } from '#src/method/steps.ts';
import { cholesky, invertLower } from '#src/numeric/cholesky.ts';
import { type Matrix, submatrix, transpose, zeros } from '#src/numeric/matrix.ts';
import type { Move, OrderFit, OrderScore } from './order-score.ts';

export class LeastSquaresScore implements OrderScore {
  private readonly covariance: Matrix;
  private factor: Float64Array = new Float64Array(0);
  /** L⁻ᵀ */
  private readonly inverse: Matrix;
  /** At (i, k): the variance of the variable in place i given the places before k. */
  private readonly remaining: Float64Array;

  constructor(covariance: Matrix) {
    this.covariance = covariance;
    this.inverse = zeros(covariance.rows, covariance.rows);
    this.remaining = new Float64Array(covariance.data.length);
  }

  *fit(order: readonly number[]): Steps<OrderFit> {
    const size = order.length;
    const lower = cholesky(submatrix(this.covariance, order));
    const inverse = transpose(invertLower(lower), this.inverse).data;
    const strengths = zeros(size, size);
    const { remaining } = this;
    this.factor = lower.data;
    let loss = 0;
    for (let i = 0; i < size; i++) {
      const pivot = lower.data[i * size + i];
      loss += (pivot * pivot) / 2;
      remaining[i * size + i] = pivot * pivot;
      for (let k = i - 1; k >= 0; k--) {
        remaining[i * size + k] = remaining[i * size + k + 1] + lower.data[i * size + k] ** 2;
        strengths.data[order[k] * size + order[i]] = Math.abs(inverse[k * size + i] * pivot);
      }
    }
    yield 0;
    return { loss, strengths };
  }

  // biome-ignore lint/correctness/useYield: too quick to need a pause
  *gain({ first, last, how }: Move): Steps<number> {
    if (how === 'exchange') return this.exchangeGain(first, last);
    return how === 'advance' ? this.advanceGain(first, last) : this.deferGain(first, last);
  }

  private advanceGain(first: number, last: number): number {
    const { factor, remaining } = this;
    const size = this.inverse.rows;
    const lastRow = last * size;
    let saved = remaining[lastRow + last] - remaining[lastRow + first];
    for (let k = first; k < last; k++)
      saved += remaining[k * size + k] * (factor[lastRow + k] ** 2 / remaining[lastRow + k]);
    return saved / 2;
  }

  private deferGain(first: number, last: number): number {
    const { remaining } = this;
    const { rows: size, data: inverse } = this.inverse;
    let precision = inverse[first * size + first] ** 2;
    let saved = remaining[first * size + first];
    for (let k = first + 1; k <= last; k++) {
      const added = inverse[first * size + k] ** 2;
      saved -= (remaining[k * size + k] * added) / precision;
      precision += added;
    }
    return (saved - 1 / precision) / 2;
  }

  private exchangeGain(first: number, last: number): number {
    const { factor, remaining } = this;
    const { rows: size, data: inverse } = this.inverse;
    const [firstRow, lastRow] = [first * size, last * size];
    // Among the places so far: the first variable's precision, and its weight in predicting the last.
    let precision = inverse[firstRow + first] ** 2;
    let lastWeight = inverse[firstRow + first] * factor[lastRow + first];
    let saved = remaining[firstRow + first] - remaining[lastRow + first];
    for (let k = first + 1; k < last; k++) {
      const pivot = factor[k * size + k];
      const entry = inverse[firstRow + k];
      const shared = factor[lastRow + k];
      // The determinant of the pair's covariance without the first variable, as a sum of squares that cannot cancel.
      const crossed = entry * shared + lastWeight;
      const determinant = remaining[lastRow + k + 1] * (precision + entry * entry) + crossed * crossed;
      saved += pivot * pivot * (1 - determinant / (remaining[lastRow + k] * precision + lastWeight * lastWeight));
      precision += entry * entry;
      lastWeight += entry * shared;
    }
    return (saved + remaining[lastRow + last] - 1 / (precision + inverse[firstRow + last] ** 2)) / 2;
  }
}
