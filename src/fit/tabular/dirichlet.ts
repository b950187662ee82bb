import { logGamma } from '#src/numeric/distributions.ts';

/**
 * The negative log probability of some counts, with their table integrated out under a symmetric Dirichlet prior.
 * `counts` has `levels` entries for each setting of the parents. Settings that never occur may be left out.
 */
export function dirichletCost(counts: ArrayLike<number>, levels: number, pseudoCount: number): number {
  const [cellPrior, settingPrior] = [logGamma(pseudoCount), logGamma(levels * pseudoCount)];
  let cost = 0;
  for (let start = 0; start < counts.length; start += levels) {
    let total = 0;
    for (let cell = start; cell < start + levels; cell++) {
      if (counts[cell] === 0) continue;
      total += counts[cell];
      cost -= logGamma(counts[cell] + pseudoCount) - cellPrior;
    }
    if (total > 0) cost += logGamma(total + levels * pseudoCount) - settingPrior;
  }
  return cost;
}
