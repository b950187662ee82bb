/** The order of least held-out cost, by the core's local search. No network is trained here. */
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { LEAST_GAIN, type LocalScore, type ParentChooser } from '#src/scores/local-score.ts';
import { GrowShrink, type LinkedFamily } from '#src/search/grow-shrink.ts';
import { type Arrangement, cheapest, OrderSearch } from '#src/search/order-search.ts';
import type { OrderedGraph } from './regressors.ts';

/**
 * The restarts are this over the number of variables. A restart swaps a few variables and chooses all parents afresh,
 * which is cheap on a narrow table, and on a wide one costs much and changes little.
 */
const RESTARTS_TIMES_VARIABLES = 40;

/** Descends from each of `starts`, and restarts from the best. */
export async function searchOrder(
  score: LocalScore,
  starts: readonly OrderedGraph[],
  knowledge: Knowledge | undefined,
  context: Context,
): Promise<OrderedGraph> {
  const search = new OrderSearch(jointChooser(score, knowledge), knowledge);
  const descended: Arrangement<LinkedFamily>[] = [];
  for (const start of starts) {
    const families = start.parents.map((parents, variable) => ({ variable, parents, cost: 0 }));
    descended.push(await search.descend(await search.rearrange(start.order, context, families), context));
  }
  const best = await search.restart(cheapest(descended), Math.floor(RESTARTS_TIMES_VARIABLES / score.size), context);
  return { order: best.order, parents: best.families.map(({ parents }) => parents) };
}

/**
 * Grow-shrink adds one parent at a time, so it misses causes that act only together, as in a product. This also tries
 * all of a variable's earlier neighbours at once, and shrinks from there if that is better.
 */
function jointChooser(score: LocalScore, knowledge: Knowledge | undefined): ParentChooser<LinkedFamily> {
  const chooser = new GrowShrink(score, knowledge);
  const neighbours = Array.from({ length: score.size }, (_, variable) =>
    score.promising(variable, []).filter((other) => isAllowed(knowledge, other, variable)),
  );
  const orAll = (family: LinkedFamily, candidates: Uint8Array): LinkedFamily => {
    const { variable, parents } = family;
    const others = neighbours[variable].filter((other) => candidates[other] && !parents.includes(other));
    if (others.length < 2) return family;
    const all = chooser.family(
      variable,
      [...parents, ...others].sort((a, b) => a - b),
    );
    return all.cost < family.cost - LEAST_GAIN ? chooser.improve(all, candidates) : family;
  };
  return {
    work: 0,
    choose: (variable, candidates, from) => orAll(chooser.choose(variable, candidates, from), candidates),
    admit: (family, newcomer, candidates) =>
      neighbours[family.variable].includes(newcomer)
        ? orAll(chooser.admit(family, newcomer, candidates), candidates)
        : family,
    dismiss: (family, leaver, candidates) => chooser.dismiss(family, leaver, candidates),
  };
}
