/**
 * Noise whose size depends on the parents: the log of its scale is a sum of their terms. A model without this often
 * turns an edge round when the noise grows with the cause (Immer et al. 2023).
 */
import { LOG_TWO_PI } from '#src/numeric/distributions.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { reusableVector } from '../columns.ts';
import { meanSize, shapedNoiseCost } from '../density/noise-shapes.ts';
import type { Noise } from './continuous-distribution.ts';
import { selectTerms, weightsOf } from './forward-selection.ts';
import { termRegression, termsFor } from './least-squares.ts';
import type { LocalProblem } from './model.ts';
import { ADDITIVE } from './model-classes.ts';
import { DEPARTURE_PRICE, parameterPrice } from './prices.ts';
import { mixOf } from './regression.ts';
import { addTerms, termProducts } from './row-passes.ts';

const STEPS = 4;
/** In units of its scale. A larger residual moves the fit no further, so that one outlier cannot steer it. */
const LARGEST_SIZE = 6;
/** Nats to say which term it is, beside the price of its weight. */
const NAMING_PRICE = 1.5;

const scratch = reusableVector();

export interface ScaledNoise extends Required<Noise> {
  /** Nats for the residuals and for the scale's terms. */
  readonly cost: number;
  /** The log of the scale is the weighted sum of these terms of the design. */
  readonly terms: readonly number[];
  readonly weights: Float64Array;
}

/**
 * Fisher scoring for the residuals' sizes. With a log link the information is the terms' cross-products, which are
 * known, so a step is one pass over the rows. Gives nothing when no term pays.
 */
export function scaledNoise(problem: LocalProblem, residuals: Float64Array): ScaledNoise | undefined {
  const { design, parents } = problem;
  const { rows } = problem.target;
  const { terms } = termsFor(design, parents, ADDITIVE);
  const regression = termRegression(problem, { terms, fixed: 1 }, 0);
  const price = parameterPrice(rows.length) + NAMING_PRICE;
  const unit = meanSize(residuals);
  if (!(unit > 0)) return undefined;

  const logScales = scratch(rows.length).fill(0);
  const working = new Float64Array(rows.length);
  let used: number[] = [];
  let weights: Float64Array = new Float64Array(0);
  for (let step = 0; step < STEPS; step++) {
    for (let i = 0; i < rows.length; i++) {
      const size = (Math.abs(residuals[i]) / unit) * (step === 0 ? 1 : Math.exp(-logScales[i]));
      working[i] = logScales[i] + Math.min(size, LARGEST_SIZE) - 1;
    }
    const totals = [...termProducts(problem, terms, working), dot(working, working)];
    for (const [place, total] of totals.entries()) {
      regression.products[place * regression.width + terms.length] = total;
      regression.products[terms.length * regression.width + place] = total;
    }
    problem.spend(30_000 + rows.length * (40 + terms.length / 2));
    const selection = selectTerms(regression, mixOf(undefined), price);
    if (selection.optional === 0) return undefined;
    used = selection.chosen.map((place) => terms[place]);
    weights = weightsOf(regression, selection, mixOf(undefined));
    addTerms(problem, logScales.fill(0), used, weights);
  }

  const scaled = working;
  for (let i = 0; i < rows.length; i++) scaled[i] = residuals[i] * Math.exp(-logScales[i]);
  const gaussian = (rows.length * (LOG_TWO_PI + 1 + Math.log(dot(scaled, scaled) / rows.length))) / 2;
  const noise = Math.min(gaussian, DEPARTURE_PRICE + shapedNoiseCost(scaled));
  const cost = noise + sum(logScales) + DEPARTURE_PRICE + (used.length - 1) * price;
  return Number.isFinite(cost)
    ? { cost, terms: used, weights, residuals: scaled, isShaped: noise < gaussian, logScales: logScales.slice() }
    : undefined;
}
