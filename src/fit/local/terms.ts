/** A variable as a cause: the columns that a regression on it may use. Each has mean 0 and variance 1. */

import { chooseTransform } from '#src/fit/density/transform.ts';
import { poolLevels } from '#src/fit/encoding.ts';
import type { Variable } from '#src/fit/predictor.ts';
import { range } from '#src/numeric/matrix.ts';
import { countDistinct, dot, quantileOfSorted, standardise, variance } from '#src/numeric/statistics.ts';

import type { Cells } from './cells.ts';

export interface Terms {
  /** Always used: a number itself, or a category's contrasts. */
  readonly linear: readonly Float32Array[];
  /** Used where they pay. */
  readonly curved: readonly Float32Array[];
}

/** The quantiles that the smoothed rank passes through. */
const RANK_KNOTS = [0.004, 0.03, 0.1, 0.27, 0.5, 0.73, 0.9, 0.97, 0.996];
/** A number with few values gets only the smoothest curves, since its indicators can do the rest. */
const DISCRETE_CURVES = 3;
/** A term that keeps less of its variance than this, beside the linear ones, is dropped. */
const LEAST_NOVELTY = 1e-6;

/** `mostCurved` is what the table's width leaves for each variable. */
export function termsOf(variable: Variable, cells: Cells, mostCurved: number): Terms {
  if (variable.levels > 2) return { linear: contrastsOf(variable), curved: [] };
  const values = Float64Array.from(Float32Array.from(standardise(variable.values)));
  // 9 curves for 1000 rows, and 14 for 20,000.
  const wanted = Math.min(mostCurved, Math.round(Math.log(values.length) * 1.6 - 2));
  const count = Math.min(
    cells.isDiscrete ? Math.min(wanted, DISCRETE_CURVES) : wanted,
    countDistinct(values, wanted + 2) - 2,
  );
  const curved = count > 0 ? curvesOf(values, count) : [];
  // With a term for each of its few values, a number can act as the category that it may stand for.
  const indicators = cells.isDiscrete && cells.levels > 3 ? range(Math.min(cells.levels, mostCurved - count)) : [];
  curved.push(...indicators.map((level) => Float64Array.from(cells.cells, (cell) => Number(cell === level))));
  return {
    linear: [Float32Array.from(values)],
    curved: curved.flatMap((curve) => beyond([values], curve)).map(single),
  };
}

const single = (values: Float64Array): Float32Array => Float32Array.from(values);

/** Orthogonal, and in order of the levels' counts, so that labels decide nothing. */
function contrastsOf(variable: Variable): Float32Array[] {
  const { ranks, size } = poolLevels(variable);
  const contrasts: Float64Array[] = [];
  for (let rank = 0; rank < Math.max(1, size - 1); rank++) {
    contrasts.push(
      ...beyond(
        contrasts,
        variable.values.map((level) => (ranks[level] === rank ? 1 : 0)),
      ),
    );
  }
  return contrasts.length > 0 ? contrasts.map(single) : [new Float32Array(variable.values.length)];
}

/**
 * The square, the column's own normalising transform, and cosines of its smoothed rank. Like a spline with knots at
 * quantiles, they bend where the rows are; unlike one, a smooth function needs only the first few.
 */
function curvesOf(values: Float64Array, count: number): Float64Array[] {
  const sorted = values.toSorted();
  const transform = chooseTransform(sorted);
  const curves = [values.map((value) => value * value), ...(transform.price > 0 ? [values.map(transform.apply)] : [])];
  const rank = smoothRank(values, sorted);
  const waves = range(Math.max(0, count - curves.length)).map((k) =>
    rank.map((share) => Math.cos(Math.PI * (k + 1) * share)),
  );
  return [...curves, ...waves].slice(0, count);
}

/** From 0 to 1, as a sum of logistic steps, one at each knot and as wide as the knots there are apart. */
function smoothRank(values: Float64Array, sorted: Float64Array): Float64Array {
  const distinct = [...new Set(RANK_KNOTS.map((share) => quantileOfSorted(sorted, share)))];
  const knots = distinct.length > 1 ? distinct : [sorted[0], sorted[sorted.length - 1]];
  const widths = knots.map((_, k) => {
    const [before, after] = [Math.max(0, k - 1), Math.min(knots.length - 1, k + 1)];
    return (knots[after] - knots[before]) / (after - before) / 2 || 1;
  });
  return values.map((value) => {
    let total = 0;
    for (let k = 0; k < knots.length; k++) total += 1 / (1 + Math.exp((knots[k] - value) / widths[k]));
    return total / knots.length;
  });
}

/** What is left of a column beside some orthonormal ones, standardised; nothing if it adds nothing. */
function beyond(basis: readonly Float64Array[], column: Float64Array): Float64Array[] {
  const left = standardise(column);
  for (const earlier of basis) {
    const loading = dot(earlier, left) / left.length;
    for (let i = 0; i < left.length; i++) left[i] -= loading * earlier[i];
  }
  return variance(left) > LEAST_NOVELTY ? [standardise(left)] : [];
}
