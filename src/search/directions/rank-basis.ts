/** A column as a few orthonormal functions of its ranks, so that neither its scale nor a wild cell matters. */
import { MAX_CLASSES, poolLevels } from '#src/fit/encoding.ts';
import type { Variable } from '#src/fit/predictor.ts';
import { normalQuantile } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import { dot, mean } from '#src/numeric/statistics.ts';

export interface RankBasis {
  /** Each has mean 0 and length 1, and is orthogonal to the others. */
  readonly terms: readonly Float64Array[];
  /** How many of the first terms are the column itself: a number's normal scores, or all of a category's contrasts. */
  readonly linear: number;
}

/** Half-periods of the cosines that follow a number's normal scores: enough for a U, an S and a daily cycle. */
const HALF_PERIODS = [2, 3, 4];
/** A term that keeps less than this share of its length, once the earlier terms are taken out, is rounding. */
const LEAST_NEW_SHARE = 1e-4;

export function rankBasis(variable: Variable): RankBasis {
  const { values, levels } = variable;
  if (levels > 0) {
    const { ranks, size } = poolLevels(variable, MAX_CLASSES);
    const terms = orthonormalise(range(size).map((level) => values.map((value) => Number(ranks[value] === level))));
    return { terms, linear: terms.length };
  }
  const terms = orthonormalise(termsOfQuantiles(midQuantiles(values)));
  return { terms, linear: Math.min(1, terms.length) };
}

/** The normal scores and the cosines of values between 0 and 1. */
export function termsOfQuantiles(quantiles: Float64Array): Float64Array[] {
  const edge = 0.5 / quantiles.length;
  return [
    quantiles.map((quantile) => normalQuantile(Math.min(1 - edge, Math.max(edge, quantile)))),
    ...HALF_PERIODS.map((k) => quantiles.map((quantile) => Math.cos(Math.PI * k * quantile))),
  ];
}

/** Each value's share of the values below it, with ties at the middle of their run. */
function midQuantiles(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  const quantileOf = new Map<number, number>();
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (end < sorted.length && sorted[end] === sorted[start]) end++;
    quantileOf.set(sorted[start], (start + end) / (2 * sorted.length));
  }
  return values.map((value) => quantileOf.get(value) as number);
}

/** Gram-Schmidt on centred copies. A column that the earlier ones span is left out. */
export function orthonormalise(columns: readonly Float64Array[]): Float64Array[] {
  const terms: Float64Array[] = [];
  for (const column of columns) {
    const centre = mean(column);
    const term = column.map((value) => value - centre);
    for (const earlier of terms) {
      const overlap = dot(term, earlier);
      for (let i = 0; i < term.length; i++) term[i] -= overlap * earlier[i];
    }
    const length = Math.sqrt(dot(term, term));
    if (length > LEAST_NEW_SHARE * Math.sqrt(dot(column, column))) terms.push(term.map((value) => value / length));
  }
  return terms;
}
