/** Finds columns that are linear functions of others, exactly or within rounding, which no noise model can describe. */
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { addToDiagonal, copy, diagonal, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import { type Dataset, observedRows } from '../dataset.ts';
import { correlationOf, type Moments, measureMoments, momentsOf } from '../moments.ts';
import { recordingStep } from './precision.ts';

/** Σ weights·values is the same in every row. */
export interface Relation {
  readonly variables: readonly number[];
  readonly weights: readonly number[];
  readonly isExact: boolean;
}

/** A column is exactly dependent when the others leave less than this share of its variance unexplained. */
const UNEXPLAINED = 2e-12;
/** Keeps a singular matrix invertible, and is far below `UNEXPLAINED`. */
const RIDGE = 1e-14;
/** A column takes part in an exact dependence when its standardised coefficient is this large. */
const INVOLVED = 1e-6;
/** In a rounded one, when its coefficient is this many standard errors from zero. */
const SIGNIFICANT = 6;
/**
 * Coarse columns are within rounding of each other by chance, so the rounding may also be no more than this share of
 * the variance: that of whole percentages for a plain sum, and much less for any other weights.
 */
const MOST_ROUNDING = { sum: 0.02, other: 0.002 };
const SAME_WEIGHT = 0.05;
/** Fitted weights are a little off, which can put a row just outside what rounding allows. */
const SLACK = 1.15;
/** Rows beyond the number of columns, without which a close fit may be chance. */
const SPARE_ROWS = { exact: 2, rounded: 20 };

/** Calls `resolve` with each relation. That names the variable to set aside, which later relations then do without. */
export function findRelations(data: Dataset, resolve: (relation: Relation) => number): void {
  const left = new Set(range(data.names.length).filter((j) => data.types[j] !== 'categorical'));
  const steps = data.names.map((_, j) =>
    data.columns[j] && data.levels[j] === 0 ? recordingStep(data.columns[j], data.filled?.[j]) : 0,
  );
  const tryOut = (variables: readonly number[]): boolean => {
    const relation = variables.length > 1 && variables.every((j) => left.has(j)) && verify(data, variables, steps);
    return relation ? left.delete(resolve(relation)) : false;
  };
  for (const pair of closePairs(data, [...left])) tryOut(pair);
  // Relations that share a column hide each other until one is resolved.
  for (let found = true; found; ) {
    const { variables, moments } = wholePart(data, [...left]);
    if (variables.length < 3 || moments.rows < variables.length + SPARE_ROWS.exact) return;
    const sets = suspectSets(
      moments,
      variables.map((j) => steps[j]),
    );
    found = sets.filter((set) => tryOut(set.map((k) => variables[k]))).length > 0;
  }
}

function momentsAmong(data: Dataset, variables: readonly number[], rows: Int32Array): Moments {
  if (data.filled)
    return measureMoments(
      variables.map((j) => Float64Array.from(rows, (row) => data.columns[j][row])),
      rows.length,
    );
  const { means, covariance } = momentsOf(data);
  return {
    rows: data.rows,
    means: Float64Array.from(variables, (j) => means[j]),
    covariance: submatrix(covariance, variables),
  };
}

/** Pairs that may be copies. A gap holds its column's mean, and lowers a correlation by no more than the share of gaps allows. */
function closePairs(data: Dataset, variables: readonly number[]): number[][] {
  const { rows: size, data: correlation } = correlationOf(momentsOf(data));
  const shares = range(size).map((j) => (data.filled?.[j] ? observedRows(data, [j]).length / data.rows : 1));
  const isClose = (a: number, b: number): boolean =>
    Math.abs(correlation[a * size + b]) >
    (shares[a] * shares[b] === 1 ? 1 - MOST_ROUNDING.sum : 0.7 * shares[a] * shares[b]);
  return variables.flatMap((a, k) => variables.slice(0, k).flatMap((b) => (isClose(a, b) ? [[a, b]] : [])));
}

/** The moments of the rows without gaps, among as many of the fullest columns as leave enough such rows. */
function wholePart(data: Dataset, candidates: readonly number[]): { variables: readonly number[]; moments: Moments } {
  if (!data.filled) return { variables: candidates, moments: momentsAmong(data, candidates, new Int32Array(0)) };
  const sizes = new Map(candidates.map((j) => [j, observedRows(data, [j]).length]));
  const variables: number[] = [];
  let rows = observedRows(data, []);
  for (const j of candidates.toSorted((a, b) => (sizes.get(b) ?? 0) - (sizes.get(a) ?? 0))) {
    const mask = data.filled[j];
    const fewer = mask ? rows.filter((row) => !mask[row]) : rows;
    if (mask && fewer.length <= variables.length + SPARE_ROWS.rounded) continue;
    variables.push(j);
    rows = fewer;
  }
  return { variables, moments: momentsAmong(data, variables, rows) };
}

/** Sets of columns of which the first is explained by the rest about as well as their `steps` allow. */
function suspectSets(moments: Moments, steps: readonly number[]): number[][] {
  const size = steps.length;
  const correlation = correlationOf(moments);
  const { data: precision } = inverseFromFactor(cholesky(addToDiagonal(copy(correlation), RIDGE)));
  const unexplained = range(size).map((j) => 1 / precision[j * size + j]);
  // The ridge, or the larger one that the factor needed, shows through for a column with a small weight.
  const exact = exactSets(
    correlation,
    range(size).filter((j) => unexplained[j] < Math.sqrt(UNEXPLAINED)),
  );
  if (exact.length > 0) return exact;
  const rounding = diagonal(moments.covariance).map((variance, j) => steps[j] ** 2 / 12 / (variance || 1));
  const spare = moments.rows - size;
  return range(size)
    .filter((j) => unexplained[j] < MOST_ROUNDING.sum && spare >= SPARE_ROWS.rounded)
    .sort((a, b) => unexplained[a] - unexplained[b])
    .flatMap((j) => {
      const squaredPartial = (k: number): number => precision[j * size + k] ** 2 * unexplained[j] * unexplained[k];
      const others = range(size).filter(
        (k) => k !== j && spare * squaredPartial(k) > SIGNIFICANT ** 2 * (1 - squaredPartial(k)),
      );
      const expected = others.reduce(
        (sum, k) => sum + (precision[j * size + k] * unexplained[j]) ** 2 * rounding[k],
        rounding[j],
      );
      return unexplained[j] < 3 * expected + UNEXPLAINED ? [[j, ...others]] : [];
    });
}

/** Takes the suspects one by one, so that each set found has only one relation in it. */
function exactSets(correlation: Matrix, suspects: readonly number[]): number[][] {
  const basis: number[] = [];
  const factor: number[][] = [];
  return suspects.flatMap((j) => {
    const loadings: number[] = [];
    for (const [i, k] of basis.entries())
      loadings.push((correlation.data[j * correlation.rows + k] - dot(loadings, factor[i])) / factor[i][i]);
    const unexplained = 1 - dot(loadings, loadings);
    if (unexplained < UNEXPLAINED) {
      const weights = regress(correlation, j, basis);
      return [[j, ...basis.filter((_, i) => Math.abs(weights[i]) > INVOLVED)]];
    }
    basis.push(j);
    factor.push([...loadings, Math.sqrt(unexplained)]);
    return [];
  });
}

/** The relation of the first variable to the rest, if every row that has them all keeps to it. */
function verify(data: Dataset, variables: readonly number[], steps: readonly number[]): Relation | undefined {
  const rows = data.columns.length > 0 ? observedRows(data, variables) : new Int32Array(0);
  const { rows: size, means, covariance } = momentsAmong(data, variables, rows);
  const variances = diagonal(covariance);
  if (size < variables.length + (data.filled ? SPARE_ROWS.rounded / 2 : SPARE_ROWS.exact) || variances.includes(0))
    return undefined;
  const weights = [-1, ...regress(covariance, 0, range(variables.length).slice(1))];
  const largest = Math.max(...weights.map((weight, k) => weight ** 2 * variances[k]));
  const unexplained = -dot(weights, covariance.data) / largest;
  if (unexplained < UNEXPLAINED) return { variables, weights, isExact: true };

  const isSum = variables.length > 2 && weights.every((weight) => Math.abs(Math.abs(weight) - 1) < SAME_WEIGHT);
  if (unexplained > MOST_ROUNDING[isSum ? 'sum' : 'other'] || rows.length < variables.length + SPARE_ROWS.rounded)
    return undefined;
  const allowed = (SLACK / 2) * weights.reduce((sum, weight, k) => sum + Math.abs(weight) * steps[variables[k]], 0);
  const miss = (row: number): number =>
    weights.reduce((sum, weight, k) => sum + weight * (data.columns[variables[k]][row] - means[k]), 0);
  return rows.every((row) => Math.abs(miss(row)) <= allowed) ? { variables, weights, isExact: false } : undefined;
}
