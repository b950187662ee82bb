/**
 * The graphical lasso (Friedman, Hastie and Tibshirani 2008): minimise tr(ΘS) − ln det Θ + λ·Σ_{j≠k} |Θ_jk|.
 * Each column in turn is an exact lasso on the current estimate of the covariance.
 */
import { solveLasso } from './lasso.ts';
import { copy, type Matrix, range, submatrix, zeros } from './matrix.ts';

/** Sweeps stop when no entry of the estimate moves by this share of λ. */
const TOLERANCE = 1e-4;
const MOST_SWEEPS = 200;
/** A working set may at most double in a round, and starts with this many. */
const FIRST_WORKING_SET = 8;

export interface SparseFit {
  readonly inputs: readonly number[];
  /** One for each input, none zero. */
  readonly weights: Float64Array;
}

const NO_FIT: SparseFit = { inputs: [], weights: new Float64Array(0) };

/** The precision matrix: symmetric, with exact zeros. S may be singular if λ is positive. */
export async function graphicalLasso(
  covariance: Matrix,
  lambda: number,
  checkpoint?: () => Promise<void>,
): Promise<Matrix> {
  const size = covariance.rows;
  const estimate = shrinkOffDiagonal(covariance, lambda);
  const fits = range(size).map(() => NO_FIT);
  for (let sweep = 0, largestMove = Number.POSITIVE_INFINITY; sweep < MOST_SWEEPS; sweep++) {
    if (largestMove <= TOLERANCE * lambda || size < 2) break;
    largestMove = 0;
    for (let j = 0; j < size; j++) {
      const target = covariance.data.subarray(j * size, (j + 1) * size);
      fits[j] = lassoOnOthers(estimate, j, lambda, target, fits[j]);
      const column = combineRows(estimate, fits[j]);
      for (let k = 0; k < size; k++) {
        if (k === j) continue;
        largestMove = Math.max(largestMove, Math.abs(column[k] - estimate.data[j * size + k]));
        estimate.data[j * size + k] = estimate.data[k * size + j] = column[k];
      }
      await checkpoint?.();
    }
  }
  return precisionOf(estimate, fits);
}

/** The lasso of one variable on all the others. It solves on a small working set, so a sparse fit costs O(d) a weight. */
export function lassoOnOthers(
  gram: Matrix,
  variable: number,
  lambda: number,
  target = gram.data.subarray(variable * gram.cols, (variable + 1) * gram.cols),
  start = NO_FIT,
): SparseFit {
  const working = [...start.inputs];
  const isWorking = new Uint8Array(gram.rows);
  for (const j of [variable, ...working]) isWorking[j] = 1;
  let weights = start.weights;
  for (;;) {
    const padded = new Float64Array(working.length);
    padded.set(weights);
    const targets = Float64Array.from(working, (j) => target[j]);
    weights = solveLasso(submatrix(gram, working), targets, lambda, padded);
    const fitted = combineRows(gram, { inputs: working, weights });
    const excess = (j: number): number => Math.abs(target[j] - fitted[j]) - lambda;
    const entering: number[] = [];
    for (let j = 0; j < gram.rows; j++) if (!isWorking[j] && excess(j) > 0) entering.push(j);
    if (entering.length === 0) break;
    for (const j of entering.sort((a, b) => excess(b) - excess(a)).slice(0, FIRST_WORKING_SET + working.length)) {
      working.push(j);
      isWorking[j] = 1;
    }
  }
  return { inputs: working.filter((_, k) => weights[k] !== 0), weights: weights.filter((weight) => weight !== 0) };
}

/** The weighted sum of some rows. */
export function combineRows({ cols, data }: Matrix, { inputs, weights }: SparseFit): Float64Array {
  const total = new Float64Array(cols);
  for (let k = 0; k < inputs.length; k++) {
    const weight = weights[k];
    if (weight === 0) continue;
    for (let j = 0, at = inputs[k] * cols; j < cols; j++) total[j] += weight * data[at + j];
  }
  return total;
}

/** Within λ of S and positive definite, which every sweep then preserves. */
function shrinkOffDiagonal(covariance: Matrix, lambda: number): Matrix {
  const shrunk = copy(covariance);
  const isDiagonal = (at: number): boolean => at % (covariance.rows + 1) === 0;
  const largest = shrunk.data.reduce((most, entry, at) => (isDiagonal(at) ? most : Math.max(most, Math.abs(entry))), 0);
  const factor = largest > lambda ? 1 - lambda / largest : 0;
  for (let at = 0; at < shrunk.data.length; at++) if (!isDiagonal(at)) shrunk.data[at] *= factor;
  return shrunk;
}

function precisionOf(estimate: Matrix, fits: readonly SparseFit[]): Matrix {
  const size = estimate.rows;
  const precision = zeros(size, size);
  fits.forEach(({ inputs, weights }, j) => {
    const explained = inputs.reduce((total, k, place) => total + weights[place] * estimate.data[j * size + k], 0);
    const pivot = 1 / (estimate.data[j * size + j] - explained);
    precision.data[j * size + j] = pivot;
    inputs.forEach((k, place) => {
      precision.data[j * size + k] -= (weights[place] * pivot) / 2;
      precision.data[k * size + j] -= (weights[place] * pivot) / 2;
    });
  });
  return precision;
}
