/** What DrBO minimises: a cost in nats, combined from one term for each variable and a price for each edge. */

import type { ParentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { sum } from '#src/numeric/statistics.ts';
import { FamilyCache, type FamilyId } from '#src/scores/family-cache.ts';
import type { Dataset } from '#src/table/dataset.ts';

export interface Score {
  /** For each variable, the rows in which it followed its own causes. */
  readonly rows: readonly number[];
  /** Whether the variables share one noise variance. */
  readonly pooled: boolean;
  /** Nats for each edge. */
  readonly price: number;
  /** Each family's term: twice its cost for a row, which for a regression is the log residual variance. */
  measure(families: readonly FamilyId[], context: Context): number[] | Promise<number[]>;
}

export function ownRows(data: Dataset): number[] {
  return data.names.map((_, variable) => data.rows - sum(data.intervened?.[variable] ?? []));
}

export function combine({ rows, pooled, price }: Score, terms: ArrayLike<number>, edges: number): number {
  let total = 0;
  for (let i = 0; i < rows.length; i++) total += rows[i] * (pooled ? Math.exp(terms[i]) : terms[i]);
  return (pooled ? sum(rows) * Math.log(total / sum(rows)) : total) / 2 + price * edges;
}

/** A cheap function from the changes in `terms`, starting at `at`, and the edges gained, to the change in `combine`. */
export function changeOfCost({ rows, pooled, price }: Score, terms: readonly number[]) {
  const size = rows.length;
  const weights = Float64Array.from(rows, (count, i) => (pooled ? count * Math.exp(terms[i]) : count));
  const [allRows, allWeight] = [sum(rows), sum(weights)];
  return (changes: Float32Array, at: number, edgesGained: number): number => {
    let total = 0;
    for (let i = 0; i < size; i++) {
      const change = changes[at + i];
      if (change !== 0) total += weights[i] * (pooled ? Math.exp(change) - 1 : change);
    }
    return (pooled ? allRows * Math.log(1 + total / allWeight) : total) / 2 + price * edgesGained;
  };
}

export interface ScoredGraph {
  readonly parents: ParentSets;
  readonly terms: readonly number[];
  readonly cost: number;
}

/** Scores graphs, and measures each family only once. */
export class Scorer {
  private readonly known = new FamilyCache<number>();

  constructor(
    readonly score: Score,
    private readonly context: Context,
  ) {}

  async evaluate(graphs: readonly ParentSets[]): Promise<ScoredGraph[]> {
    const families = graphs.flatMap((graph) => graph.map((parents, variable) => ({ variable, parents })));
    const all = await this.known.getAll(families, (missing) => this.score.measure(missing, this.context));
    return graphs.map((parents, index) => {
      const terms = all.slice(index * parents.length, (index + 1) * parents.length);
      return { parents, terms, cost: combine(this.score, terms, sum(parents.map((set) => set.length))) };
    });
  }
}
