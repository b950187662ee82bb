/**
 * Noise whose size depends on the parents: the log of its scale is a sum of their terms. A model without this often
 * turns an edge round when the noise grows with the cause (Immer et al. 2023).
 */
import { LOG_TWO_PI } from '#src/numeric/distributions.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { subtractTerms, termRegression, termsFor } from './additive.ts';
import type { Design } from './design.ts';
import { ADDITIVE, DEPARTURE_PRICE, parameterPrice } from './models.ts';
import { meanSize, shapedNoiseCost } from './noise.ts';
import type { Products } from './products.ts';
import { mixOf, type Noise } from './regression.ts';
import { selectTerms, weightsOf } from './selection.ts';

const STEPS = 4;
/** In units of its scale. A larger residual moves the fit no further, so that one outlier cannot steer it. */
const LARGEST_SIZE = 6;
/** Nats to say which term it is, beside the price of its weight. */
const NAMING_PRICE = 1.5;

export interface ScaledNoise extends Required<Noise> {
  /** Nats for the residuals and for the scale's terms. */
  readonly cost: number;
  /** The design's terms that the scale uses. */
  readonly terms: readonly number[];
}

/**
 * Fisher scoring for the residuals' sizes. With a log link the information is the terms' cross-products, which are
 * known, so a step is one pass over the rows. Gives nothing when no term pays.
 */
export function scaledNoise(
  design: Design,
  variable: number,
  parents: readonly number[],
  products: Products,
  residuals: Float64Array,
): ScaledNoise | undefined {
  const { rows } = design.variables[variable];
  const { terms } = termsFor(design, parents, ADDITIVE);
  const regression = termRegression(products, rows.length, terms, 1, 0);
  const price = parameterPrice(rows.length) + NAMING_PRICE;
  const unit = meanSize(residuals);
  if (!(unit > 0)) return undefined;

  const offered = terms.map((term) => design.terms[term]);
  const logScales = new Float64Array(rows.length);
  const working = new Float64Array(rows.length);
  let used: number[] = [];
  for (let step = 0; step < STEPS; step++) {
    for (let i = 0; i < rows.length; i++) {
      const size = (Math.abs(residuals[i]) / unit) * (step === 0 ? 1 : Math.exp(-logScales[i]));
      working[i] = logScales[i] + Math.min(size, LARGEST_SIZE) - 1;
    }
    const totals = [...productsWith(working, offered, rows), dot(working, working)];
    for (const [place, total] of totals.entries()) {
      regression.products[place * regression.width + terms.length] = total;
      regression.products[terms.length * regression.width + place] = total;
    }
    const selection = selectTerms(regression, mixOf(undefined), price);
    if (selection.optional === 0) return undefined;
    used = selection.chosen.map((place) => terms[place]);
    const negated = weightsOf(regression, selection, mixOf(undefined)).map((weight) => -weight);
    const columns = used.map((term) => design.terms[term]);
    subtractTerms(logScales.fill(0), columns, negated, rows);
  }

  const scaled = working;
  for (let i = 0; i < rows.length; i++) scaled[i] = residuals[i] * Math.exp(-logScales[i]);
  const gaussian = (rows.length * (LOG_TWO_PI + 1 + Math.log(dot(scaled, scaled) / rows.length))) / 2;
  const noise = Math.min(gaussian, DEPARTURE_PRICE + shapedNoiseCost(scaled));
  const cost = noise + sum(logScales) + DEPARTURE_PRICE + (used.length - 1) * price;
  return Number.isFinite(cost)
    ? { cost, terms: used, residuals: scaled, isShaped: noise < gaussian, logScales }
    : undefined;
}

/** Four columns at a time, since one sum alone would wait on each addition. */
function productsWith(values: Float64Array, columns: readonly Float32Array[], rows: Int32Array): number[] {
  const totals: number[] = [];
  for (let t = 0; t < columns.length; t += 4) {
    const [a, b = a, c = a, d = a] = columns.slice(t, t + 4);
    let withA = 0;
    let withB = 0;
    let withC = 0;
    let withD = 0;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      withA += a[row] * values[i];
      withB += b[row] * values[i];
      withC += c[row] * values[i];
      withD += d[row] * values[i];
    }
    totals.push(withA, withB, withC, withD);
  }
  return totals.slice(0, columns.length);
}
