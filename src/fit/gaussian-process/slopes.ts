/**
 * How the low-rank evidence changes with the logs of the hyperparameters: the length scales, then signal, then linear.
 *
 * With F the features, P their prior precision, A = FᵀF + P and C = I + F·P⁻¹·Fᵀ, each slope is a gain in fit less a
 * trace. The curvature is the average information of Gilmour, Thompson and Cullis (1995), which needs only the vectors
 * dC·C⁻¹y and brings Newton's method to the top in a handful of steps.
 */
import { inverseFromFactor, solveInPlace, solveLowerInPlace } from '../../numeric/cholesky.ts';
import { type Matrix, zeros } from '../../numeric/matrix.ts';
import { gram, multiply, multiplyInto, multiplyVector } from '../../numeric/products.ts';
import type { Workspace } from '../../numeric/workspace.ts';
import { type Design, type Hyperparameters, rescale } from './kernel.ts';
import type { LowRankSolution, TargetFit } from './low-rank.ts';

export interface Slopes {
  readonly gradient: Float64Array;
  readonly information: Matrix;
}

/** The rescaled rows and landmarks, and which length scale each of their columns has. */
interface Geometry {
  readonly points: Matrix;
  readonly landmarks: Matrix;
  readonly owners: readonly number[];
  /** The number of hyperparameters. */
  readonly size: number;
}

export function slopesOf(
  { inputs, owners }: Design,
  landmarks: Matrix,
  { lengthScales }: Hyperparameters,
  solution: LowRankSolution,
  workspace: Workspace,
): Slopes {
  const size = lengthScales.length + 2;
  const points = rescale(inputs, owners, lengthScales);
  const geometry = { points, landmarks: rescale(landmarks, owners, lengthScales), owners, size };
  const gradient = traces(geometry, solution, workspace).map((trace) => (-trace * solution.fits.length) / 2);
  const information = zeros(size, size);
  for (const fit of solution.fits) {
    const shifts = covarianceShifts(geometry, solution, fit);
    const gains = multiplyVector(shifts, fit.residuals, 'Atx');
    const whole = gram(shifts).data;
    const explained = gram(solveLowerInPlace(solution.factor, multiply(solution.features, shifts, 'AtB'))).data;
    const scale = inputs.rows / (2 * fit.misfit);
    for (let i = 0, at = 0; i < size; i++) {
      gradient[i] += scale * gains[i];
      for (let j = 0; j < size; j++, at++) {
        information.data[at] += scale * (whole[at] - explained[at] - (gains[i] * gains[j]) / fit.misfit);
      }
    }
  }
  return { gradient, information };
}

/** tr(C⁻¹·dC) = 2·tr(A⁻¹·Fᵀ·dF) + tr((A⁻¹ − P⁻¹)·dP), for each hyperparameter. */
function traces(geometry: Geometry, solution: LowRankSolution, workspace: Workspace): Float64Array {
  const { points, landmarks, size } = geometry;
  const { features, prior } = solution;
  const result = new Float64Array(size);
  const inverse = inverseFromFactor(solution.factor);
  const rowTerms = multiplyInto(workspace.matrix(features.rows, features.cols), features, inverse, 'AB', 2);
  multiplyCells(rowTerms.data, features.data);
  const priorTerms = inverseFromFactor(solution.priorFactor);
  for (let i = 0; i < prior.rows; i++) {
    let total = 0;
    for (let at = i * prior.cols; at < (i + 1) * prior.cols; at++) {
      priorTerms.data[at] = (inverse.data[at] - priorTerms.data[at]) * prior.data[at];
      total += priorTerms.data[at];
    }
    result[i < landmarks.rows ? size - 2 : size - 1] -= total;
  }
  const ones = new Float64Array(landmarks.rows).fill(1);
  for (const sums of [
    distanceSums(geometry, rowTerms, 'AB', points, landmarks, ones),
    distanceSums(geometry, priorTerms, 'AB', landmarks, landmarks, ones),
  ]) {
    for (let at = 0; at < sums.data.length; at++) result[at % size] += sums.data[at];
  }
  return result;
}

/** dC·C⁻¹y = dF·w + F·P⁻¹·(dFᵀ·r − dP·w), for weights w and residuals r: a column for each hyperparameter. */
function covarianceShifts(geometry: Geometry, solution: LowRankSolution, { weights, residuals }: TargetFit): Matrix {
  const { points, landmarks, size } = geometry;
  const { features, prior, priorFactor } = solution;
  const moves = distanceSums(geometry, features, 'AtB', landmarks, points, residuals);
  const priorMoves = distanceSums(geometry, prior, 'AB', landmarks, landmarks, weights);
  for (let at = 0; at < moves.data.length; at++) moves.data[at] -= priorMoves.data[at];
  solveInPlace(priorFactor, moves);
  for (let i = 0; i < weights.length; i++)
    moves.data[i * size + (i < landmarks.rows ? size - 2 : size - 1)] = weights[i];
  return multiplyInto(distanceSums(geometry, features, 'AB', points, landmarks, weights), features, moves, 'AB', 1, 1);
}

/**
 * For each row a of `from` and each length scale, the sum over rows b of `to` of matrix[a][b]·weights[b]·(a − b)²
 * along that scale's columns. A kernel value's derivative by a log length scale is itself times that squared distance.
 */
function distanceSums(
  { owners, size }: Geometry,
  matrix: Matrix,
  form: 'AB' | 'AtB',
  from: Matrix,
  to: Matrix,
  weights: Float64Array,
): Matrix {
  const { cols } = to;
  const width = 2 * cols + 1;
  const powers = zeros(form === 'AB' ? matrix.cols : matrix.rows, width);
  for (let b = 0; b < to.rows; b++) {
    powers.data[b * width] = weights[b];
    for (let j = 0; j < cols; j++) {
      const value = to.data[b * cols + j];
      powers.data[b * width + 2 * j + 1] = weights[b] * value;
      powers.data[b * width + 2 * j + 2] = weights[b] * value * value;
    }
  }
  const { rows, data: moments } = multiply(matrix, powers, form);
  const sums = zeros(rows, size);
  for (let a = 0; a < from.rows; a++) {
    for (let j = 0, at = a * width + 1; j < cols; j++, at += 2) {
      const value = from.data[a * cols + j];
      sums.data[a * size + owners[j]] += value * (value * moments[a * width] - 2 * moments[at]) + moments[at + 1];
    }
  }
  return sums;
}

function multiplyCells(values: Float64Array, factors: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] *= factors[i];
}
