import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { diagonal } from '#src/numeric/matrix.ts';
import type { Design, DesignVariable } from './design.ts';
import { LEAST_NOVELTY, weightsOf } from './forward-selection.ts';
import { parameterPrice } from './prices.ts';

/** Enough for the curves of a handful of neighbours. */
const MOST_TERMS = 30;

/**
 * The other variables' terms that best predict one of a variable's own, strongest first, by forward selection over the
 * whole table. They come from its Markov blanket, children included, so they serve only as a guide before any search.
 */
export function blanketTerms(
  { rows, gram }: Pick<Design, 'rows' | 'gram'>,
  { linear, curved }: DesignVariable,
  explained: number,
): { terms: number[]; weights: Float64Array } {
  const lineOf = (term: number): Float64Array => gram.data.slice(term * gram.cols, (term + 1) * gram.cols);
  const factor = new IncrementalCholesky(diagonal(gram));
  const { variances, pivots } = factor;
  const covariances = lineOf(explained);
  const [first, end] = [linear[0], linear[0] + linear.length + curved.length];
  const least = LEAST_NOVELTY * rows;
  for (let next = 0; next >= 0 && pivots.length < Math.min(MOST_TERMS, rows / 5); ) {
    const line = factor.add(next, lineOf(next));
    let bestGain = (2 * parameterPrice(rows) * Math.max(variances[explained], least)) / rows;
    next = -1;
    for (let term = 1; term < gram.cols; term++) {
      covariances[term] -= line[term] * line[explained];
      const gain =
        variances[term] > least && (term < first || term >= end) ? covariances[term] ** 2 / variances[term] : 0;
      if (gain > bestGain) [next, bestGain] = [term, gain];
    }
  }
  const weights = weightsOf({ terms: explained }, { chosen: pivots, factor: factor.rows }, Float64Array.of(1));
  return { terms: pivots, weights };
}
