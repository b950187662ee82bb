/** The one interface for the default method's models of a variable given its parents. `models.ts` lists them. */
import type { Design, DesignVariable } from './design.ts';
import type { ModelClass } from './model-classes.ts';

/** One variable, to be modelled given some parents. */
export interface LocalProblem {
  readonly design: Design;
  readonly target: DesignVariable;
  /** Indices into the design's variables, in rising order. */
  readonly parents: readonly number[];
  /** The freedoms that a fit may use. */
  readonly allowed: ModelClass;
  /** What a costly model found for the same variable with these or similar parents, to start from. */
  readonly tuning?: Tuning;
  /** The same variable's best quick fit with other parents or freedoms: something to start from, or to compare with. */
  bestFit(parents: readonly number[], allowed: ModelClass): LocalFit;
  /** Counts about this many multiplications. Effort is budgeted by the count, so that reruns agree. */
  spend(work: number): void;
}

/** A costly model's hyperparameters. Plain data, so that one thread can go on from another's. */
export interface Tuning {
  readonly parents: readonly number[];
  readonly parameters: Float64Array;
  /** Nats for the parameters. */
  readonly price: number;
}

export interface LocalModel {
  readonly name: string;
  /** A costly model is too slow to fit whenever a search asks. It is fitted in batches, to chosen parent sets. */
  readonly isCostly?: boolean;
  /** A specialised model suits few columns, so a variable keeps it only if it does well in a trial. */
  readonly isSpecialised?: boolean;
  applies(problem: LocalProblem): boolean;
  /** The variants of the model that are worth comparing. There may be none. */
  fit(problem: LocalProblem): LocalFit[];
}

export interface LocalFit {
  /** The variant's name, as the result shows it. */
  readonly model: string;
  /**
   * The code length in nats, with parameters and edges paid for. A number is coded as a density in standard deviations,
   * and a category as a probability, so that all the fits of one variable can be compared.
   */
  readonly cost: number;
  /** The design's terms that the fit uses. */
  readonly terms: readonly number[];
  /** Each term's weight, if the variable is their weighted sum plus noise, after `warp` if there is one. */
  readonly weights?: Float64Array;
  /** About the nats that would be lost without each term. It spares the search from refitting without a strong parent. */
  readonly termGains?: Float64Array;
  /** The slope in each segment of the variable's rising transform. */
  readonly warp?: Float64Array;
  /** The parents that the fit clearly needs, if it can tell. */
  readonly relevant?: readonly number[];
  readonly tuning?: Tuning;
  /** What further parents are screened against, in each of the variable's rows. By default, the variable itself. */
  residuals?(): Float64Array[];
  /** The fit in full. A search keeps thousands of fits, so this is worked out only on demand. */
  distribution(): FittedDistribution;
}

/** The arrays follow the rows in which the variable is coded, `target.rows`. */
export interface FittedDistribution {
  /** Each row's share of the code length, without the prices of parameters and edges. */
  rowCosts(): Float64Array;
  /** Where each row lies in its distribution. Under the right model these are uniform, and independent of the parents. */
  rowQuantiles(): Float64Array;
  /** The distribution for any values of the parents, given in their order and in the table's units. */
  given(parentValues: ArrayLike<number>): Conditional;
}

/** A distribution of one variable, in the table's units. */
export interface Conditional {
  /** The mean, or for a measurement without spikes the median. */
  readonly centre: number;
  valueAt(quantile: number): number;
  /** The log of a number's density, or of a category's probability. */
  logDensity(value: number): number;
}
