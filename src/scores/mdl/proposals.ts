/** The parent sets worth a costly fit, given the best graph so far. In each list the likelier come first. */

import { MOST_COSTLY_PARENTS } from '#src/fit/local/location-scale-model.ts';
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import { range } from '#src/numeric/matrix.ts';
import { toggled } from '#src/scores/local-score.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import type { ParentSet } from './jobs.ts';
import type { MdlChooser } from './mdl-chooser.ts';

/** A variable with too many predecessors to try together is widened to this many parents. */
const WIDE_PARENTS = 6;
/** Moves that lose fewer nats than this may yet win once they have had a costly fit. */
export const REACH = 30;
const STAND_INS = 2;
/** The screen sees only a parent's main effect, so a guess this many nats short of the price is still followed up. */
const SLACK = 4.5;
const MOST_GROWN = 4;

/** Those that need a guess at which other variables would make good parents. */
export class Proposals {
  private readonly chooser: MdlChooser;
  private readonly knowledge: Knowledge | undefined;

  constructor(chooser: MdlChooser, knowledge: Knowledge | undefined) {
    this.chooser = chooser;
    this.knowledge = knowledge;
  }

  /** Several more predecessors at once, which finds causes that act only together. */
  widened({ order, families }: Arrangement): ParentSet[] {
    const size = isSmall(order) ? MOST_COSTLY_PARENTS : WIDE_PARENTS;
    return order.map((variable, place) => this.filled(families[variable], order.slice(0, place), size));
  }

  /** The family with the likeliest of `among` added, up to `size` parents. */
  filled({ variable, parents }: ParentSet, among: readonly number[], size = MOST_COSTLY_PARENTS): ParentSet {
    const added = this.further({ variable, parents }, among).slice(0, Math.max(0, size - parents.length));
    return { variable, parents: [...parents, ...added] };
  }

  /** Another parent in place of a weak one, which may only have stood in for it. */
  swapped({ order, families }: Arrangement): ParentSet[] {
    return families.flatMap(({ variable, parents, cost }) =>
      parents.flatMap((weak) => {
        const rest = toggled(parents, weak);
        if (this.chooser.cost(variable, rest) > cost + REACH) return [];
        const others = this.further({ variable, parents: rest }, order).filter((other) => other !== weak);
        return others.slice(0, STAND_INS).map((other) => ({ variable, parents: [...rest, other] }));
      }),
    );
  }

  /** Those of `among` that could be added, likeliest first. */
  private further({ variable, parents }: ParentSet, among: readonly number[]): number[] {
    const gains = this.chooser.score.guessGains(variable, parents);
    return among
      .filter((other) => !parents.includes(other) && isAllowed(this.knowledge, other, variable))
      .sort((a, b) => gains[b] - gains[a] || a - b);
  }
}

/** Whether a process can take all the other variables at once. */
export function isSmall(order: readonly number[]): boolean {
  return order.length <= MOST_COSTLY_PARENTS + 1;
}

/** One more parent, wherever a screen's guess at the gain is promising; the best guesses first. `gains` has a line for each family. */
export function grown(
  families: readonly ParentSet[],
  gains: readonly Float64Array[],
  knowledge?: Knowledge,
): ParentSet[] {
  return families
    .flatMap(({ variable, parents }, place) =>
      range(gains[place].length)
        .filter(
          (other) => gains[place][other] > -SLACK && !parents.includes(other) && isAllowed(knowledge, other, variable),
        )
        .sort((a, b) => gains[place][b] - gains[place][a])
        .slice(0, MOST_GROWN)
        .map((other) => ({ variable, parents: [...parents, other], gain: gains[place][other] })),
    )
    .sort((a, b) => b.gain - a.gain);
}

export function shrunk(families: readonly ParentSet[]): ParentSet[] {
  return families.flatMap(({ variable, parents }) =>
    parents.map((dropped) => ({ variable, parents: toggled(parents, dropped) })),
  );
}
