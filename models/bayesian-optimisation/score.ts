/** What DrBO minimises: a cost in nats, combined from one term for each variable and a price for each edge. */
import type { ParentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';

export interface Family {
  readonly variable: number;
  /** In rising order. */
  readonly parents: readonly number[];
}

export interface Score {
  /** For each variable, the rows in which it followed its own causes. */
  readonly rows: readonly number[];
  /** Whether the variables share one noise variance. */
  readonly pooled: boolean;
  /** Nats for each edge. */
  readonly price: number;
  /** Each family's term: twice its cost for a row, which for a regression is the log residual variance. */
  measure(families: readonly Family[], context: Context): number[] | Promise<number[]>;
}

export function bicPrice(data: Dataset): number {
  return Math.log(data.rows) / 2;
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

/** The cache starts again beyond this many families. The search has long left most of them behind. */
const MOST_REMEMBERED = 300_000;

/** Scores graphs, and measures each family only once. */
export class Scorer {
  private readonly known = new Map<string, number>();

  constructor(
    readonly score: Score,
    private readonly context: Context,
  ) {}

  async evaluate(graphs: readonly ParentSets[]): Promise<ScoredGraph[]> {
    if (this.known.size > MOST_REMEMBERED) this.known.clear();
    const missing = new Map<string, Family>();
    const keys = graphs.map((graph) =>
      graph.map((parents, variable) => {
        const key = String.fromCharCode(variable, ...parents);
        if (!this.known.has(key)) missing.set(key, { variable, parents });
        return key;
      }),
    );
    const measured = await this.score.measure([...missing.values()], this.context);
    for (const [index, key] of [...missing.keys()].entries()) this.known.set(key, measured[index]);
    return graphs.map((parents, index) => {
      const terms = keys[index].map((key) => this.known.get(key) as number);
      return { parents, terms, cost: combine(this.score, terms, sum(parents.map((set) => set.length))) };
    });
  }
}
