/**
 * A Gaussian process through inducing points (subset of regressors; Quiñonero-Candela and Rasmussen 2005): a ridge
 * regression on each row's similarity to the inducing points and on the inputs themselves. With every row an inducing point it is
 * the exact process. Time grows as rows·landmarks², and memory as rows·inducing points.
 */
import { cholesky, logDeterminant, solveInPlace, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { addInto, addToDiagonal, type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { gram, multiplyVector } from '#src/numeric/products.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import {
  type Design,
  evidenceOf,
  type Hyperparameters,
  NOISE_FLOOR,
  rescale,
  similarities,
  type TargetFit,
} from './kernel.ts';

/** Added to the inducing points' kernel matrix, which is singular when two are close. */
const JITTER = 1e-4;

export interface LowRankFit extends TargetFit {
  readonly weights: Float64Array;
}

export interface LowRankSolution {
  readonly evidence: number;
  /** Rows × (inducing points + input columns). */
  readonly features: Matrix;
  /** The weights' prior precision, over the noise's, and its factor. */
  readonly prior: Matrix;
  readonly priorFactor: Matrix;
  /** The factor of featuresᵀ·features + prior. */
  readonly factor: Matrix;
  readonly fits: readonly LowRankFit[];
}

/** The inputs at the given rows. A process without inputs has no inducing points. */
export function inducingPointsAt({ inputs }: Design, rows: readonly number[]): Matrix {
  return submatrix(inputs, inputs.cols > 0 ? rows : [], range(inputs.cols));
}

/** How much of the process the inducing points miss: its variance given them, over the noise's, summed over the rows. */
export function missedVariance(
  { inputs, owners }: Design,
  inducingPoints: Matrix,
  { lengthScales, signal }: Hyperparameters,
): number {
  const scaled = rescale(inducingPoints, owners, lengthScales);
  const factor = cholesky(addToDiagonal(similarities(scaled, scaled), JITTER));
  const { data } = solveLowerInPlace(factor, similarities(scaled, rescale(inputs, owners, lengthScales)));
  return signal * (inputs.rows - dot(data, data));
}

export function solveLowRank(
  design: Design,
  inducingPoints: Matrix,
  hyperparameters: Hyperparameters,
  workspace: Workspace,
): LowRankSolution {
  const { rows } = design.inputs;
  const features = inducingFeatures(design, inducingPoints, hyperparameters, workspace);
  const prior = inducingPrior(design.owners, inducingPoints, hyperparameters);
  const precision = addInto(gram(features), 1, prior);
  const [factor, priorFactor] = [precision, prior].map((matrix) => workspace.holdMatrix(cholesky(matrix)));

  const fits = design.targets.map((target): LowRankFit => {
    const weights = solveInPlace(factor, multiplyVector(features, target, 'Atx'));
    const residuals = multiplyVector(features, weights);
    for (let i = 0; i < rows; i++) residuals[i] = target[i] - residuals[i];
    const quadraticForm = dot(residuals, residuals) + dot(weights, multiplyVector(prior, weights));
    return { weights, residuals, quadraticForm: Math.max(quadraticForm, rows * NOISE_FLOOR) };
  });
  const complexity = logDeterminant(factor) - logDeterminant(priorFactor);
  const evidence = sum(fits.map(({ quadraticForm }) => evidenceOf(rows, quadraticForm, complexity)));
  return { evidence, features, prior, priorFactor, factor, fits };
}

export function inducingFeatures(
  { inputs, owners }: Pick<Design, 'inputs' | 'owners'>,
  inducingPoints: Matrix,
  { lengthScales }: Hyperparameters,
  workspace: Workspace,
): Matrix {
  const { rows, cols } = inputs;
  const features = workspace.matrix(rows, inducingPoints.rows + cols);
  // Spare inducing points at the origin make room in each row for the inputs, so the similarities need no copying.
  const padded = zeros(features.cols, cols);
  padded.data.set(rescale(inducingPoints, owners, lengthScales).data);
  similarities(rescale(inputs, owners, lengthScales), padded, features);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++)
      features.data[i * features.cols + inducingPoints.rows + j] = inputs.data[i * cols + j];
  }
  return features;
}

export function inducingPrior(
  owners: readonly number[],
  inducingPoints: Matrix,
  hyperparameters: Hyperparameters,
): Matrix {
  const { lengthScales, signal, linear } = hyperparameters;
  const scaled = rescale(inducingPoints, owners, lengthScales);
  const kernel = similarities(scaled, scaled, undefined, 1 / signal);
  const [rank, size] = [inducingPoints.rows, inducingPoints.rows + inducingPoints.cols];
  const prior = zeros(size, size);
  for (let i = 0; i < rank; i++) prior.data.set(kernel.data.subarray(i * rank, (i + 1) * rank), i * size);
  for (let i = 0; i < size; i++) prior.data[i * size + i] += i < rank ? JITTER / signal : 1 / linear;
  return prior;
}
