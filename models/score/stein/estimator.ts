/**
 * The Stein estimator of the score and of its Jacobian's diagonal at the rows themselves (Li and Turner 2018; Rolland
 * et al. 2022). With the Gaussian kernel K of bandwidth h and A = K + ηI:
 *
 *     s = A⁻¹N,       N_aj = −Σ_b K_ab (x_aj − x_bj)/h²
 *     H = A⁻¹Q − s²,  Q_aj = Σ_b K_ab ((x_aj − x_bj)²/h⁴ − 1/h²)
 *
 * N and Q follow from K·1, K·X and K·X², so there is no n × n × d array, and one factor serves both.
 */
import { EspalierError } from '#src/errors.ts';
import { factorInPlace, solveInPlace } from '#src/numeric/cholesky.ts';
import { gaussianKernel, squaredDistances } from '#src/numeric/kernel-matrices.ts';
import { addToDiagonal, fromColumns, type Matrix } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import type { ScoreBatch, ScoreModel } from '../score-model.ts';
import { medianDistance } from './bandwidth.ts';

interface Estimate {
  readonly score: Float64Array[];
  readonly curvature: Float64Array[];
}

/** K is divided by h. Columns in a far smaller unit than the rest would then leave the ridge no weight at all. */
const SMALLEST_DIVISOR = 0.01;

/** For batches of `rows` centred rows. It holds a matrix and a half of rows × rows in the workspace. */
export function steinEstimator(workspace: Workspace, rows: number, ridge: number): ScoreModel {
  const kernel = workspace.matrix(rows, rows);
  const scratch = workspace.float64(Math.ceil((rows * rows) / 2));

  function estimate(batch: ScoreBatch): Estimate {
    const columns = batch.variables.map((variable) => batch.columns[variable]);
    const points = fromColumns(columns);
    const bandwidth = medianDistance(squaredDistances(points, points, kernel), scratch);
    gaussianKernel(kernel, bandwidth, 1 / Math.max(bandwidth, SMALLEST_DIVISOR), kernel);
    return solveStein(columns, kernel, bandwidth, ridge);
  }

  return {
    levels: 1,
    score: async (batch) => estimate(batch).score,
    curvature: async (batch) => estimate(batch).curvature,
  };
}

/** Overwrites `kernel`. */
function solveStein(columns: readonly Float64Array[], kernel: Matrix, bandwidth: number, ridge: number): Estimate {
  const { rows } = kernel;
  const size = columns.length;
  const squares = columns.map((column) => column.map((value) => value * value));
  return withWorkspace((workspace) => {
    const powers = workspace.holdMatrix(fromColumns([...columns, ...squares, new Float64Array(rows).fill(1)]));
    const sums = multiplyInto(workspace.matrix(rows, powers.cols), kernel, powers);
    const sides = workspace.matrix(rows, 2 * size);
    const precision = 1 / bandwidth ** 2;
    for (let a = 0; a < rows; a++) {
      const total = sums.data[a * sums.cols + 2 * size];
      for (let j = 0; j < size; j++) {
        const x = columns[j][a];
        const first = sums.data[a * sums.cols + j];
        const second = sums.data[a * sums.cols + size + j];
        sides.data[a * sides.cols + j] = precision * (first - x * total);
        sides.data[a * sides.cols + size + j] =
          precision * (precision * (x * x * total - 2 * x * first + second) - total);
      }
    }
    if (factorInPlace(addToDiagonal(kernel, ridge)) >= 0) {
      throw new EspalierError('failed', 'The kernel matrix is singular. Raise the option ridge, or remove outliers.');
    }
    const { cols, data } = solveInPlace(kernel, sides);
    const score = columns.map((column, j) => column.map((_, a) => data[a * cols + j]));
    return { score, curvature: score.map((column, j) => column.map((s, a) => data[a * cols + size + j] - s * s)) };
  });
}
