/** Parents found by growing and shrinking a set (Margaritis and Thrun 1999), with every set met remembered. */
import { isAllowed, isRequired, type Knowledge } from '#src/graph/knowledge.ts';
import { FamilyCache } from '#src/scores/family-cache.ts';
import { type Family, LEAST_GAIN, type LocalScore, type ParentChooser, toggled } from '#src/scores/local-score.ts';

/** A search meets the same sets again and again, so each links to those one parent away. */
export interface LinkedFamily extends Family {
  links?: Map<number, LinkedFamily>;
  promising?: readonly number[];
  /** A better one with one parent fewer, or else itself. */
  shrunk?: LinkedFamily;
}

/** The memory is emptied when it holds about this many bytes. */
const MEMORY_LIMIT = 120e6;
const BYTES_PER_FAMILY = 400;
/** What a look-up and a new family cost, in the multiplications that take as long. */
const WORK_PER_STEP = 30;
const WORK_PER_FAMILY = 1500;

/** False for a column in a first tier whose members may not cause each other, such as a lagged copy. */
export function canHaveParents(knowledge: Knowledge | undefined, variable: number): boolean {
  if (!knowledge) return true;
  for (let other = 0; other < knowledge.size; other++) if (isAllowed(knowledge, other, variable)) return true;
  return false;
}

export class GrowShrink implements ParentChooser<LinkedFamily> {
  private readonly score: LocalScore;
  private readonly knowledge: Knowledge | undefined;
  private readonly known = new FamilyCache<LinkedFamily>(MEMORY_LIMIT, (family) => {
    family.links = undefined;
    family.shrunk = undefined;
  });
  private readonly pairs: (readonly (readonly [number, number])[])[] = [];
  private ownWork = 0;

  constructor(score: LocalScore, knowledge?: Knowledge) {
    this.score = score;
    this.knowledge = knowledge;
  }

  get work(): number {
    return this.ownWork + this.score.work;
  }

  choose(variable: number, candidates: Uint8Array, from: readonly number[] = []): LinkedFamily {
    const wanted = new Set([...(this.knowledge?.required[variable] ?? []), ...from]);
    const parents = [...wanted].filter((parent) => candidates[parent]).sort((a, b) => a - b);
    return this.improve(this.family(variable, parents), candidates);
  }

  admit(family: LinkedFamily, newcomer: number, candidates: Uint8Array): LinkedFamily {
    this.ownWork += WORK_PER_STEP;
    let grown = this.promising(family).includes(newcomer) ? this.toggle(family, newcomer) : family;
    if (!(grown.cost < family.cost - LEAST_GAIN)) grown = this.growByPair(family, candidates, newcomer);
    return grown === family ? family : this.improve(grown, candidates);
  }

  dismiss(family: LinkedFamily, leaver: number, candidates: Uint8Array): LinkedFamily {
    this.ownWork += WORK_PER_STEP;
    return family.parents.includes(leaver) ? this.improve(this.toggle(family, leaver), candidates) : family;
  }

  /** Grows and shrinks until no single change helps. */
  improve(start: LinkedFamily, candidates: Uint8Array): LinkedFamily {
    let family = start;
    for (;;) {
      const grown = this.grow(family, candidates);
      const shrunk = grown === family ? this.shrink(family) : grown;
      const next = shrunk === family ? this.growByPair(family, candidates) : shrunk;
      if (next === family) return family;
      family = next;
    }
  }

  /** The parents must be in rising order. */
  family(variable: number, parents: readonly number[]): LinkedFamily {
    let family = this.known.get(variable, parents);
    if (!family) {
      const cost = this.score.cost(variable, parents);
      family = { variable, parents, cost, links: undefined, promising: undefined, shrunk: undefined };
      this.known.set(variable, parents, family, BYTES_PER_FAMILY);
      this.ownWork += WORK_PER_FAMILY;
    }
    return family;
  }

  private grow(family: LinkedFamily, candidates: Uint8Array): LinkedFamily {
    this.ownWork += WORK_PER_STEP;
    for (const other of this.promising(family)) {
      if (!candidates[other]) continue;
      const grown = this.toggle(family, other);
      if (grown.cost < family.cost - LEAST_GAIN) return grown;
    }
    return family;
  }

  /** Adds two parents at once, one of them `newcomer` if that is given. */
  private growByPair(family: LinkedFamily, candidates: Uint8Array, newcomer?: number): LinkedFamily {
    const { variable, parents, cost } = family;
    this.pairs[variable] ??= this.score.pairs?.(variable) ?? [];
    for (const pair of this.pairs[variable]) {
      const isNew = (other: number) =>
        candidates[other] && !parents.includes(other) && isAllowed(this.knowledge, other, variable);
      if (!pair.includes(newcomer ?? pair[0]) || !pair.every(isNew)) continue;
      // The screen knows of the pair once one of the two is a parent.
      const half = this.toggle(family, pair[0]);
      const grown = this.promising(half).includes(pair[1]) ? this.toggle(half, pair[1]) : family;
      if (grown.cost < cost - LEAST_GAIN) return grown;
    }
    return family;
  }

  private shrink(family: LinkedFamily): LinkedFamily {
    if (family.shrunk) return family.shrunk;
    const { variable, parents, cost } = family;
    const dropped = this.score
      .doubtful(variable, parents)
      .find(
        (parent) =>
          !isRequired(this.knowledge, parent, variable) && this.toggle(family, parent).cost < cost - LEAST_GAIN,
      );
    family.shrunk = dropped === undefined ? family : this.toggle(family, dropped);
    return family.shrunk;
  }

  private toggle(family: LinkedFamily, other: number): LinkedFamily {
    let linked = family.links?.get(other);
    if (!linked) {
      linked = this.family(family.variable, toggled(family.parents, other));
      family.links ??= new Map();
      family.links.set(other, linked);
    }
    return linked;
  }

  private promising(family: LinkedFamily): readonly number[] {
    if (!family.promising) {
      const { variable, parents } = family;
      const all = canHaveParents(this.knowledge, variable) ? this.score.promising(variable, parents) : [];
      family.promising = this.knowledge ? all.filter((other) => isAllowed(this.knowledge, other, variable)) : all;
      this.known.charge(8 * family.promising.length);
    }
    return family.promising;
  }
}
