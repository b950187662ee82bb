/** A quick guess, from cross-products alone, at the nats that each further parent would gain. */
import { type CrossProducts, crossProductsOf } from '#src/fit/local/cross-products.ts';
import { LEAST_NOVELTY } from '#src/fit/local/forward-selection.ts';
import type { LocalFit, LocalProblem } from '#src/fit/local/model.ts';
import { DEPARTURE_PRICE, edgePrice, parameterPrice } from '#src/fit/local/prices.ts';
import { mixOf } from '#src/fit/local/regression.ts';
import { termProducts } from '#src/fit/local/row-passes.ts';
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { range } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

/** Something to be explained: its products with every term, and with itself. */
interface Target {
  readonly covariances: Float64Array;
  square: number;
}

/** For each variable, what its terms would gain beside those of the fit, less their prices. */
export function screenGains(problem: LocalProblem, fit: LocalFit): Float64Array {
  const { design, allowed } = problem;
  const rows = problem.target.rows.length;
  const least = LEAST_NOVELTY * rows;
  const targets = targetsOf(problem, fit);
  const variances = partialOut(crossProductsOf(problem), fit.terms, targets, least);
  problem.spend(design.terms.length * (20 + fit.terms.length * (2 + targets.length + fit.terms.length / 3)));
  const price = parameterPrice(rows);
  const gainOf = (term: number): number => {
    if (variances[term] <= least) return 0;
    let gain = 0;
    for (const { covariances, square } of targets) {
      if (square > least) gain += (covariances[term] * covariances[term]) / (variances[term] * square);
    }
    return (rows * gain) / 2;
  };
  // The guess should err towards yes, and a category's many contrasts seldom cost their full price.
  const termPrice = (price * (targets.length + 1)) / 2;
  const gains = new Float64Array(design.variables.length);
  design.variables.forEach(({ linear, curved }, other) => {
    for (const term of linear) gains[other] += gainOf(term) - termPrice;
    if (allowed.curves) for (const term of curved) gains[other] += Math.max(0, gainOf(term) - termPrice);
  });
  for (const { pair, products } of allowed.curves ? design.interactions : []) {
    const other = problem.parents.includes(pair[0]) ? pair[1] : pair[0];
    if (!problem.parents.some((parent) => pair.includes(parent))) continue;
    for (const { term } of products) gains[other] += Math.max(0, gainOf(term) - termPrice);
  }
  return gains;
}

/** The same for any fit, costly or not, from how high its rows lie in their distributions and how far out. Net of the edge. */
export function screenQuantiles(problem: LocalProblem, fit: LocalFit): Float64Array {
  const heights = fit
    .distribution()
    .rowQuantiles()
    .map((quantile) => quantile - 0.5);
  const [byMean, bySpread] = [heights, heights.map((height) => Math.abs(height) - 0.25)].map((values) =>
    screenGains(problem, { ...fit, residuals: () => [values] }),
  );
  return byMean.map((gain, other) => Math.max(gain, bySpread[other] - DEPARTURE_PRICE / 2) - edgePrice(problem.design));
}

/** What a fit explains: its own residuals, the variable's contrasts, or its transform. */
function targetsOf(problem: LocalProblem, { warp, residuals }: LocalFit): Target[] {
  const { terms, rows } = problem.design;
  if (residuals) {
    return residuals().map((values) => {
      problem.spend(rows * (60 + terms.length / 2));
      // On the scale of a standardised column, which is what tells a small variance from rounding.
      const scale = Math.sqrt(values.length / dot(values, values)) || 1;
      const covariances = termProducts(problem, range(terms.length), values).map((product) => product * scale);
      return { covariances, square: values.length };
    });
  }
  const products = crossProductsOf(problem);
  if (!warp) {
    return problem.target.linear.map((term) => ({
      covariances: products.withTerms(term).slice(),
      square: products.squares()[term],
    }));
  }
  const mix = mixOf(warp);
  const covariances = new Float64Array(problem.design.terms.length);
  for (let term = 0; term < covariances.length; term++) covariances[term] = dot(mix, products.withTargets(term));
  return [
    {
      covariances,
      square: dot(
        mix,
        products.amongTargets().map((line) => dot(mix, line)),
      ),
    },
  ];
}

/** Takes the used terms out of the targets, and returns what is left of every term's variance. */
function partialOut(
  products: CrossProducts,
  used: readonly number[],
  targets: readonly Target[],
  least: number,
): Float64Array {
  const variances = products.squares().slice();
  const size = variances.length;
  const factor = new IncrementalCholesky(variances);
  withWorkspace((workspace) => {
    const lines = workspace.float64(used.length * size);
    for (const [place, term] of used.entries()) {
      if (variances[term] <= least) continue;
      const scale = 1 / Math.sqrt(variances[term]);
      const line = lines.subarray(place * size, (place + 1) * size);
      line.set(products.withTerms(term));
      factor.add(term, line);
      for (const target of targets) {
        const { covariances } = target;
        const explained = covariances[term] * scale;
        target.square -= explained * explained;
        for (let j = 0; j < size; j++) covariances[j] -= explained * line[j];
      }
    }
  });
  return variances;
}
