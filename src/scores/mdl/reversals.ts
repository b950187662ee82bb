/** For an edge, the graphs near the best one that have it the other way round. The least that they lose is the evidence for its direction. */
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, edgesOf, parentSets, positionsIn } from '#src/graph/dag.ts';
import { isAllowed, type Knowledge } from '#src/graph/knowledge.ts';
import { type Family, toggled } from '#src/scores/local-score.ts';
import type { Arrangement } from '#src/search/order-search.ts';
import type { MdlChooser } from './mdl-chooser.ts';

export interface Reversal {
  /** The families that differ from the best graph's. */
  readonly changed: readonly Family[];
  /** In nats. */
  readonly loss: number;
}

export class Reversals {
  private readonly best: Arrangement;
  private readonly chooser: MdlChooser;
  private readonly knowledge: Knowledge | undefined;
  private readonly positions: number[];
  /** Each variable's neighbours along edges that the graph's independences leave open. */
  private readonly open: number[][];

  constructor(best: Arrangement, chooser: MdlChooser, knowledge: Knowledge | undefined) {
    this.best = best;
    this.chooser = chooser;
    this.knowledge = knowledge;
    this.positions = positionsIn(best.order);
    const size = best.order.length;
    const open = markUndirected(size, edgesOf(best.families.map(({ parents }) => parents))).filter(
      (edge) => !edge.directed,
    );
    this.open = parentSets(size, [...open, ...open.map(({ from, to }) => ({ from: to, to: from }))]);
  }

  /** Those that the knowledge allows, closest first. */
  of(edge: Edge): Reversal[] {
    const reversals = this.reordered(edge);
    if (this.open[edge.from].includes(edge.to)) reversals.push(this.equivalent(edge));
    return this.ranked(reversals);
  }

  /**
   * A quick stand-in for `of`: the edge turned where it is, with and without its ends sharing their parents. No parents
   * are chosen again, and cycles are not looked for.
   */
  inPlace({ from, to }: Edge): Reversal[] {
    const [ofCause, ofEffect] = [this.best.families[from].parents, toggled(this.best.families[to].parents, from)];
    const shared = [...new Set([...ofCause, ...ofEffect])].sort((a, b) => a - b);
    const family = (variable: number, parents: readonly number[]): Family => ({
      variable,
      parents,
      cost: this.chooser.cost(variable, parents),
    });
    const variants = [
      [ofCause, ofEffect],
      [shared, shared],
    ];
    return this.ranked(variants.map(([cause, effect]) => [family(from, toggled(cause, to)), family(to, effect)]));
  }

  private ranked(reversals: readonly Family[][]): Reversal[] {
    return reversals
      .filter((changed) => changed.every((family) => this.obeysKnowledge(family)))
      .map((changed) => ({
        changed,
        loss: changed.reduce((total, { variable, cost }) => total + cost - this.best.families[variable].cost, 0),
      }))
      .sort((a, b) => a.loss - b.loss);
  }

  /** The effect moves just ahead of the cause, with the variables on paths between them either after both or before both. */
  private reordered({ from, to }: Edge): Family[][] {
    const { order, families } = this.best;
    const unaffected = new Uint8Array(order.length).fill(1);
    for (const variable of order) {
      if (variable === from || families[variable].parents.some((parent) => !unaffected[parent]))
        unaffected[variable] = 0;
    }
    const ancestors = new Set(families[to].parents);
    for (const ancestor of ancestors)
      for (const parent of families[ancestor].parents) if (!unaffected[parent]) ancestors.add(parent);
    const between = order.filter((variable) => ancestors.has(variable) && !unaffected[variable] && variable !== from);

    return (between.length > 0 ? [[], between] : [between]).map((ahead) => {
      const candidates = unaffected.slice();
      const changed: Family[] = [];
      for (const variable of [...ahead, to]) {
        const { parents } = families[variable];
        if (parents.includes(from)) changed.push(this.chooser.choose(variable, candidates, parents));
        candidates[variable] = 1;
      }
      const cause = this.chooser.choose(from, candidates, [...families[from].parents, to]);
      if (cause.parents.includes(to)) return [...changed, cause];
      const parents = toggled(cause.parents, to);
      return [
        ...changed,
        {
          variable: from,
          parents,
          cost: Math.min(this.chooser.cost(from, parents), cause.cost + this.chooser.idleEdgePrice),
        },
      ];
    });
  }

  /**
   * A graph with the same independences. Its open edges are directed by taking away, again and again, a variable
   * whose remaining neighbours are all adjacent (Dor and Tarsi 1992): the latest one, so that few edges turn.
   */
  private equivalent({ from, to }: Edge): Family[] {
    const { open, positions } = this;
    const component = new Set([from]);
    for (const variable of component) for (const neighbour of open[variable]) component.add(neighbour);
    const latestFirst = [...component].sort((a, b) => positions[b] - positions[a]);
    const neighboursOf = (variable: number): number[] => open[variable].filter((other) => component.has(other));
    const canBeLast = (variable: number): boolean => {
      if (!component.has(variable) || (variable === to && component.has(from))) return false;
      const neighbours = neighboursOf(variable);
      return neighbours.every((a) => neighbours.every((b) => a === b || open[a].includes(b)));
    };

    const changed: Family[] = [];
    for (let variable = latestFirst.find(canBeLast); variable !== undefined; variable = latestFirst.find(canBeLast)) {
      const before = this.best.families[variable].parents;
      const fixed = before.filter((parent) => !open[variable].includes(parent));
      const parents = [...fixed, ...neighboursOf(variable)].sort((a, b) => a - b);
      if (String(parents) !== String(before))
        changed.push({ variable, parents, cost: this.chooser.cost(variable, parents) });
      component.delete(variable);
    }
    return changed;
  }

  private obeysKnowledge({ variable, parents }: Family): boolean {
    const required = this.knowledge?.required[variable] ?? [];
    return (
      parents.every((parent) => isAllowed(this.knowledge, parent, variable)) &&
      required.every((parent) => parents.includes(parent))
    );
  }
}
