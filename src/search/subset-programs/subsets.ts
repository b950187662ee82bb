/** The dynamic program over subsets (Silander and Myllymäki 2006): the best graph on a set ends in some best leaf. */
import type { Context } from '#src/method/context.ts';
import type { Family } from '#src/scores/local-score.ts';
import type { Choices, Solved } from './choices.ts';

/** The tables take 2^d·(2d + 9) bytes: 220 MB here. */
export const MOST_SUBSET_VARIABLES = 22;
const SETS_PER_CHECKPOINT = 2 ** 16;

/** Undefined at the time limit. */
export async function solveBySubsets(choices: Choices, context: Context): Promise<Solved | undefined> {
  const size = choices.length;
  const ranks: Int32Array[] = [];
  for (const [variable, families] of choices.entries()) {
    ranks.push(bestRanks(families, variable, size));
    context.progress({ stage: 'searching subsets', done: variable + 1, total: size + 1 });
    await context.checkpoint();
    if (context.outOfTime()) return undefined;
  }
  const costs = choices.map((families) =>
    Float64Array.from([...families.map((family) => family.cost), Number.POSITIVE_INFINITY]),
  );

  const best = new Float64Array(2 ** size);
  const leaves = new Uint8Array(2 ** size);
  for (let set = 1; set < best.length; set++) {
    let least = Number.POSITIVE_INFINITY;
    for (let left = set; left > 0; left &= left - 1) {
      const leaf = 31 - Math.clz32(left & -left);
      const cost = best[set ^ (1 << leaf)] + costs[leaf][ranks[leaf][withoutBit(set, leaf)]];
      if (cost >= least) continue;
      least = cost;
      leaves[set] = leaf;
    }
    best[set] = least;
    if (set % SETS_PER_CHECKPOINT === 0) await context.checkpoint();
  }

  const order: number[] = [];
  for (let set = best.length - 1; set > 0; set ^= 1 << leaves[set]) order.unshift(leaves[set]);
  return { order, lowerBound: best[best.length - 1] };
}

/** For each set of the other variables, the first family that lies within it. */
function bestRanks(families: readonly Family[], variable: number, size: number): Int32Array {
  const ranks = new Int32Array(2 ** (size - 1)).fill(families.length);
  for (let rank = families.length - 1; rank >= 0; rank--) {
    const set = families[rank].parents.reduce((bits, parent) => bits | (1 << parent), 0);
    ranks[withoutBit(set, variable)] = rank;
  }
  for (let bit = 1; bit < ranks.length; bit <<= 1) {
    for (let set = bit; set < ranks.length; set = (set + 1) | bit) {
      if (ranks[set ^ bit] < ranks[set]) ranks[set] = ranks[set ^ bit];
    }
  }
  return ranks;
}

/** Closes the gap that a bit leaves. */
function withoutBit(set: number, bit: number): number {
  return (set & ((1 << bit) - 1)) | ((set >>> (bit + 1)) << bit);
}
