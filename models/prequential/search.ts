/**
 * Finds the DAG with the shortest code. Coding a family costs far more than searching among those already coded, so
 * each round finds the best graph of all the coded families, and then codes that graph's neighbours.
 */

import type { ParentSets } from '#src/graph/dag.ts';
import { equivalentReversals } from '#src/graph/equivalent.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { largestAffordableSize, subsetsOfSize } from '#src/numeric/subsets.ts';
import type { FamilyId } from '#src/scores/family-cache.ts';
import { toggled } from '#src/scores/local-score.ts';
import type { Problem } from '#src/scores/prequential/problem.ts';
import { type Arrangement, OrderSearch } from '#src/search/order-search.ts';
import { Incumbent } from '#src/search/subset-programs/choices.ts';
import { type Codebook, familiesIn } from './codebook.ts';

/**
 * Bounds on time. Every small family is coded at the start, up to this many networks, or this many rows counted, or
 * this many tables.
 */
const MOST_FIRST_FAMILIES = 500;
const MOST_COUNTING = 2e8;
const MOST_FIRST_TABLES = 100_000;
/** A restart only looks up coded families, so this many cost little beside one network. */
const RESTARTS = 30;

/** As many of the smallest families as can be afforded. Pairs find parents that do nothing alone. */
export function firstFamilies({ data, model }: Problem, maxParents: number): FamilyId[] {
  const size = data.names.length;
  const budget = model === 'tabular' ? Math.min(MOST_FIRST_TABLES, MOST_COUNTING / data.rows) : MOST_FIRST_FAMILIES;
  const largest = Math.max(1, largestAffordableSize(size - 1, budget / size));
  return range(largest + 1).flatMap((added) =>
    range(size).flatMap((variable) => {
      const required = data.knowledge?.required[variable] ?? [];
      if (added > 0 && required.length + added > maxParents) return [];
      const others = range(size).filter((other) => other !== variable && !required.includes(other));
      const sets = [...subsetsOfSize(others, added)];
      return sets.map((set) => ({ variable, parents: [...required, ...set].sort((a, b) => a - b) }));
    }),
  );
}

export async function climb(
  codebook: Codebook,
  { data }: Problem,
  maxParents: number,
  context: Context,
): Promise<Arrangement> {
  let order: readonly number[] = range(data.names.length);
  for (;;) {
    const search = new OrderSearch(new Incumbent(codebook.choices, order), data.knowledge);
    const best = await search.restart(await search.descend(search.arrange(order), context), RESTARTS, context);
    order = best.order;
    const neighbours = neighboursOf(best.families.map(({ parents }) => parents));
    if ((await codebook.learn(neighbours.filter(({ parents }) => parents.length <= maxParents))) === 0) return best;
  }
}

/** Each family with a parent more or fewer, cycles or not, and those of the equivalent graphs. */
function neighboursOf(graph: ParentSets): FamilyId[] {
  const near = graph.flatMap((parents, variable) =>
    range(graph.length).map((other) => ({ variable, parents: toggled(parents, other) })),
  );
  return [...near, ...equivalentReversals(graph).flatMap(({ parents }) => familiesIn(parents))];
}
