/** What the exact methods minimise. Costs are in nats inside, so that one tolerance suits every objective. */
import { solveLasso } from '#src/numeric/lasso.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { type Matrix, submatrix } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import type { Family } from '#src/scores/local-score.ts';

export interface Objective {
  readonly covariance: Matrix;
  /** A variable's loss is 1 + ln(residual variance), or the residual variance itself. */
  readonly loss: 'likelihood' | 'squares';
  /** λ multiplies the number of edges, or the sum of the weights' sizes. */
  readonly penalty: 'l0' | 'l1';
  readonly lambda: number;
  /** The nats in one unit of the paper's objective. */
  readonly scale: number;
}

/** A share of a variance below this is rounding. */
export const LEAST_SHARE = 1e-14;

export function lossOf({ loss, scale }: Objective, residualVariance: number): number {
  return scale * (loss === 'likelihood' ? 1 + Math.log(residualVariance) : residualVariance);
}

export function residualVariance(covariance: Matrix, variable: number, parents: readonly number[]): number {
  const own = covariance.data[variable * (covariance.cols + 1)];
  const explained = dot(regress(covariance, variable, parents), submatrix(covariance, parents, [variable]).data);
  return Math.max(own - explained, LEAST_SHARE * own);
}

/** The best fit on the given inputs. Under ℓ0 they are all parents; under ℓ1, those with a weight. */
export function fitFamily(objective: Objective, variable: number, inputs: readonly number[]): Family {
  const { covariance, lambda, scale } = objective;
  if (objective.penalty === 'l0') {
    const cost = lossOf(objective, residualVariance(covariance, variable, inputs)) + scale * lambda * inputs.length;
    return { variable, parents: inputs, cost };
  }
  const target = submatrix(covariance, inputs, [variable]).data;
  const weights = solveLasso(submatrix(covariance, inputs), target, lambda / 2);
  // At the optimum, wᵀGw = wᵀb − λ‖w‖₁/2.
  const saved = weights.reduce((sum, weight, k) => sum + weight * target[k] - (lambda * Math.abs(weight)) / 2, 0);
  const cost = scale * (covariance.data[variable * (covariance.cols + 1)] - saved);
  return { variable, parents: inputs.filter((_, k) => weights[k] !== 0), cost };
}

/** No choice of parents among `inputs` costs less. */
export function leastCost(objective: Objective, variable: number, inputs: readonly number[]): number {
  return fitFamily(objective.penalty === 'l0' ? { ...objective, lambda: 0 } : objective, variable, inputs).cost;
}
