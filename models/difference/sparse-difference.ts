/**
 * A sparse Δ without either inverse: minimise ½·tr(Δ·A·Δ·B) − tr(Δ·(B − A)) + λ·Σ|Δ_ij| over symmetric Δ, for covariances
 * A and B (Yuan, Xi, Chen and Deng 2017). It stands in for the paper's linear program, which has p² unknowns.
 */
import { EspalierError } from '#src/errors.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { normalQuantile } from '#src/numeric/distributions.ts';
import { solveLasso } from '#src/numeric/lasso.ts';
import { addToDiagonal, diagonal, fromRows, type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { multiply, multiplyVector } from '#src/numeric/products.ts';
import { momentsOf } from '#src/table/moments.ts';
import { isSingular } from '#src/table/wide.ts';
import type { Conditions } from './conditions.ts';
import type { Difference, DifferenceEstimator } from './precision-layers.ts';

type Entry = [row: number, column: number];

const MOST_TESTS = 3000;
/** The exact lasso takes some seconds on this many entries. */
const MOST_ENTRIES = 500;
const FIRST_WORKING_SET = 8;

/** Just above the largest gap between two tables' correlations that chance gives. */
export function usualDifferenceLambda([a, b]: Conditions): number {
  return 2 * Math.sqrt(2 * Math.log(a.names.length) * (1 / a.rows + 1 / b.rows));
}

/** λ applies to columns of unit variance on average over the two conditions; the threshold, to the columns as they are. */
export function sparseDifference(
  conditions: Conditions,
  threshold: number | null,
  lambda: number,
  alpha: number,
): DifferenceEstimator {
  const critical = -normalQuantile(alpha / 2);
  const sampling = 1 / conditions[0].rows + 1 / conditions[1].rows;
  const covariances = conditions.map((data) => momentsOf(data).covariance);
  const size = covariances[0].rows;
  const [own, other] = covariances.map(diagonal);
  const spreads = own.map((variance, j) => Math.sqrt((variance + other[j]) / 2));
  const scaled = covariances.map((matrix) => {
    const data = matrix.data.map((entry, at) => entry / (spreads[Math.floor(at / size)] * spreads[at % size]));
    // With a singular covariance the objective can fall for ever.
    return addToDiagonal({ ...matrix, data }, conditions.some(isSingular) ? lambda / 4 : 0);
  });

  const on = (variables: readonly number[]): Difference => {
    const places = new Map(variables.map((variable, place) => [variable, place]));
    const [a, b] = scaled.map((matrix) => submatrix(matrix, variables));
    const fitted = fitSparseDifference(a, b, lambda);
    const { data } = threshold === null ? standardScores(a, b, fitted, sampling) : fitted;
    return {
      isZero(i, j) {
        const entry = Math.abs(data[(places.get(i) ?? 0) * variables.length + (places.get(j) ?? 0)]);
        return entry <= (threshold === null ? critical : threshold * spreads[i] * spreads[j]);
      },
      isZeroWithout: (i, j, removed) => on(variables.filter((variable) => !removed.includes(variable))).isZero(i, j),
    };
  };
  return { mostTests: MOST_TESTS, on };
}

/** An exact lasso on a growing set of entries. An unknown is the sum of an entry and its mirror image. */
export function fitSparseDifference(a: Matrix, b: Matrix, lambda: number): Matrix {
  const size = a.rows;
  const [x, y] = [a, b].map(reader);
  const working: Entry[] = [];
  const isWorking = new Uint8Array(size * size);
  const difference = zeros(size, size);
  for (let weights: Float64Array = new Float64Array(0); ; ) {
    const { data: fitted } = multiply(multiply(a, difference), b);
    const excess = ([i, j]: Entry): number =>
      Math.abs(y(i, j) - x(i, j) - (fitted[i * size + j] + fitted[j * size + i]) / 2) - lambda;
    const entering = range(size).flatMap((i) =>
      range(i + 1)
        .map((j): Entry => [i, j])
        .filter((pair) => !isWorking[i * size + pair[1]] && excess(pair) > 0),
    );
    if (entering.length === 0) return difference;
    if (weights.filter((weight) => weight !== 0).length > MOST_ENTRIES) {
      throw new EspalierError(
        'too-large',
        'The conditions differ in too many places for variant=sparse. Raise lambda, or use variant=joint.',
      );
    }
    for (const [i, j] of entering
      .sort((p, q) => excess(q) - excess(p))
      .slice(0, FIRST_WORKING_SET + working.length / 2)) {
      working.push([i, j]);
      isWorking[i * size + j] = 1;
    }

    const { gram, target } = normalEquations(a, b, working);
    const start = new Float64Array(working.length);
    start.set(weights);
    weights = solveLasso(gram, target, lambda, start);
    for (const [k, [i, j]] of working.entries())
      difference.data[i * size + j] = difference.data[j * size + i] = i === j ? weights[k] : weights[k] / 2;
  }
}

/**
 * The entries that the lasso kept, fitted again without the penalty, in standard errors. The diagonal entries of their
 * variables are fitted too: the lasso shrinks those to zero first, yet they alone tell a cause from its effect.
 */
function standardScores(a: Matrix, b: Matrix, sparse: Matrix, sampling: number): Matrix {
  const size = a.rows;
  const at = reader(sparse);
  const involved = range(size).filter((i) => range(size).some((j) => at(i, j) !== 0));
  const entries = involved.flatMap((i) =>
    involved.filter((j) => j === i || (j < i && at(i, j) !== 0)).map((j): Entry => [i, j]),
  );
  const scores = zeros(size, size);
  if (entries.length === 0) return scores;
  const { gram, target } = normalEquations(a, b, entries);
  // For Gaussian tables that differ little, the target's covariance is 2·sampling·gram.
  const inverse = inverseFromFactor(cholesky(gram));
  const [weights, variances] = [multiplyVector(inverse, target), diagonal(inverse)];
  for (const [k, [i, j]] of entries.entries())
    scores.data[i * size + j] = scores.data[j * size + i] = weights[k] / Math.sqrt(2 * sampling * variances[k]);
  return scores;
}

function normalEquations(a: Matrix, b: Matrix, entries: readonly Entry[]): { gram: Matrix; target: Float64Array } {
  const [x, y] = [a, b].map(reader);
  const gram = entries.map(([i, j]) =>
    entries.map(([k, l]) => (x(i, k) * y(j, l) + y(i, k) * x(j, l) + (x(i, l) * y(j, k) + y(i, l) * x(j, k))) / 4),
  );
  return { gram: fromRows(gram), target: Float64Array.from(entries, ([i, j]) => y(i, j) - x(i, j)) };
}

function reader({ cols, data }: Matrix): (i: number, j: number) => number {
  return (i, j) => data[i * cols + j];
}
