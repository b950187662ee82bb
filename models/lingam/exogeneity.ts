/**
 * How far a variable's residual on some parents is from being a source (Oh, Han and Park 2025, equation 3): its largest
 * dependence on a placed variable, or on an unplaced one's residual on those parents and the variable itself.
 */
import type { Context } from '#src/method/context.ts';
import { dependenceOn } from '#src/numeric/distance-covariance.ts';
import { range } from '#src/numeric/matrix.ts';
import { standardise } from '#src/numeric/statistics.ts';
import type { Family } from '#src/scores/local-score.ts';
import { projectOut, successiveResiduals } from './residuals.ts';

/** The statistic against each other variable, for those measured so far. */
type Statistics = Map<number, number>;

export class Exogeneity {
  readonly isPlaced: Uint8Array;
  private readonly columns: readonly Float64Array[];
  /** For each variable, by parent set. */
  private readonly measured: Map<string, Statistics>[];
  /** For each variable, all the others, with those that last showed dependence in front. */
  private readonly testOrder: number[][];

  constructor(columns: readonly Float64Array[]) {
    const variables = range(columns.length);
    this.columns = columns.map(standardise);
    this.isPlaced = new Uint8Array(columns.length);
    this.measured = variables.map(() => new Map());
    this.testOrder = variables.map((variable) => variables.filter((other) => other !== variable));
  }

  place(variable: number): void {
    this.isPlaced[variable] = 1;
    this.measured[variable].clear();
    // From now on the variable is tested as it is, no longer as a residual.
    for (const sets of this.measured) for (const statistics of sets.values()) statistics.delete(variable);
  }

  /** A lower bound that costs no test. */
  knownDependence(family: Family): number {
    return Math.max(0, ...this.statisticsOf(family).values());
  }

  /** The largest statistic, or the first one found above `bound`. */
  async dependence(family: Family, bound: number, context: Context): Promise<number> {
    const statistics = this.statisticsOf(family);
    const testOrder = this.testOrder[family.variable];
    let largest = this.knownDependence(family);
    if (largest > bound || statistics.size === testOrder.length) return largest;

    const basis = successiveResiduals(this.columns, [...family.parents, family.variable]);
    const measure = dependenceOn(basis[family.parents.length]);
    for (let place = 0; place < testOrder.length && largest <= bound; place++) {
      const other = testOrder[place];
      if (statistics.has(other)) continue;
      const column = this.columns[other];
      const { statistic } = measure(this.isPlaced[other] ? column : projectOut(column.slice(), basis));
      statistics.set(other, statistic);
      largest = Math.max(largest, statistic);
      if (statistic > bound) testOrder.unshift(...testOrder.splice(place, 1));
      await context.checkpoint();
    }
    return largest;
  }

  private statisticsOf({ variable, parents }: Family): Statistics {
    const statistics = this.measured[variable].get(parents.join()) ?? new Map();
    this.measured[variable].set(parents.join(), statistics);
    return statistics;
  }
}
