/** Half the mean squared error of linear models. The rows are reduced once, so a step does not depend on their number. */
import { diagonal, type Matrix, range } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { sum } from '#src/numeric/statistics.ts';
import { residentDot } from '#src/numeric/vectors.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { narrowDifference, widenSum } from './elementwise.ts';
import { type Model, Wiring } from './model.ts';

/** Each variable on all the variables: the parameters are the matrix W, and the row is the cause. */
export function linearModel(covariance: Matrix, workspace: Workspace): Model {
  return termModel(
    covariance,
    range(covariance.rows).map((variable) => [variable]),
    covariance.rows,
    workspace,
  );
}

/**
 * The same, for many short steps. The gradient is a small difference of large products, so it needs float64; but its
 * change is the covariance times the change in W, and float32 gives that twice as fast.
 */
export function steppingLinearModel(covariance: Matrix, workspace: Workspace): Required<Model> {
  const model = linearModel(covariance, workspace);
  const { parameters, gradient } = model;
  const [origin, originGradient] = range(2).map(() => workspace.float64(parameters.length));
  const [products, move, change] = range(3).map(() => workspace.matrix32(covariance.rows, covariance.rows));
  // Keeps any units within float32's range.
  const unit = Math.max(...diagonal(covariance));
  products.data.set(covariance.data.map((product) => product / unit));
  return {
    ...model,
    loss() {
      const loss = model.loss();
      origin.set(parameters);
      originGradient.set(gradient);
      return loss;
    },
    nearbyGradient() {
      narrowDifference(move.data, parameters, origin);
      widenSum(gradient, originGradient, unit, multiplyInto(change, products, move).data);
    },
  };
}

/** Each variable on products of variables, given their covariance. The first `size` terms are the variables themselves. */
export function termModel(
  covariance: Matrix,
  terms: readonly (readonly number[])[],
  size: number,
  workspace: Workspace,
): Model {
  const products = workspace.holdMatrix(covariance);
  const [weights, gradient, cross] = range(3).map(() => workspace.matrix(terms.length, size));
  for (let row = 0; row < terms.length; row++) {
    cross.data.set(covariance.data.subarray(row * terms.length, row * terms.length + size), row * size);
  }
  const totalVariance = sum(diagonal(covariance).subarray(0, size));
  return {
    parameters: weights.data,
    gradient: gradient.data,
    wiring: Wiring.ofTerms(size, terms, range(size)),
    loss() {
      gradient.data.set(cross.data);
      multiplyInto(gradient, products, weights, 'AB', 1, -1);
      return (totalVariance - residentDot(weights.data, cross.data) + residentDot(weights.data, gradient.data)) / 2;
    },
  };
}
