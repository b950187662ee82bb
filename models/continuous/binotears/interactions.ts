/** A variable's log-odds as a sum over products of its parents, in closed form (the paper's Algorithms 1 and 2). */
import { PRIOR_ROWS, type TableScore } from './table-score.ts';

export interface Interaction {
  /** Empty for the intercept. */
  readonly causes: readonly number[];
  readonly weight: number;
}

/** The prior's rows keep the log-odds of an empty cell finite. */
export function interactionsOf(score: TableScore, variable: number, parents: readonly number[]): Interaction[] {
  const table = score.table([variable, ...parents]);
  const prior = PRIOR_ROWS / table.length;
  const weights = new Float64Array(table.length / 2).map((_, set) =>
    Math.log((table[2 * set + 1] + prior) / (table[2 * set] + prior)),
  );
  // The Möbius transform: each product's weight is what its own subsets leave unexplained.
  for (let bit = 1; bit < weights.length; bit <<= 1) {
    for (let set = bit; set < weights.length; set = (set + 1) | bit) weights[set] -= weights[set ^ bit];
  }
  return Array.from(weights, (weight, set) => ({ causes: parents.filter((_, k) => (set >> k) & 1), weight })).sort(
    (a, b) => a.causes.length - b.causes.length,
  );
}
