/** The ladder of models. On each rung a variable may also use any model below, so costs only fall as the rungs rise. */

export const LINEAR = 0;
/** Noise of any shape. For categories and counts, logistic and negative binomial regression. */
export const NON_GAUSSIAN = 1;
/** A smooth function of each parent, summed. */
export const ADDITIVE = 2;
/** A rising transform of the variable itself. */
export const POST_NONLINEAR = 3;
/** A smooth function of all the parents together, and noise whose size depends on them. */
export const KERNEL = 4;

export const RUNGS = [LINEAR, NON_GAUSSIAN, ADDITIVE, POST_NONLINEAR, KERNEL] as const;
export type Rung = (typeof RUNGS)[number];

export const RUNG_NAMES = ['linear', 'non-gaussian', 'additive', 'post-nonlinear', 'kernel'] as const;

export type ModelName = (typeof RUNG_NAMES)[number] | 'location-scale' | 'tabular' | 'logistic' | 'negative-binomial';

/** The length, in nats, of one variable's values coded with the help of its parents. Parameters and edges are paid for. */
export interface Code {
  readonly cost: number;
  readonly model: ModelName;
}

/** Nats for each step away from the linear Gaussian model, so that chance alone seldom takes it. */
export const DEPARTURE_PRICE = 3;

/**
 * A flexible fit only comes near the true function, and any relative of the variable can patch what it misses. So in
 * such a fit each parent must also be worth this share of what all the parents explain.
 */
export const DOUBTED_SHARE = 0.002;

/** Nats for one fitted number. */
export function parameterPrice(rows: number): number {
  return Math.log(Math.max(rows, 2)) / 2;
}

/** Nats to name a parent among the variables. Together with its coefficient, never less than twice BIC's price. */
export function edgePrice(rows: number, variables: number): number {
  return Math.max(parameterPrice(rows), Math.log(variables));
}
