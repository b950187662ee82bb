/** A quick guess, from cross-products alone, at the nats that each further parent would gain. */
import type { Design } from './design.ts';
import { ADDITIVE, parameterPrice, type Rung } from './models.ts';
import type { Products } from './products.ts';
import { LEAST_NOVELTY } from './selection.ts';

/** Something to be explained: its products with every term, and with itself. */
export interface Target {
  readonly covariances: Float64Array;
  square: number;
}

/** For each variable, what its terms would gain on the targets beside the terms in `used`, less their prices. Changes the targets. */
export function screenGains(
  design: Design,
  variable: number,
  products: Products,
  used: readonly number[],
  targets: readonly Target[],
  rung: Rung,
): Float64Array {
  const rows = design.variables[variable].rows.length;
  const least = LEAST_NOVELTY * rows;
  const variances = partialOut(products, used, targets, least);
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
    if (rung >= ADDITIVE) for (const term of curved) gains[other] += Math.max(0, gainOf(term) - termPrice);
  });
  return gains;
}

/** Takes the used terms out of the targets, and returns what is left of every term's variance. */
function partialOut(
  products: Products,
  used: readonly number[],
  targets: readonly Target[],
  least: number,
): Float64Array {
  const variances = products.squares().slice();
  const size = variances.length;
  const factor: Float64Array[] = [];
  for (const term of used) {
    if (variances[term] <= least) continue;
    const line = products.withTerms(term).slice();
    for (let p = 0; p < factor.length; p += 2) {
      const first = factor[p];
      const second = factor[p + 1] ?? first;
      const firstLoading = first[term];
      const secondLoading = p + 1 < factor.length ? second[term] : 0;
      for (let j = 0; j < size; j++) line[j] -= firstLoading * first[j] + secondLoading * second[j];
    }
    const scale = 1 / Math.sqrt(variances[term]);
    for (let j = 0; j < size; j++) {
      line[j] *= scale;
      variances[j] -= line[j] * line[j];
    }
    for (const target of targets) {
      const { covariances } = target;
      const explained = covariances[term] * scale;
      target.square -= explained * explained;
      for (let j = 0; j < size; j++) covariances[j] -= explained * line[j];
    }
    factor.push(line);
  }
  return variances;
}
