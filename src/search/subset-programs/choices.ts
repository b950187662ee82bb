/** The problem that every solver takes: pick one listed family for each variable, without a cycle, at the least cost. */
import { strongComponents } from '#src/graph/components.ts';
import { positionsIn } from '#src/graph/dag.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import { type Family, type ParentChooser, totalCost } from '#src/scores/local-score.ts';
import { type Arrangement, OrderSearch } from '../order-search.ts';

/** Each variable's families, cheapest first. One of them has only the parents that all of them have. */
export type Choices = readonly (readonly Family[])[];

export interface Solved {
  readonly order: readonly number[];
  readonly lowerBound: number;
}

export function cheapestFirst(families: readonly Family[]): Family[] {
  return families.toSorted((a, b) => a.cost - b.cost || a.parents.length - b.parents.length);
}

/** The optimum if cycles were allowed. */
export function boundWithCycles(choices: Choices): number {
  return totalCost(choices.map(([cheapest]) => cheapest));
}

export function possibleParents(choices: Choices): number[][] {
  return choices.map((families) => {
    const found = new Set<number>();
    for (const { parents } of families) for (const parent of parents) found.add(parent);
    return [...found];
  });
}

/** The groups of variables that could share a cycle, causes first, each as a problem of its own. */
export function splitChoices(choices: Choices): { variables: number[]; choices: Choices }[] {
  const components = strongComponents(possibleParents(choices));
  if (components.length === 1) return [{ variables: components[0], choices }];
  return components.map((variables) => {
    const places = new Map(variables.map((variable, place) => [variable, place]));
    const within = variables.map((original, variable) => {
      const distinct = new Map<string, Family>();
      for (const family of choices[original]) {
        const parents = family.parents.flatMap((parent) => places.get(parent) ?? []);
        if (!distinct.has(String(parents))) distinct.set(String(parents), { variable, parents, cost: family.cost });
      }
      return [...distinct.values()];
    });
    return { variables, choices: within };
  });
}

/** Each variable's cheapest family among those that an order allows. */
export function familiesUnder(choices: Choices, order: readonly number[]): Family[] {
  const positions = positionsIn(order);
  return choices.flatMap(
    (families, child) => families.find(({ parents }) => parents.every((j) => positions[j] < positions[child])) ?? [],
  );
}

/**
 * Drops the families that cannot be in a graph cheaper than that of `order`. A family's parents must each do without its
 * child, so it is charged their losses too. That spares the solvers a hub's countless sets of its own children.
 */
export function pruneByBound(choices: Choices, order: readonly number[]): Choices {
  const known = familiesUnder(choices, order);
  const room = totalCost(known) - boundWithCycles(choices);
  const losses = choices.map((families) => {
    const [cheapest] = families;
    const costWithout = (parent: number): number =>
      families.find(({ parents }) => !parents.includes(parent))?.cost ?? Number.POSITIVE_INFINITY;
    return new Map(cheapest.parents.map((parent) => [parent, costWithout(parent) - cheapest.cost]));
  });
  return choices.map((families, child) => {
    const needed = [known[child], smallestOf(families)];
    const excess = ({ parents, cost }: Family): number =>
      parents.reduce((total, parent) => total + (losses[parent].get(child) ?? 0), cost - families[0].cost);
    return families.filter((family) => excess(family) < room || needed.includes(family));
  });
}

function smallestOf(families: readonly Family[]): Family {
  return families.reduce((a, b) => (b.parents.length < a.parents.length ? b : a));
}

/** Keeps the best order met, and improves those that it is offered by local search. */
export class Incumbent implements ParentChooser {
  work = 0;
  best: Arrangement;
  readonly search: OrderSearch<Family>;
  private readonly choices: Choices;

  constructor(choices: Choices, start: readonly number[]) {
    this.choices = choices;
    const earlier = choices.map((families) => smallestOf(families).parents);
    const knowledge: Knowledge = { size: choices.length, forbidden: new Uint8Array(0), required: earlier, earlier };
    this.search = new OrderSearch(this, earlier.some((set) => set.length > 0) ? knowledge : undefined);
    this.best = this.search.arrange(start);
  }

  offer(found: Arrangement): void {
    if (found.cost < this.best.cost) this.best = found;
  }

  choose(variable: number, candidates: Uint8Array): Family {
    const families = this.choices[variable];
    let place = 0;
    for (; place < families.length - 1; place++) {
      const { parents } = families[place];
      let allowed = 0;
      while (allowed < parents.length && candidates[parents[allowed]]) allowed++;
      if (allowed === parents.length) break;
    }
    this.work += place + 1;
    return families[place];
  }

  admit(family: Family, _newcomer: number, candidates: Uint8Array): Family {
    return this.choose(family.variable, candidates);
  }

  dismiss(family: Family, leaver: number, candidates: Uint8Array): Family {
    return family.parents.includes(leaver) ? this.choose(family.variable, candidates) : family;
  }
}
