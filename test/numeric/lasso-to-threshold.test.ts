import { expect, it } from 'vitest';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { solveLasso } from '#src/numeric/lasso.ts';
import { solveLassoToThreshold } from '#src/numeric/lasso-to-threshold.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { range, submatrix } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { momentsOf } from '#src/table/moments.ts';
import { linearData } from '../support/linear-data.ts';

it('puts each weight on the same side of the threshold as the exact lasso, where least squares would not', () => {
  const { covariance } = momentsOf(linearData(25, 60, 0.1).data);
  const tally = { settled: 0, unlikeLeastSquares: 0 };
  for (const target of range(25)) {
    const inputs = range(25).filter((j) => j !== target);
    const gram = submatrix(covariance, inputs);
    const leastSquares = regress(covariance, target, inputs);
    for (const [lambda, threshold] of [
      [0.01, 0.3],
      [0.1, 0.3],
      [0.1, 0.1],
    ]) {
      const above = (weights) => inputs.filter((_, k) => Math.abs(weights[k]) > threshold);
      const found = withWorkspace((workspace) =>
        solveLassoToThreshold(workspace.holdMatrix(inverseFromFactor(cholesky(gram))), leastSquares, lambda, threshold),
      );
      if (!found) continue;
      const exact = above(solveLasso(gram, submatrix(covariance, inputs, [target]).data, lambda));
      expect(above(found)).toEqual(exact);
      tally.settled++;
      if (String(above(leastSquares)) !== String(exact)) tally.unlikeLeastSquares++;
    }
  }
  expect(tally.settled).toBeGreaterThan(35);
  expect(tally.unlikeLeastSquares).toBeGreaterThan(15);
});
