/**
 * The mean outcome when the cause is set to each of some values, by standardisation (the g-formula): fit the outcome
 * on the cause and a valid adjustment set, then average the fit over the rows with the cause replaced.
 *
 * Only this one regression has to be right, where running every mechanism forward needs them all. A standard error
 * has three parts: the outcome's noise, which may differ from row to row (HC2); the bias that smoothing may leave
 * (Nychka 1988); and the averaging over a sample of rows.
 */
import type { Variable } from '#src/fit/predictor.ts';
import type { Context } from '#src/method/context.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { multiply, multiplyInto } from '#src/numeric/products.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { allowForDegrees, type Estimate } from './intervals.ts';
import { blocksOf, type Design, factorsAt, learnDesign } from './regression/design.ts';
import { fitSmooth, type Link, logistic, type SmoothFit } from './regression/smooth-fit.ts';

/** A fit of this size takes about a quarter of a second on 2,000 rows. */
const MOST_COLUMNS = 240;
/** The penalties, and not this bound, decide how flexible the fit is; it only keeps them estimable. */
const ROWS_A_COLUMN = 4;
/**
 * A logistic fit's variance takes the smoothness of its curves as known, and has no residuals to correct it by. On 500 simulated
 * tables its errors were this many times what it said.
 */
const LOGISTIC_WIDENING = 1.13;

export interface Study {
  readonly cause: Variable;
  /** With the logistic link, 0 or 1. */
  readonly outcome: Float64Array;
  readonly link: Link;
  readonly covariates: readonly Variable[];
}

export interface DoseResponse {
  /** The mean outcome at the second value, less that at the first. */
  readonly change: Estimate;
  /** The mean outcome at each value. */
  readonly means: readonly Estimate[];
  /**
   * The most that a hidden cause could shift the change is this times √(R²y · R²x / (1 − R²x)), where each R² is the
   * share that it explains of what is left of the outcome or the cause (Cinelli and Hazlett 2020).
   */
  readonly biasScale: number;
}

export function columnBudget(rows: number): number {
  return Math.min(MOST_COLUMNS, Math.floor(rows / ROWS_A_COLUMN));
}

export async function doseResponse(study: Study, values: Float64Array, context: Context): Promise<DoseResponse> {
  const { cause, outcome, link, covariates } = study;
  const rows = outcome.length;
  // A yes/no outcome holds about as much as twice its rarer class.
  const informative = link === 'logit' ? 2 * Math.min(sum(outcome), rows - sum(outcome)) : rows;
  const design = learnDesign([cause, ...covariates], columnBudget(informative), true);
  const fit = await fitSmooth(design, outcome, link, context);
  const { means, spreads, gradients } = await averageOverRows(design, fit, study, values, context);

  const directions = multiply(gradients, fit.inverse);
  const noise = await noiseOf(design, fit, study, directions, context);
  const widening =
    link === 'logit' && [cause, ...covariates].some(({ levels }) => levels === 0) ? LOGISTIC_WIDENING : 1;
  const estimates = range(means.length).map((k): Estimate => {
    const direction = directions.data.subarray(k * directions.cols, (k + 1) * directions.cols);
    const gradient = gradients.data.subarray(k * gradients.cols, (k + 1) * gradients.cols);
    const smoothing =
      fit.dispersion * sum(direction.map((value, j) => (fit.penalties[j] * value) ** 2 / fit.priors[j]));
    // A chance fixes its own noise, so a logistic fit's variance follows from its cross-products.
    const ofNoise =
      link === 'logit'
        ? dot(direction, gradient) - sum(direction.map((value, j) => fit.penalties[j] * value * value))
        : noise.variances[k];
    const degrees = link === 'logit' ? Number.POSITIVE_INFINITY : Math.min(noise.degrees[k], fit.residualDegrees);
    return {
      value: means[k],
      error: allowForDegrees(widening * Math.sqrt(Math.max(0, ofNoise) + smoothing + spreads[k] / rows), degrees),
    };
  });
  const residualSquares = sum(outcome.map((value, i) => (value - fit.fitted[i]) ** 2));
  return {
    change: estimates[values.length],
    means: estimates.slice(0, values.length),
    biasScale: Math.sqrt(residualSquares * noise.weightSquares[values.length]),
  };
}

/** For each value and then for the change: the mean over the rows, the variance over them, and the mean's gradient. */
async function averageOverRows(design: Design, fit: SmoothFit, study: Study, values: Float64Array, context: Context) {
  const [rows, size, last] = [study.outcome.length, design.left.length, values.length];
  const factors = factorsAt(design, values);
  const weightsAt = { ...factors, data: factors.data.map((factor, at) => factor * fit.weights[at % size]) };
  const [means, squares] = [new Float64Array(last + 1), new Float64Array(last + 1)];
  const add = (k: number, value: number, seen: number): void => {
    const gap = value - means[k];
    means[k] += gap / seen;
    squares[k] += gap * (value - means[k]);
  };
  const gradients = zeros(last + 1, size);
  const atValues = { rows: last, cols: size, data: gradients.data.subarray(0, last * size) };
  for (const { first, columns } of blocksOf(design, rows, 'ones')) {
    await context.checkpoint();
    const predicted = multiply(columns, weightsAt, 'ABt');
    const outcomes = study.link === 'logit' ? predicted.data.map(logistic) : predicted.data;
    for (let i = 0; i < columns.rows; i++) {
      for (let k = 0; k < last; k++) add(k, outcomes[i * last + k], first + i + 1);
      add(last, outcomes[i * last + 1] - outcomes[i * last], first + i + 1);
    }
    const slopes = outcomes.map((value) => (study.link === 'logit' ? value * (1 - value) : 1));
    multiplyInto(atValues, { ...predicted, data: slopes }, columns, 'AtB', 1 / rows, 1);
  }
  for (let at = 0; at < last * size; at++) gradients.data[at] *= factors.data[at];
  for (let j = 0; j < size; j++) gradients.data[last * size + j] = gradients.data[size + j] - gradients.data[j];
  return { means, spreads: squares.map((total) => total / rows), gradients };
}

/** Each estimate is a weighted sum of the outcomes. Its variance, and Satterthwaite's degrees of freedom for that. */
async function noiseOf(design: Design, fit: SmoothFit, { outcome, link }: Study, directions: Matrix, context: Context) {
  const count = directions.rows;
  const [variances, weightSquares, fourthPowers] = range(3).map(() => new Float64Array(count));
  for (const { first, columns } of blocksOf(design, outcome.length)) {
    await context.checkpoint();
    const weights = multiply(columns, directions, 'ABt');
    const solved = link === 'identity' ? multiply(columns, fit.inverse) : undefined;
    for (let i = 0; i < columns.rows; i++) {
      const rowOf = ({ data, cols }: Matrix): Float64Array => data.subarray(i * cols, (i + 1) * cols);
      const leverage = solved ? dot(rowOf(solved), rowOf(columns)) : 0;
      // A row that is fitted exactly, such as the only one with its label, says nothing of its own noise.
      const noise =
        leverage > 0.99 ? fit.dispersion : (outcome[first + i] - fit.fitted[first + i]) ** 2 / (1 - leverage);
      for (let k = 0; k < count; k++) {
        const square = weights.data[i * count + k] ** 2;
        variances[k] += square * noise;
        weightSquares[k] += square;
        fourthPowers[k] += square * square;
      }
    }
  }
  return { variances, weightSquares, degrees: weightSquares.map((total, k) => total ** 2 / fourthPowers[k] || 1) };
}
