import { EspalierError } from '../../errors.ts';
import { factorInPlace, logDeterminant, solveLowerInPlace } from '../../numeric/cholesky.ts';
import { addToDiagonal } from '../../numeric/matrix.ts';
import { gramInto } from '../../numeric/products.ts';
import { dot, sum } from '../../numeric/statistics.ts';
import { withWorkspace } from '../../numeric/workspace.ts';
import { type Design, evidenceOf, type Hyperparameters, rescale, similarities } from './kernel.ts';

/** The log marginal likelihood of the standardised target. It costs one Cholesky factor of rows × rows. */
export function exactEvidence({ inputs, owners, targets }: Design, hyperparameters: Hyperparameters): number {
  const { rows } = inputs;
  return withWorkspace((workspace) => {
    const scaled = rescale(inputs, owners, hyperparameters.lengthScales);
    const factor = similarities(scaled, scaled, workspace.matrix(rows, rows), hyperparameters.signal);
    if (hyperparameters.linear > 0) gramInto(factor, inputs, 'AAt', hyperparameters.linear, 1);
    if (factorInPlace(addToDiagonal(factor, 1)) >= 0) {
      throw new EspalierError('failed', 'A Gaussian process could not be solved. Look for extreme values.');
    }
    const whitened = targets.map((target) => solveLowerInPlace(factor, target.slice()));
    return sum(whitened.map((values) => evidenceOf(rows, dot(values, values), logDeterminant(factor))));
  });
}
