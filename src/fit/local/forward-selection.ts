/** Least squares by forward selection on cross-products: a pivoted Cholesky factorisation that stops when no term pays. */
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';

/** Products among some terms and, after them, some targets. */
export interface Regression {
  readonly rows: number;
  readonly terms: number;
  /** The first so many terms are always used. The very first is the constant. */
  readonly fixed: number;
  readonly width: number;
  readonly products: Float64Array;
}

export interface Selection {
  /** The terms used, in the order chosen. */
  readonly chosen: readonly number[];
  /** How many of them were not fixed. */
  readonly optional: number;
  /** For each chosen term, its row of the factor, over all terms and targets. */
  readonly factor: readonly Float64Array[];
  /** The sum of squares left. */
  readonly misfit: number;
}

/** A term that keeps less of its variance than this, beside those chosen, would only fit rounding. */
export const LEAST_NOVELTY = 1e-9;
/** Optional terms stop when there are this few rows for each term: the low end of the usual rule of thumb. */
const ROWS_PER_TERM = 5;

/** `mix` weighs the targets. An optional term must gain `price` nats. */
export function selectTerms(regression: Regression, mix: Float64Array, price: number): Selection {
  const { rows, terms, fixed, width, products } = regression;
  const covariances = new Float64Array(terms);
  const variances = new Float64Array(terms);
  const along = (line: Float64Array, start: number): number => {
    let total = 0;
    for (let t = 0; t < mix.length; t++) total += mix[t] * line[start + terms + t];
    return total;
  };
  for (let j = 0; j < terms; j++) {
    covariances[j] = along(products, j * width);
    variances[j] = products[j * width + j];
  }
  let misfit = 0;
  for (let t = 0; t < mix.length; t++) misfit += mix[t] * along(products, (terms + t) * width);

  const cholesky = new IncrementalCholesky(variances);
  const { pivots: chosen, rows: factor } = cholesky;
  const take = (term: number): void => {
    const explained = covariances[term] / Math.sqrt(variances[term]);
    const line = cholesky.add(term, products.slice(term * width, (term + 1) * width));
    for (let j = 0; j < terms; j++) covariances[j] -= line[j] * explained;
    misfit -= explained * explained;
  };

  const least = LEAST_NOVELTY * rows;
  for (let j = 0; j < fixed; j++) if (variances[j] > least) take(j);
  const taken = chosen.length;
  const neededShare = -Math.expm1((-2 * price) / rows);
  while (ROWS_PER_TERM * chosen.length < rows && misfit > least) {
    let best = -1;
    let bestGain = neededShare * misfit;
    for (let j = fixed; j < terms; j++) {
      if (variances[j] <= least || covariances[j] * covariances[j] <= bestGain * variances[j]) continue;
      best = j;
      bestGain = (covariances[j] * covariances[j]) / variances[j];
    }
    if (best < 0) break;
    take(best);
  }
  return { chosen, optional: chosen.length - taken, factor, misfit };
}

/** The least-squares weight of each chosen term. */
export function weightsOf(
  { terms }: Pick<Regression, 'terms'>,
  { chosen, factor }: Pick<Selection, 'chosen' | 'factor'>,
  mix: Float64Array,
): Float64Array {
  const weights = new Float64Array(chosen.length);
  for (let i = chosen.length - 1; i >= 0; i--) {
    const line = factor[i];
    let total = 0;
    for (let t = 0; t < mix.length; t++) total += mix[t] * line[terms + t];
    for (let later = i + 1; later < chosen.length; later++) total -= line[chosen[later]] * weights[later];
    weights[i] = total / line[chosen[i]];
  }
  return weights;
}

/** For each chosen term, how much the sum of squares would grow without it. */
export function lossesOf({ chosen, factor }: Selection, weights: Float64Array): Float64Array {
  const column = new Float64Array(chosen.length);
  return weights.map((weight, j) => {
    let inverse = 0;
    for (let i = j; i < chosen.length; i++) {
      let value = i === j ? 1 : 0;
      for (let p = j; p < i; p++) value -= factor[p][chosen[i]] * column[p];
      column[i] = value / factor[i][chosen[i]];
      inverse += column[i] * column[i];
    }
    return (weight * weight) / inverse;
  });
}
