/**
 * The top-down order for wide tables: a variable's score is its least variance given any few of those placed.
 * Scores only fall, so each step scans just the subsets that hold the newest variable, and all the variables still to
 * place share each subset's Cholesky factor.
 */
import { type Knowledge, possibleRoots } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { diagonal, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { choose } from '#src/numeric/subsets.ts';
import { LEAST_PIVOT, type VarianceOrder } from './variance-orders.ts';

/** The conditional variances that a whole run works out. */
export function bestSubsetWork(size: number, subsetSize: number): number {
  let work = 0;
  for (let placed = 1; placed < size; placed++)
    work += choose(placed - 1, Math.min(subsetSize, placed) - 1) * (size - placed);
  return work;
}

export async function orderByBestSubset(
  covariance: Matrix,
  subsetSize: number,
  knowledge: Knowledge | undefined,
  context: Context,
): Promise<VarianceOrder> {
  const size = covariance.rows;
  const scan = new SubsetScan(covariance, Math.min(subsetSize, size));
  const { variables, scores } = scan;
  for (let place = 0; place < size; place++) {
    const allowed = new Set(possibleRoots(knowledge, variables.slice(place)));
    const places = range(size).filter((other) => allowed.has(variables[other]));
    scan.swap(place, places[argMin(places.map((other) => scores[other]))]);
    if (place === size - 1) break;

    const companions = context.outOfTime() ? 0 : Math.min(subsetSize - 1, place);
    scan.firstUnplaced = place + 1;
    scan.add(place, 0, companions);
    for (let next = companions - 1; companions > 0 && next < place; next++) {
      scan.extend(next, 1, companions - 1);
      await context.checkpoint();
    }
    context.progress({ stage: 'ordering', done: place + 1, total: size });
    await context.checkpoint();
  }
  return { order: variables, residualVariances: Array.from(scores, (score) => Math.max(0, score)) };
}

/** Works in places rather than variables, so that those still to place lie side by side. */
class SubsetScan {
  readonly variables: number[];
  readonly scores: Float64Array;
  firstUnplaced = 0;
  private readonly covariance: Matrix;
  /** For each member of the present subset, its row of the factor, and the variances left before it joined. */
  private readonly loadings: Float64Array[];
  private readonly variances: Float64Array[];

  constructor(covariance: Matrix, depth: number) {
    this.variables = range(covariance.rows);
    this.covariance = submatrix(covariance, this.variables);
    this.scores = diagonal(covariance);
    this.loadings = range(depth).map(() => new Float64Array(covariance.rows));
    this.variances = range(depth + 1).map(() => diagonal(covariance));
  }

  swap(a: number, b: number): void {
    const { rows: size, data } = this.covariance;
    const exchange = (values: Float64Array | number[], i: number, j: number): void => {
      [values[i], values[j]] = [values[j], values[i]];
    };
    for (const values of [this.variables, this.scores, this.variances[0]]) exchange(values, a, b);
    for (let k = 0; k < size; k++) exchange(data, a * size + k, b * size + k);
    for (let k = 0; k < size; k++) exchange(data, k * size + a, k * size + b);
  }

  /** Adds a member, then every choice of `missing` more from the places before it. */
  extend(member: number, depth: number, missing: number): void {
    this.add(member, depth, missing);
    for (let next = missing - 1; missing > 0 && next < member; next++) this.extend(next, depth + 1, missing - 1);
  }

  /** Conditions on one more member. If it is the last, lowers the scores. */
  add(member: number, depth: number, missing: number): void {
    const { rows: size, data } = this.covariance;
    const { scores } = this;
    const [row, before, after] = [this.loadings[depth], this.variances[depth], this.variances[depth + 1]];
    const start = missing > 0 ? 0 : this.firstUnplaced;
    for (let j = start; j < size; j++) row[j] = data[member * size + j];
    for (let level = 0; level < depth; level++) {
      const earlier = this.loadings[level];
      const loading = earlier[member];
      for (let j = start; j < size; j++) row[j] -= loading * earlier[j];
    }
    const scale = before[member] > LEAST_PIVOT * this.variances[0][member] ? 1 / Math.sqrt(before[member]) : 0;
    for (let j = start; j < size; j++) {
      const loading = row[j] * scale;
      const left = before[j] - loading * loading;
      if (missing > 0) {
        row[j] = loading;
        after[j] = left;
      } else if (left < scores[j]) scores[j] = left;
    }
  }
}
