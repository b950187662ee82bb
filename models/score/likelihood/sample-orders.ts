/**
 * Gibbs sampling of orders, each with a chance proportional to exp(−cost / temperature). Training on the masks of
 * these orders gives every plausible order a fair hearing before the search settles on one.
 */
import { positionsIn } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { LocalScore } from '#src/scores/local-score.ts';
import { maskOf, type Regressor } from './regressors.ts';

export interface Sampling {
  readonly start: readonly number[];
  readonly sweeps: number;
  /** In the score's units. */
  readonly temperature: number;
}

/** An order after each sweep, as the position of each variable. A variable's parents are all its earlier neighbours. */
export async function sampleOrders(
  score: Pick<LocalScore, 'cost'>,
  regressors: readonly Pick<Regressor, 'neighbours'>[],
  { start, sweeps, temperature }: Sampling,
  context: Context,
): Promise<Float64Array[]> {
  const { random } = context;
  // Positions are real numbers, so that moving one variable leaves the others where they are.
  const positions = Float64Array.from(positionsIn(start));
  const readers = regressors.map((): number[] => []);
  for (const [variable, { neighbours }] of regressors.entries())
    for (const neighbour of neighbours) readers[neighbour].push(variable);

  const known = regressors.map(() => new Map<number, number>());
  const costOf = (variable: number): number => {
    const { neighbours } = regressors[variable];
    const isEarlier = (neighbour: number): boolean => positions[neighbour] < positions[variable];
    const mask = maskOf(neighbours, isEarlier);
    const cost = known[variable].get(mask) ?? score.cost(variable, neighbours.filter(isEarlier));
    known[variable].set(mask, cost);
    return cost;
  };

  /** Draws one of the gaps between the variables that it reads or is read by. Only those change its cost or theirs. */
  function move(variable: number): void {
    const others = [...new Set([...regressors[variable].neighbours, ...readers[variable]])];
    others.sort((a, b) => positions[a] - positions[b]);
    const ends = others.map((other) => positions[other]);
    const gaps = [ends[0] - 2, ...ends].map((low, gap) => (low + (ends[gap] ?? low + 2)) / 2);
    let ofOthers = 0;
    const costs = gaps.map((position, gap) => {
      if (gap > 0) ofOthers -= costOf(others[gap - 1]);
      positions[variable] = position;
      if (gap > 0) ofOthers += costOf(others[gap - 1]);
      return ofOthers + costOf(variable);
    });
    const least = Math.min(...costs);
    const weights = costs.map((cost) => Math.exp((least - cost) / temperature));
    let left = random.next() * sum(weights);
    let gap = 0;
    while (gap < gaps.length - 1 && left >= weights[gap]) left -= weights[gap++];
    const [low, high] = [ends[gap - 1] ?? ends[0] - 2, ends[gap] ?? ends[gap - 1] + 2];
    positions[variable] = random.uniform(low, high);
  }

  const samples: Float64Array[] = [];
  while (samples.length < sweeps) {
    for (const variable of random.permutation(positions.length)) {
      move(variable);
      await context.checkpoint();
    }
    samples.push(positions.slice());
  }
  return samples;
}
