/** What every orderer in this family is built on: the score s = ∇log p and its Jacobian H = ∇s, on a batch of rows. */
import type { Matrix } from '#src/numeric/matrix.ts';

export interface ScoreBatch {
  /** One column for each variable of the table. They are never changed, so a model may cache by their identity. */
  readonly columns: readonly Float64Array[];
  /** Those not yet removed, ascending. The score asked for is that of their joint distribution. */
  readonly variables: readonly number[];
  /** An index into the model's noise levels. */
  readonly level: number;
}

export interface ScoreModel {
  /** How many noise levels it offers. */
  readonly levels: number;
  /** For a diffusion, the standard deviation of the noise at each level. */
  readonly noises?: readonly number[];
  /** s_j at every row, for each j of `variables`. */
  score(batch: ScoreBatch): Promise<Float64Array[]>;
  /** H_jj at every row, for each j of `variables`. */
  curvature(batch: ScoreBatch): Promise<Float64Array[]>;
}

/** A model that is a function of the point, so that it also has the rest of the Jacobian. */
export interface ScoreFunction extends ScoreModel {
  /** For each i of `outputs`, ∇s_i as a matrix of rows × all the table's variables. */
  jacobian(batch: ScoreBatch, outputs: readonly number[]): Promise<Matrix[]>;
}

/** The step of a central difference, in standard deviations: near the cube root of single precision, where it errs least. */
export const NUDGE = 0.01;
