/** The Gaussian process without approximation. Time grows as rows³ and memory as rows², so it is for small samples. */
import { EspalierError } from '#src/errors.ts';
import { multiplyCells } from '#src/numeric/cellwise.ts';
import {
  cholesky,
  factorInPlace,
  gramOfLower,
  invertLower,
  logDeterminant,
  solveInPlace,
} from '#src/numeric/cholesky.ts';
import { addToDiagonal, type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { gram, gramInto, multiply, multiplyVector } from '#src/numeric/products.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import type { Folds } from '../held-out.ts';
import { combineDerivatives, type Derivatives, distanceSums } from './derivatives.ts';
import {
  type Design,
  evidenceOf,
  type Hyperparameters,
  NOISE_FLOOR,
  rescale,
  similarities,
  type TargetFit,
} from './kernel.ts';

export interface ExactSolution {
  readonly evidence: number;
  /** Of the target's covariance over the noise's. */
  readonly factor: Matrix;
  readonly fits: readonly TargetFit[];
}

/** The log marginal likelihood of the standardised target. It costs one Cholesky factor of rows × rows. */
export function exactEvidence(design: Design, hyperparameters: Hyperparameters): number {
  return withWorkspace((workspace) => solveExactly(design, hyperparameters, workspace).evidence);
}

export function solveExactly(
  { inputs, owners, targets }: Design,
  hyperparameters: Hyperparameters,
  workspace: Workspace,
): ExactSolution {
  const { rows } = inputs;
  const scaled = rescale(inputs, owners, hyperparameters.lengthScales);
  const factor = similarities(scaled, scaled, workspace.matrix(rows, rows), hyperparameters.signal);
  if (hyperparameters.linear > 0) gramInto(factor, inputs, 'AAt', hyperparameters.linear, 1);
  if (factorInPlace(addToDiagonal(factor, 1)) >= 0) {
    throw new EspalierError('failed', 'A Gaussian process could not be solved. Look for extreme values.');
  }
  const fits = targets.map((target) => {
    const residuals = solveInPlace(factor, target.slice());
    return { residuals, quadraticForm: Math.max(dot(residuals, target), rows * NOISE_FLOOR) };
  });
  return {
    evidence: sum(fits.map(({ quadraticForm }) => evidenceOf(rows, quadraticForm, logDeterminant(factor)))),
    factor,
    fits,
  };
}

export function exactDerivatives(
  { inputs, owners }: Design,
  { lengthScales, signal, linear }: Hyperparameters,
  { factor, fits }: ExactSolution,
  workspace: Workspace,
): Derivatives {
  const { rows } = inputs;
  const size = lengthScales.length + 2;
  const points = rescale(inputs, owners, lengthScales);
  const root = invertLower(factor, workspace.matrix(rows, rows));
  const kernel = similarities(points, points, workspace.matrix(rows, rows), signal);
  const terms = gramOfLower(root, workspace.matrix(rows, rows));
  multiplyCells(terms, kernel);

  const traces = new Float64Array(size);
  const { data: sums } = distanceSums({ owners, size }, terms, 'AB', points, points, new Float64Array(rows).fill(1));
  for (let at = 0; at < sums.length; at++) traces[at % size] += sums[at];
  const { data: whitened } = multiply(root, inputs);
  traces.set([sum(terms.data), linear * dot(whitened, whitened)], size - 2);

  const shiftsOf = ({ residuals }: TargetFit): Matrix => {
    const shifts = distanceSums({ owners, size }, kernel, 'AB', points, points, residuals);
    const smooth = multiplyVector(kernel, residuals);
    const straight = multiplyVector(inputs, multiplyVector(inputs, residuals, 'Atx'));
    for (let i = 0; i < rows; i++) shifts.data.set([smooth[i], linear * straight[i]], (i + 1) * size - 2);
    return shifts;
  };
  return combineDerivatives(traces, fits, shiftsOf, (shifts) => gram(multiply(root, shifts)).data);
}

/** Each row's targets as predicted from the other folds. A fold's errors are its block of C⁻¹, solved against C⁻¹y. */
export function exactHeldOut(design: Design, hyperparameters: Hyperparameters, folds: Folds): Matrix {
  const { inputs, targets } = design;
  return withWorkspace((workspace) => {
    const { factor, fits } = solveExactly(design, hyperparameters, workspace);
    const root = invertLower(factor, workspace.matrix(inputs.rows, inputs.rows));
    const predictions = zeros(inputs.rows, targets.length);
    for (const fold of folds) {
      const block = cholesky(gram(submatrix(root, range(inputs.rows), fold)));
      for (const [c, { residuals }] of fits.entries()) {
        const errors = solveInPlace(
          block,
          Float64Array.from(fold, (row) => residuals[row]),
        );
        for (const [i, row] of fold.entries()) predictions.data[row * targets.length + c] = targets[c][row] - errors[i];
      }
    }
    return predictions;
  });
}
