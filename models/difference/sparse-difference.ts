/** Δ from the lasso, for tables that may have more variables than rows. */

import { EspalierError } from '#src/errors.ts';
import { normalQuantile } from '#src/numeric/distributions.ts';
import { addToDiagonal, diagonal, type Matrix, submatrix } from '#src/numeric/matrix.ts';
import { momentsOf } from '#src/table/moments.ts';
import { isSingular } from '#src/table/wide.ts';
import type { Conditions } from './conditions.ts';
import { fitSparseDifference } from './d-trace.ts';
import { zScores } from './entry-tests.ts';
import type { Difference, DifferenceEstimator } from './precision-layers.ts';

/** The lassos of this many tests, and one lasso on this many entries, each take some seconds. */
const MOST_TESTS = 3000;
const MOST_ENTRIES = 500;
/**
 * The default λ is halved at most this often, and only while the lasso keeps at most this many entries. More entries
 * make pruning slow. Four halvings left a bias that cost accuracy on dense graphs of 10 variables.
 */
const MOST_HALVINGS = 8;
const USUAL_ENTRIES = 60;

/** λ applies to columns of unit variance on average over the two conditions; the threshold, to the columns as they are. */
export function sparseDifference(
  conditions: Conditions,
  threshold: number | null,
  givenLambda: number | null,
  alpha: number,
): DifferenceEstimator {
  const critical = -normalQuantile(alpha / 2);
  const covariances = conditions.map((data) => momentsOf(data).covariance);
  const size = covariances[0].rows;
  const [own, other] = covariances.map(diagonal);
  const spreads = own.map((variance, j) => Math.sqrt((variance + other[j]) / 2));
  const [{ rows: rowsA }, { rows: rowsB }] = conditions;
  // Just above the largest gap that chance leaves between the two tables' correlations.
  const chanceLambda = 2 * Math.sqrt(2 * Math.log(size) * (1 / rowsA + 1 / rowsB));
  const scaled = covariances.map((matrix) => {
    const data = matrix.data.map((entry, at) => entry / (spreads[Math.floor(at / size)] * spreads[at % size]));
    // With a singular covariance the objective can fall for ever.
    return addToDiagonal({ ...matrix, data }, conditions.some(isSingular) ? (givenLambda ?? chanceLambda) / 4 : 0);
  });
  const lambda = givenLambda ?? smallestAffordableLambda(scaled[0], scaled[1], chanceLambda);

  const on = (variables: readonly number[]): Difference => {
    const places = new Map(variables.map((variable, place) => [variable, place]));
    const [a, b] = scaled.map((matrix) => submatrix(matrix, variables));
    const fitted = fitSparseDifference(a, b, lambda, MOST_ENTRIES);
    if (!fitted) {
      throw new EspalierError(
        'too-large',
        'The conditions differ in too many places for variant=sparse. Raise lambda, or use variant=joint.',
      );
    }
    const { data } =
      threshold === null ? zScores({ matrix: a, rows: rowsA }, { matrix: b, rows: rowsB }, fitted) : fitted;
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

/**
 * The theory's λ suits nearly uncorrelated columns. Among correlated ones a real change moves the correlations far
 * less, and that λ hides it. The tests guard against false entries, so λ need only keep their number small.
 */
function smallestAffordableLambda(a: Matrix, b: Matrix, chanceLambda: number): number {
  let lambda = chanceLambda;
  for (let k = 0; k < MOST_HALVINGS && fitSparseDifference(a, b, lambda / 2, USUAL_ENTRIES); k++) lambda /= 2;
  return lambda;
}
