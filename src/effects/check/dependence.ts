/**
 * A test of conditional independence for numbers and labels, after the generalised covariance measure of Shah and
 * Peters (2020): functions of the two variables are each regressed on the given ones, and their residuals should be
 * uncorrelated. Errors in the two regressions matter only through their product.
 *
 * Three views are tested: a straight line, any curve, and a change in the target's spread.
 */
import { MAX_CLASSES, poolLevels } from '#src/fit/encoding.ts';
import type { Variable } from '#src/fit/predictor.ts';
import { cholesky, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { chiSquareTail } from '#src/numeric/distributions.ts';
import { range, zeros } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import { dot, standardise, sum } from '#src/numeric/statistics.ts';
import { createResidualiser } from './residuals.ts';

/** Cosines of a number's rank, with up to this many half-waves. They are bounded, so no outlier decides a test. */
const WAVES = 5;
/** The line and the first two waves, which show a spread that rises, falls, or does so towards both ends. */
const SPREAD_FUNCTIONS = 3;
/** How the level of the test is shared between the views. A line is the commonest dependence, so it gets half. */
const SHARES = { line: 0.5, curve: 0.35, spread: 0.15 };
/** A function with less than this share of its variance left is fixed by the given variables, and shows nothing. */
const LEAST_LEFT = 1e-5;

export interface Dependence {
  /** The share of the target's remaining variation that the other variable explains, less what chance would. */
  readonly strength: number;
  readonly pValue: number;
}

/** The functions of a variable that the test uses, each of variance 1: the line and the waves, or indicators. */
export function functionsOf(variable: Variable): Float64Array[] {
  const { values, levels } = variable;
  if (levels > 0) {
    const { ranks, size } = poolLevels(variable, MAX_CLASSES);
    return range(size - 1).map((rank) => standardise(values.map((level) => Number(ranks[level] === rank))));
  }
  const shares = rankShares(values);
  const waves = range(WAVES).map((k) => shares.map((share) => Math.cos(Math.PI * (k + 1) * share)));
  return [values, ...waves].map(standardise);
}

/** Tests the target against other variables, each given as `functionsOf` it. */
export function dependenceTester(target: Variable, given: readonly Variable[]) {
  const rows = target.values.length;
  const { leverage, residualsOf } = createResidualiser(given, rows);
  const left = (columns: readonly Float64Array[]): Float64Array[] => orthonormal(residualsOf(columns));
  const means = left(target.levels > 0 ? functionsOf(target) : [standardise(target.values)]);
  // Rounded, so that residuals that differ only by rounding count as ties.
  const spreads =
    target.levels > 0
      ? []
      : left(means.map((mean) => standardise(rankShares(mean.map((value) => Math.fround(Math.abs(value)))))));
  const degrees = rows - sum(leverage);
  const inflation = leverage.map((own) => 1 / Math.sqrt(Math.max(1 - own, 0.01)));

  return (others: readonly (readonly Float64Array[])[], areNumbers: readonly boolean[]): Dependence[] => {
    const residuals = residualsOf(others.flat());
    return others.map(({ length }, k) => {
      const functions = orthonormal(residuals.splice(0, length));
      const test = (ofTarget: readonly Float64Array[], size: number): Dependence =>
        correlationTest(ofTarget, functions.slice(0, size), degrees, inflation);
      const views: [Dependence, number][] = [[test(means, length), SHARES.curve + (areNumbers[k] ? 0 : SHARES.line)]];
      if (areNumbers[k]) views.push([test(means, 1), SHARES.line]);
      if (spreads.length > 0) views.push([test(spreads, areNumbers[k] ? SPREAD_FUNCTIONS : length), SHARES.spread]);
      const total = sum(views.map(([, share]) => share));
      return {
        strength: Math.max(...views.map(([{ strength }]) => strength)),
        pValue: Math.min(1, ...views.map(([{ pValue }, share]) => (pValue * total) / share)),
      };
    });
  };
}

/**
 * Whether two sets of orthonormal residuals are correlated. The classical statistic fails when the noise varies, and
 * the robust one when a rare label never meets another, so the smaller of the two is taken.
 */
function correlationTest(
  ofTarget: readonly Float64Array[],
  ofOther: readonly Float64Array[],
  degrees: number,
  inflation: Float64Array,
): Dependence {
  const size = ofTarget.length * ofOther.length;
  if (size === 0 || degrees <= ofOther.length + 1) return { strength: 0, pValue: 1 };
  const pairs = ofTarget.flatMap((a) => ofOther.map((b) => [a, b]));
  const correlations = Float64Array.from(pairs, ([a, b]) => dot(a, b));
  const explained = dot(correlations, correlations);
  const strength = Math.max(0, (explained - size / degrees) / (1 - ofOther.length / degrees) / ofTarget.length);

  const products = zeros(size, inflation.length);
  pairs.forEach(([a, b], k) => {
    for (let i = 0; i < a.length; i++) products.data[k * a.length + i] = a[i] * b[i] * inflation[i];
  });
  const whitened = solveLowerInPlace(cholesky(gram(products, 'AAt')), correlations);
  return {
    strength: Math.min(1, strength),
    pValue: chiSquareTail(Math.min(degrees * explained, dot(whitened, whitened)), size),
  };
}

/** Gram–Schmidt in place, on residuals of columns that had variance 1. Those with nothing left are dropped. */
function orthonormal(columns: readonly Float64Array[]): Float64Array[] {
  const kept: Float64Array[] = [];
  for (const column of columns) {
    for (const other of kept) {
      const share = dot(column, other);
      for (let i = 0; i < column.length; i++) column[i] -= share * other[i];
    }
    const squares = dot(column, column);
    if (squares < LEAST_LEFT * column.length) continue;
    for (let i = 0, scale = 1 / Math.sqrt(squares); i < column.length; i++) column[i] *= scale;
    kept.push(column);
  }
  return kept;
}

/** The share of the values below each, with half of those equal to it. */
function rankShares(values: Float64Array): Float64Array {
  const sorted = values.slice().sort();
  const shares = new Map<number, number>();
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (end < sorted.length && sorted[end] === sorted[start]) end++;
    shares.set(sorted[start], (start + end) / 2 / sorted.length);
  }
  return values.map((value) => shares.get(value) ?? 0);
}
