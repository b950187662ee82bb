/**
 * The cost of a variable's parents: the negative Gaussian log-likelihood of its residuals on held-out rows, which is
 * n/2 · ln(mean squared residual) but for a constant. With additive Gaussian noise, the true order has the least sum of
 * these (Bühlmann, Peters and Ernest 2014).
 */
import type { Workspace } from '#src/numeric/workspace.ts';
import type { LocalScore } from '#src/scores/local-score.ts';
import type { FoldedRows } from './folds.ts';
import { maskOf, type Regressor, RegressorRunner } from './regressors.ts';

/** In nats. It keeps out parents that help by chance. On simulated tables, prices from 1 to 6 gave the same orders. */
const PARENT_PENALTY = 3;

/** Near the rounding error of single precision. It keeps the logarithm finite. */
const LEAST_MEAN_SQUARE = 1e-12;

export class HeldOutScore implements LocalScore {
  readonly size: number;
  readonly work = 0;
  readonly rows: FoldedRows;
  private readonly regressors: readonly Regressor[];
  private readonly runner: RegressorRunner;
  private readonly scratch: Float32Array;

  /** Fold f of `rows` is predicted by each regressor's network f, or in turn if there are fewer networks than folds. */
  constructor(workspace: Workspace, regressors: readonly Regressor[], rows: FoldedRows) {
    this.size = regressors.length;
    this.regressors = regressors;
    this.rows = rows;
    this.runner = new RegressorRunner(workspace, rows.columns, regressors[0].neighbours.length);
    this.scratch = new Float32Array(rows.columns[0].length);
  }

  /** Only neighbours can be seen, so any other parent, such as one that knowledge requires, changes nothing. */
  residuals(
    variable: number,
    parents: readonly number[],
    out: Float32Array = new Float32Array(this.scratch.length),
  ): Float32Array {
    const { neighbours, weights } = this.regressors[variable];
    const { columns, bounds } = this.rows;
    const mask = maskOf(neighbours, (neighbour) => parents.includes(neighbour));
    // With no parent, the best prediction is known exactly: the mean.
    if (mask === 0) out.fill(0);
    for (let fold = 0; fold < bounds.length - 1 && mask !== 0; fold++) {
      this.runner.load(neighbours, weights[fold % weights.length]);
      this.runner.predict(mask, bounds[fold], bounds[fold + 1], [out]);
    }
    const values = columns[variable];
    for (let row = 0; row < out.length; row++) out[row] = values[row] - out[row];
    return out;
  }

  cost(variable: number, parents: readonly number[]): number {
    const { scratch } = this;
    this.residuals(variable, parents, scratch);
    let sumOfSquares = 0;
    for (let row = 0; row < scratch.length; row++) sumOfSquares += scratch[row] * scratch[row];
    const meanSquare = sumOfSquares / scratch.length + LEAST_MEAN_SQUARE;
    return (scratch.length / 2) * Math.log(meanSquare) + PARENT_PENALTY * parents.length;
  }

  promising(variable: number, parents: readonly number[]): number[] {
    return this.regressors[variable].neighbours.filter((neighbour) => !parents.includes(neighbour));
  }

  doubtful(_variable: number, parents: readonly number[]): readonly number[] {
    return parents;
  }
}
