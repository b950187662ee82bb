/**
 * The cost of a binary variable given its parents and all their interactions, which is a table of probabilities. The
 * prior is BDeu (Heckerman, Geiger and Chickering 1995), under which a family costs what its variables do together,
 * less what the parents do. So equivalent graphs tie, and one figure for each set of variables serves every family.
 */

import { type Edge, sortedParents } from '#src/graph/dag.ts';
import { logGamma } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { FamilyCache } from '#src/scores/family-cache.ts';
import { type LocalScore, toggled } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { patternsOf } from '../shared/logistic-model.ts';

/** BDeu's equivalent sample size. Common choices run from 1 to 10. */
export const PRIOR_ROWS = 4;
/** The costs of counts below this are kept, since nearly all the cells of a large table have such a count. */
const SMALL_COUNT = 256;
const MOST_REMEMBERED_SETS = 1_000_000;

export class TableScore implements LocalScore {
  readonly size: number;
  work = 0;
  private readonly columns: readonly Uint8Array[];
  /** The rows that have each pattern. */
  private readonly counts: Int32Array;
  private readonly known = new FamilyCache<number>(MOST_REMEMBERED_SETS);
  private readonly smallCosts: Float64Array[] = [];

  constructor(data: Dataset) {
    const { columns, shares } = patternsOf(data);
    this.size = columns.length;
    this.columns = columns;
    this.counts = Int32Array.from(shares, (share) => Math.round(share * data.rows));
  }

  cost(variable: number, parents: readonly number[]): number {
    return this.setCost(toggled(parents, variable)) - this.setCost(parents);
  }

  graphCost(edges: readonly Edge[]): number {
    return sum(sortedParents(this.size, edges).map((parents, variable) => this.cost(variable, parents)));
  }

  promising(variable: number, parents: readonly number[]): number[] {
    const others = range(this.size).filter((other) => other !== variable && !parents.includes(other));
    return this.improvements(variable, parents, others);
  }

  doubtful(variable: number, parents: readonly number[]): number[] {
    return this.improvements(variable, parents, parents);
  }

  /** The counts of all the settings of some variables. The first variable is the lowest bit of a cell's place. */
  table(variables: readonly number[]): Int32Array {
    const table = new Int32Array(2 ** variables.length);
    for (const [pattern, count] of this.counts.entries()) {
      table[variables.reduce((cell, variable, bit) => cell | (this.columns[variable][pattern] << bit), 0)] += count;
    }
    return table;
  }

  /** In nats, up to a constant, for a table over `width` variables. Empty cells may be left out. */
  tableCost(table: Int32Array, width: number): number {
    const prior = PRIOR_ROWS / 2 ** width;
    const empty = logGamma(prior);
    this.smallCosts[width] ??= Float64Array.from(range(SMALL_COUNT), (count) => empty - logGamma(count + prior));
    const small = this.smallCosts[width];
    let cost = 0;
    for (let cell = 0; cell < table.length; cell++) {
      cost += table[cell] < SMALL_COUNT ? small[table[cell]] : empty - logGamma(table[cell] + prior);
    }
    return cost;
  }

  /** Those of `others` that lower the cost by joining or leaving the parents, best first. */
  private improvements(variable: number, parents: readonly number[], others: readonly number[]): number[] {
    const costs = others.map((other) => this.cost(variable, toggled(parents, other)));
    const present = this.cost(variable, parents);
    return range(others.length)
      .filter((place) => costs[place] < present)
      .sort((a, b) => costs[a] - costs[b])
      .map((place) => others[place]);
  }

  private setCost(variables: readonly number[]): number {
    // A set's cost belongs to no one variable, so all are filed under the first.
    return (
      this.known.get(0, variables) ??
      this.known.set(0, variables, this.tableCost(this.occupiedCells(variables), variables.length))
    );
  }

  /** Numbers only the settings that occur, so any number of variables fits. */
  private occupiedCells(variables: readonly number[]): Int32Array {
    const { counts } = this;
    const cells = new Int32Array(counts.length);
    let occupied = 1;
    for (const variable of variables) {
      const [column, renumbered] = [this.columns[variable], new Int32Array(2 * occupied)];
      occupied = 0;
      for (let pattern = 0; pattern < cells.length; pattern++) {
        const split = 2 * cells[pattern] + column[pattern];
        if (renumbered[split] === 0) renumbered[split] = ++occupied;
        cells[pattern] = renumbered[split] - 1;
      }
    }
    this.work += variables.length * cells.length;
    const table = new Int32Array(occupied);
    for (let pattern = 0; pattern < cells.length; pattern++) table[cells[pattern]] += counts[pattern];
    return table;
  }
}
