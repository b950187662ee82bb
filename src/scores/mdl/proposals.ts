/** The parent sets worth a costly fit, given the best graph so far. In each list the likelier come first. */

import { MOST_COSTLY_PARENTS } from '#src/fit/local/location-scale-model.ts';
import { edgesOf, positionsIn } from '#src/graph/dag.ts';
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import { range } from '#src/numeric/matrix.ts';
import { toggled } from '#src/scores/local-score.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import type { ParentSet } from './jobs.ts';
import type { MdlChooser } from './mdl-chooser.ts';
import { Reversals } from './reversals.ts';

/** A variable with too many predecessors to try together is widened to this many parents. */
const WIDE_PARENTS = 6;
/** Moves that lose fewer nats than this may yet win once they have had a costly fit. */
const REACH = 30;
const STAND_INS = 3;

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
    return order.map((variable, place) => {
      const { parents } = families[variable];
      const room = isSmall(order) ? order.length : Math.max(0, WIDE_PARENTS - parents.length);
      return {
        variable,
        parents: [...parents, ...this.further(families[variable], order.slice(0, place)).slice(0, room)],
      };
    });
  }

  /** The same, as if the variable came later in the order. */
  postponed({ order, families }: Arrangement): ParentSet[] {
    return order.flatMap((variable, place) => {
      const places = isSmall(order) ? range(order.length).slice(place + 1) : [place, order.length - 1];
      return places.map((last) => {
        const parents = [...families[variable].parents, ...this.further(families[variable], order.slice(0, last + 1))];
        return { variable, parents: parents.slice(0, MOST_COSTLY_PARENTS) };
      });
    });
  }

  /** One more parent, from each variable's `count` likeliest. */
  grown({ order, families }: Arrangement, count: number): ParentSet[] {
    const ranked = families.map((family) => this.further(family, order));
    return range(count).flatMap((rank) =>
      families.flatMap(({ variable, parents }) =>
        rank < ranked[variable].length ? { variable, parents: [...parents, ranked[variable][rank]] } : [],
      ),
    );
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

  /** What the closest graphs with an edge turned round need. */
  nearReversals(best: Arrangement): ParentSet[] {
    const reversed = new Reversals(best, this.chooser, this.knowledge);
    const families = edgesOf(best.families.map(({ parents }) => parents))
      .flatMap((edge) => reversed.of(edge))
      .filter(({ loss }) => loss < REACH)
      .sort((a, b) => a.loss - b.loss)
      .flatMap(({ changed }) => changed);
    return [...families, ...shrunk(families)];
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
function isSmall(order: readonly number[]): boolean {
  return order.length <= MOST_COSTLY_PARENTS + 1;
}

export function shrunk(families: readonly ParentSet[]): ParentSet[] {
  return families.flatMap(({ variable, parents }) =>
    parents.map((dropped) => ({ variable, parents: toggled(parents, dropped) })),
  );
}

/** What a variable needs as it moves ahead of its parents, or behind its children, one by one; and what they then need. */
export function slides({ order, families }: Arrangement): ParentSet[] {
  const positions = positionsIn(order);
  return families.flatMap(({ variable, parents }) => {
    const latestLast = parents.toSorted((a, b) => positions[a] - positions[b]);
    const children = order.filter((other) => families[other].parents.includes(variable));
    return [
      ...latestLast.slice(-1).map(() => latestLast.slice(0, -1)),
      ...children.slice(0, 1).map((child) => [...parents, child]),
    ].map((set) => ({ variable, parents: set }));
  });
}

/** What each edge's ends need when it is turned round, with and without each other's parents. */
export function reversals({ order, families }: Arrangement): ParentSet[] {
  const positions = positionsIn(order);
  return families.flatMap(({ variable, parents }) => {
    const children = order.filter((other) => families[other].parents.includes(variable));
    return [
      ...parents.map((parent) => parents.filter((other) => positions[other] < positions[parent])),
      ...children.map((_, last) => [...parents, ...children.slice(0, last + 1)]),
      ...children.map((child) => [...parents, child]),
      ...children.map((child) => [
        ...parents,
        child,
        ...families[child].parents.filter((other) => !children.includes(other)),
      ]),
      ...parents.map((parent) => [...parents.filter((other) => other !== parent), ...families[parent].parents]),
    ].map((set) => ({ variable, parents: set }));
  });
}
