/**
 * A sparse Δ without either inverse: minimise ½·tr(Δ·A·Δ·B) − tr(Δ·(B − A)) + λ·Σ|Δ_ij| over symmetric Δ, for covariances
 * A and B (Yuan, Xi, Chen and Deng 2017). It stands in for the paper's linear program, which has p² unknowns.
 */
import { EspalierError } from '../../src/errors.ts';
import { solveLasso } from '../../src/numeric/lasso.ts';
import { addToDiagonal, diagonal, fromRows, type Matrix, range, submatrix, zeros } from '../../src/numeric/matrix.ts';
import { multiply } from '../../src/numeric/products.ts';
import { momentsOf } from '../../src/table/moments.ts';
import { isSingular } from '../variance/wide.ts';
import type { Conditions } from './conditions.ts';
import type { Difference, DifferenceEstimator } from './precision-layers.ts';

const MOST_TESTS = 3000;
/** The exact lasso takes some seconds on this many entries. */
const MOST_ENTRIES = 500;
const FIRST_WORKING_SET = 8;
/** On the scale of correlations, a smaller entry is rounding. */
const ROUNDING = 1e-9;

/** Just above the largest gap between two tables' correlations that chance gives. */
export function usualDifferenceLambda([a, b]: Conditions): number {
  return 2 * Math.sqrt(2 * Math.log(a.names.length) * (1 / a.rows + 1 / b.rows));
}

/** λ applies to columns of unit variance on average over the two conditions; the threshold, to the columns as they are. */
export function sparseDifference(
  conditions: Conditions,
  threshold: number | null,
  lambda: number,
): DifferenceEstimator {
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
    const { data } = fitSparseDifference(submatrix(scaled[0], variables), submatrix(scaled[1], variables), lambda);
    return {
      isZero(i, j) {
        const entry = Math.abs(data[(places.get(i) ?? 0) * variables.length + (places.get(j) ?? 0)]);
        return entry <= (threshold === null ? ROUNDING : threshold * spreads[i] * spreads[j]);
      },
      isZeroWithout: (i, j, removed) => on(variables.filter((variable) => !removed.includes(variable))).isZero(i, j),
    };
  };
  return { mostTests: MOST_TESTS, on };
}

/** An exact lasso on a growing set of entries. An unknown is the sum of an entry and its mirror image. */
export function fitSparseDifference(a: Matrix, b: Matrix, lambda: number): Matrix {
  const size = a.rows;
  const [x, y] = [a, b].map(
    ({ data }) =>
      (i: number, j: number) =>
        data[i * size + j],
  );
  const working: [number, number][] = [];
  const isWorking = new Uint8Array(size * size);
  const difference = zeros(size, size);
  for (let weights: Float64Array = new Float64Array(0); ; ) {
    const { data: fitted } = multiply(multiply(a, difference), b);
    const excess = ([i, j]: [number, number]): number =>
      Math.abs(y(i, j) - x(i, j) - (fitted[i * size + j] + fitted[j * size + i]) / 2) - lambda;
    const entering = range(size).flatMap((i) =>
      range(i + 1)
        .map((j): [number, number] => [i, j])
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

    const gram = working.map(([i, j]) =>
      working.map(([k, l]) => (x(i, k) * y(j, l) + y(i, k) * x(j, l) + (x(i, l) * y(j, k) + y(i, l) * x(j, k))) / 4),
    );
    const start = new Float64Array(working.length);
    start.set(weights);
    weights = solveLasso(
      fromRows(gram),
      Float64Array.from(working, ([i, j]) => y(i, j) - x(i, j)),
      lambda,
      start,
    );
    for (const [k, [i, j]] of working.entries())
      difference.data[i * size + j] = difference.data[j * size + i] = i === j ? weights[k] : weights[k] / 2;
  }
}
