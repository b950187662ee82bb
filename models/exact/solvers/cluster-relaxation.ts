/**
 * The linear relaxation over parent sets: each variable spreads one unit over its families, under cluster constraints.
 * Rows and columns are both generated, so the program stays small however many families there are. The bound is worked
 * out here from the multipliers over all the families, so it holds whatever the solver's tolerances.
 */
import type { Context } from '#src/method/context.ts';
import type { LinearProgram, Meter, Optimum } from '#src/numeric/linear-program.ts';
import { type Family, LEAST_GAIN } from '#src/scores/local-score.ts';
import type { Choices } from '#src/search/subset-programs/choices.ts';
import { type Cluster, countsTowards, type Mixture } from './clusters.ts';

export interface Relaxed {
  readonly bound: number;
  readonly mixture: Mixture;
  /** Those with a positive multiplier. */
  readonly binding: readonly Cluster[];
  /** For each family, by how much choosing it would raise the bound. */
  readonly reducedCosts: readonly Float64Array[];
}

const NEGLIGIBLE = 1e-7;
const COLUMNS_PER_ROUND = 4;
const WORK_PER_PRICE = 0.012;
const WORK_PER_TERM = 0.1;
const WORK_PER_ADDITION = 25;

export class ClusterRelaxation {
  /** Each family's column. The first columns, one for each variable, are artificial ones without parents. */
  private readonly columns = new Map<Family, number>();
  private clusters: Cluster[] = [];
  private readonly program: LinearProgram;
  private readonly meter: Meter;
  private readonly least: readonly number[];

  /** The artificial columns keep the program feasible, at `artificialCost` above each variable's cheapest family. */
  constructor(program: LinearProgram, choices: Choices, artificialCost: number, meter: Meter) {
    this.program = program;
    this.meter = meter;
    this.least = choices.map(([cheapest]) => cheapest.cost);
    for (const _ of choices)
      program.addRow(1, 1, [[program.addColumn(artificialCost, 0, Number.POSITIVE_INFINITY), 1]]);
  }

  addFamily(family: Family): void {
    if (this.columns.has(family)) return;
    const { variable, parents, cost } = family;
    const rows = [variable];
    for (const [k, cluster] of this.clusters.entries())
      if (cluster.has[variable] && countsTowards(cluster, parents)) rows.push(this.least.length + k);
    const terms = rows.map((row) => [row, 1] as const);
    this.columns.set(family, this.program.addColumn(cost - this.least[variable], 0, Number.POSITIVE_INFINITY, terms));
    this.meter.work += WORK_PER_ADDITION + WORK_PER_TERM * this.clusters.length;
  }

  addCluster(cluster: Cluster): void {
    const columns = [...cluster.members];
    this.columns.forEach((column, { variable, parents }) => {
      if (cluster.has[variable] && countsTowards(cluster, parents)) columns.push(column);
    });
    const terms = columns.map((column) => [column, 1] as const);
    this.program.addRow(cluster.first, Number.POSITIVE_INFINITY, terms);
    this.clusters.push(cluster);
    this.meter.work += WORK_PER_ADDITION + WORK_PER_TERM * this.columns.size;
  }

  /** Adds families until none would help, or the bound reaches `enough`. Undefined if the solver gives no answer. */
  async solve(choices: Choices, enough: number, context: Context): Promise<Relaxed | undefined> {
    for (;;) {
      const optimum = await this.program.solve(context);
      if (typeof optimum === 'string') return undefined;
      const multipliers = optimum.duals.subarray(choices.length);
      const binding = this.clusters
        .map((cluster, k) => ({ cluster, multiplier: multipliers[k] }))
        .filter(({ multiplier }) => multiplier > NEGLIGIBLE);
      let bound = binding.reduce((total, { cluster, multiplier }) => total + cluster.first * multiplier, 0);
      const mixture = this.mixtureOf(optimum);
      const columnsBefore = this.columns.size;

      const reducedCosts = choices.map((families, variable) => {
        const costs = this.pricedCosts(
          families,
          binding.filter(({ cluster }) => cluster.has[variable]),
        );
        const cheapest = costs.reduce((a, b) => Math.min(a, b));
        const current = optimum.duals[variable] + this.least[variable];
        for (const k of lowest(costs, current - LEAST_GAIN, COLUMNS_PER_ROUND)) this.addFamily(families[k]);
        bound += cheapest;
        for (let k = 0; k < costs.length; k++) costs[k] -= cheapest;
        return costs;
      });
      if (this.columns.size > columnsBefore && bound < enough) continue;
      this.dropSlackClusters(optimum);
      return { bound, mixture, binding: binding.map(({ cluster }) => cluster), reducedCosts };
    }
  }

  private pricedCosts(
    families: readonly Family[],
    binding: readonly { cluster: Cluster; multiplier: number }[],
  ): Float64Array {
    const costs = new Float64Array(families.length);
    for (let k = 0; k < families.length; k++) {
      let { cost, parents } = families[k];
      for (const { cluster, multiplier } of binding) if (countsTowards(cluster, parents)) cost -= multiplier;
      costs[k] = cost;
    }
    this.meter.work += WORK_PER_PRICE * families.length * (binding.length + 3);
    return costs;
  }

  private mixtureOf({ values }: Optimum): Mixture {
    const mixture: { family: Family; share: number }[][] = this.least.map(() => []);
    this.columns.forEach((column, family) => {
      if (values[column] > NEGLIGIBLE) mixture[family.variable].push({ family, share: values[column] });
    });
    return mixture;
  }

  private dropSlackClusters({ activities }: Optimum): void {
    const size = this.least.length;
    const isSlack = this.clusters.map(({ first }, k) => activities[size + k] > first + 0.1);
    this.program.deleteRows(isSlack.flatMap((slack, k) => (slack ? [size + k] : [])));
    this.clusters = this.clusters.filter((_, k) => !isSlack[k]);
  }
}

/** The places of the few lowest values under a limit. */
function lowest(values: Float64Array, limit: number, most: number): number[] {
  const places: number[] = [];
  for (let k = 0, bar = limit; k < values.length; k++) {
    if (values[k] >= bar) continue;
    places.splice(places.findLastIndex((place) => values[place] <= values[k]) + 1, 0, k);
    if (places.length > most) places.pop();
    if (places.length === most) bar = values[places[most - 1]];
  }
  return places;
}
