import { logGamma } from '#src/numeric/distributions.ts';

const REMEMBERED_COUNTS = 256;
const MOST_STARTS = 2000;
const known = new Map<number, (count: number) => number>();

/**
 * The negative log probability of some counts, with their table integrated out under a symmetric Dirichlet prior.
 * `counts` has `levels` entries for each setting of the parents. Settings that never occur may be left out.
 */
export function dirichletCost(counts: ArrayLike<number>, levels: number, pseudoCount: number): number {
  const [ofCell, ofSetting] = [logRising(pseudoCount), logRising(levels * pseudoCount)];
  let cost = 0;
  for (let start = 0; start < counts.length; start += levels) {
    let total = 0;
    for (let cell = start; cell < start + levels; cell++) {
      if (counts[cell] === 0) continue;
      total += counts[cell];
      cost -= ofCell(counts[cell]);
    }
    if (total > 0) cost += ofSetting(total);
  }
  return cost;
}

/** ln Γ(start + count) − ln Γ(start). A search asks for the same few starts and small counts millions of times. */
function logRising(start: number): (count: number) => number {
  let rising = known.get(start);
  if (!rising) {
    if (known.size >= MOST_STARTS) known.clear();
    const [values, base] = [new Float64Array(REMEMBERED_COUNTS), logGamma(start)];
    rising = (count) => {
      if (count >= REMEMBERED_COUNTS) return logGamma(start + count) - base;
      values[count] ||= logGamma(start + count) - base;
      return values[count];
    };
    known.set(start, rising);
  }
  return rising;
}
