/**
 * Local search over orders, after BOSS (Andrews et al. 2023) and FLOP (Wienöbst, Henckel and Weichwald 2026). An order
 * costs the sum of each variable's best parents among those before it. It works with any local score.
 */
import { type Knowledge, repairOrder } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import type { Random } from '#src/numeric/random.ts';
import { type Family, LEAST_GAIN, type ParentChooser, totalCost } from '#src/scores/local-score.ts';

export interface Arrangement<F extends Family = Family> {
  readonly order: readonly number[];
  /** By variable. */
  readonly families: readonly F[];
  readonly cost: number;
}

export class OrderSearch<F extends Family> {
  private readonly chooser: ParentChooser<F>;
  private readonly knowledge: Knowledge | undefined;
  private readonly precedes: readonly Set<number>[] | undefined;

  constructor(chooser: ParentChooser<F>, knowledge?: Knowledge) {
    this.chooser = chooser;
    this.knowledge = knowledge;
    this.precedes = knowledge?.earlier.map((earlier) => new Set(earlier));
  }

  /** Chooses each variable's parents under an order, which is first made to agree with the knowledge. */
  arrange(wanted: readonly number[]): Arrangement<F> {
    return arrangementOf([...this.choices(wanted)]);
  }

  /** The same for a slow score: it can be cancelled, and starts from the parents in `from`. */
  async rearrange(wanted: readonly number[], context: Context, from?: readonly Family[]): Promise<Arrangement<F>> {
    const chosen: F[] = [];
    for (const family of this.choices(wanted, from)) {
      chosen.push(family);
      await context.checkpoint();
    }
    return arrangementOf(chosen);
  }

  private *choices(wanted: readonly number[], from?: readonly Family[]): Generator<F> {
    const candidates = new Uint8Array(wanted.length);
    for (const variable of this.knowledge ? repairOrder(this.knowledge, wanted) : wanted) {
      yield this.chooser.choose(variable, candidates, from?.[variable].parents);
      candidates[variable] = 1;
    }
  }

  /** Moves each variable in turn to its best place, until no move helps or the chooser's work reaches `workLimit`. */
  async descend(
    start: Arrangement<F>,
    context: Context,
    workLimit = Number.POSITIVE_INFINITY,
  ): Promise<Arrangement<F>> {
    const order = [...start.order];
    const families = [...start.families];
    for (let unmoved = 0; unmoved < order.length; ) {
      for (const variable of [...order]) {
        await context.checkpoint();
        if (this.chooser.work > workLimit || context.outOfTime()) unmoved = order.length;
        if (unmoved >= order.length) break;
        unmoved = this.reinsert(order, families, variable) ? 0 : unmoved + 1;
      }
    }
    return { order, families, cost: totalCost(families) };
  }

  /** Descends again and again from the best order so far, shaken. */
  async restart(
    start: Arrangement<F>,
    restarts: number,
    context: Context,
    workLimit = Number.POSITIVE_INFINITY,
  ): Promise<Arrangement<F>> {
    let best = start;
    for (let run = 0; run < restarts && this.chooser.work < workLimit && !context.outOfTime(); run++) {
      const shaken = await this.rearrange(shake(best.order, context.random), context);
      const found = await this.descend(shaken, context, workLimit);
      // Ties are taken, so that the search drifts among equivalent orders.
      if (found.cost < best.cost + LEAST_GAIN) best = found;
    }
    return best;
  }

  /** Slides one variable through every place, and leaves it at the best. Says whether the cost fell. */
  private reinsert(order: number[], families: F[], variable: number): boolean {
    const place = order.indexOf(variable);
    const [left, right] = [this.slide(order, families, place, -1), this.slide(order, families, place, 1)];
    const best = right.change < left.change - LEAST_GAIN ? right : left;
    if (best.change > -LEAST_GAIN) return false;
    for (const family of best.changed) families[family.variable] = family;
    order.splice(place, 1);
    order.splice(best.place, 0, variable);
    return true;
  }

  /** Passing one neighbour changes the candidates of only those two variables, each by one. */
  private slide(order: readonly number[], families: readonly F[], from: number, step: 1 | -1) {
    const { chooser } = this;
    const variable = order[from];
    const candidates = new Uint8Array(order.length);
    for (let place = 0; place < from; place++) candidates[order[place]] = 1;
    const changed: F[] = [];
    let own = families[variable];
    let othersChange = 0;
    let best = { change: 0, place: from, own, count: 0 };
    for (let place = from + step; place >= 0 && place < order.length; place += step) {
      const other = order[place];
      if (step > 0 ? this.precedes?.[other].has(variable) : this.precedes?.[variable].has(other)) break;
      let passed: F;
      if (step > 0) {
        passed = chooser.dismiss(families[other], variable, candidates);
        candidates[other] = 1;
        own = chooser.admit(own, other, candidates);
      } else {
        candidates[other] = 0;
        own = chooser.dismiss(own, other, candidates);
        candidates[variable] = 1;
        passed = chooser.admit(families[other], variable, candidates);
        candidates[variable] = 0;
      }
      if (passed !== families[other]) changed.push(passed);
      othersChange += passed.cost - families[other].cost;
      const change = othersChange + own.cost - families[variable].cost;
      if (change < best.change - LEAST_GAIN) best = { change, place, own, count: changed.length };
    }
    return { change: best.change, place: best.place, changed: [...changed.slice(0, best.count), best.own] };
  }
}

function arrangementOf<F extends Family>(causesFirst: readonly F[]): Arrangement<F> {
  const families = causesFirst.toSorted((a, b) => a.variable - b.variable);
  return { order: causesFirst.map(({ variable }) => variable), families, cost: totalCost(families) };
}

/** About ln d random swaps. */
export function shake(order: readonly number[], random: Random): number[] {
  const shaken = [...order];
  for (let swaps = Math.max(1, Math.round(Math.log(order.length))); swaps > 0; swaps--) {
    const [a, b] = random.sample(order.length, 2);
    [shaken[a], shaken[b]] = [shaken[b], shaken[a]];
  }
  return shaken;
}

/** The first of the cheapest. */
export function cheapest<Item extends { readonly cost: number }>(items: readonly Item[]): Item {
  return items.reduce((best, item) => (item.cost < best.cost - LEAST_GAIN ? item : best));
}
