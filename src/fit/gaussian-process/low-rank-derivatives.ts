/** The derivatives of the low-rank evidence. F is the features, P their prior precision, A = FᵀF + P and C = I + F·P⁻¹·Fᵀ. */
import { multiplyCells } from '#src/numeric/cellwise.ts';
import { inverseFromFactor, solveInPlace, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { gram, multiply, multiplyInto } from '#src/numeric/products.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { combineDerivatives, type Derivatives, distanceSums, type Layout } from './derivatives.ts';
import { type Design, type Hyperparameters, rescale } from './kernel.ts';
import type { LowRankFit, LowRankSolution } from './low-rank.ts';

/** The rows and the inducing points, in units of the length scales. */
interface Geometry extends Layout {
  readonly points: Matrix;
  readonly inducingPoints: Matrix;
}

export function lowRankDerivatives(
  { inputs, owners }: Design,
  inducingPoints: Matrix,
  { lengthScales }: Hyperparameters,
  solution: LowRankSolution,
  workspace: Workspace,
): Derivatives {
  const points = rescale(inputs, owners, lengthScales);
  const geometry = {
    points,
    inducingPoints: rescale(inducingPoints, owners, lengthScales),
    owners,
    size: lengthScales.length + 2,
  };
  return combineDerivatives(
    traces(geometry, solution, workspace),
    solution.fits,
    (fit) => covarianceShifts(geometry, solution, fit),
    (shifts) => {
      const explained = gram(solveLowerInPlace(solution.factor, multiply(solution.features, shifts, 'AtB'))).data;
      return gram(shifts).data.map((whole, at) => whole - explained[at]);
    },
  );
}

/** tr(C⁻¹·dC) = 2·tr(A⁻¹·Fᵀ·dF) + tr((A⁻¹ − P⁻¹)·dP), for each hyperparameter. */
function traces(geometry: Geometry, solution: LowRankSolution, workspace: Workspace): Float64Array {
  const { points, inducingPoints, size } = geometry;
  const { features, prior } = solution;
  const result = new Float64Array(size);
  const inverse = inverseFromFactor(solution.factor);
  const rowTerms = multiplyInto(workspace.matrix(features.rows, features.cols), features, inverse, 'AB', 2);
  multiplyCells(rowTerms, features);
  const priorTerms = inverseFromFactor(solution.priorFactor);
  for (let i = 0; i < prior.rows; i++) {
    let total = 0;
    for (let at = i * prior.cols; at < (i + 1) * prior.cols; at++) {
      priorTerms.data[at] = (inverse.data[at] - priorTerms.data[at]) * prior.data[at];
      total += priorTerms.data[at];
    }
    result[i < inducingPoints.rows ? size - 2 : size - 1] -= total;
  }
  const ones = new Float64Array(inducingPoints.rows).fill(1);
  for (const sums of [
    distanceSums(geometry, rowTerms, 'AB', points, inducingPoints, ones),
    distanceSums(geometry, priorTerms, 'AB', inducingPoints, inducingPoints, ones),
  ]) {
    for (let at = 0; at < sums.data.length; at++) result[at % size] += sums.data[at];
  }
  return result;
}

/** dC·C⁻¹y = dF·w + F·P⁻¹·(dFᵀ·r − dP·w), for weights w and residuals r: a column for each hyperparameter. */
function covarianceShifts(geometry: Geometry, solution: LowRankSolution, { weights, residuals }: LowRankFit): Matrix {
  const { points, inducingPoints, size } = geometry;
  const { features, prior, priorFactor } = solution;
  const moves = distanceSums(geometry, features, 'AtB', inducingPoints, points, residuals);
  const priorMoves = distanceSums(geometry, prior, 'AB', inducingPoints, inducingPoints, weights);
  for (let at = 0; at < moves.data.length; at++) moves.data[at] -= priorMoves.data[at];
  solveInPlace(priorFactor, moves);
  for (let i = 0; i < weights.length; i++)
    moves.data[i * size + (i < inducingPoints.rows ? size - 2 : size - 1)] = weights[i];
  return multiplyInto(
    distanceSums(geometry, features, 'AB', points, inducingPoints, weights),
    features,
    moves,
    'AB',
    1,
    1,
  );
}
