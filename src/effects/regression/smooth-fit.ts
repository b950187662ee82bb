/**
 * Fits a design with each term's smoothness chosen by restricted likelihood. A yes/no target gets a logistic link,
 * and the smoothness is chosen afresh in each round of reweighted least squares (Gu's performance iteration).
 */
import { type CrossProducts, fitAdditive } from '#src/fit/splines/additive.ts';
import type { Context } from '#src/method/context.ts';
import { cholesky, inverseFromFactor, solveInPlace } from '#src/numeric/cholesky.ts';
import { type Matrix, zeros } from '#src/numeric/matrix.ts';
import { gramInto, multiplyVector } from '#src/numeric/products.ts';
import { mean, standardise, sum, variance } from '#src/numeric/statistics.ts';
import { blocksOf, type Design } from './design.ts';

/** Keeps log-odds finite when an input separates the classes: the weakly informative prior scale 2.5 of Gelman et al. (2008). */
const LOGISTIC_RIDGE = 1 / 2.5 ** 2;
const MAX_ROUNDS = 12;
const MOST_HALVINGS = 20;
/** The root mean square change in the fitted chances at which the rounds stop. */
const SETTLED = 2e-3;
/**
 * The best fit often takes a slight curve for a line, and 95% intervals then held the truth in only 91% of simulated
 * tables. So the cause's own penalty is cut to this share, and to at most `MOST_SMOOTHING` times the information in
 * the rows. Of a few pairs tried, this one brought coverage nearest to 95%. Intervals for a true line widen by a quarter.
 */
const UNDERSMOOTHING = 0.3;
const MOST_SMOOTHING = 0.1;

export type Link = 'identity' | 'logit';

export interface SmoothFit {
  readonly weights: Float64Array;
  /** Of the mean, for each row. */
  readonly fitted: Float64Array;
  /** The inverse of the penalised cross-products. */
  readonly inverse: Matrix;
  /** The ridge on each column. */
  readonly penalties: Float64Array;
  /** The ridges that the data chose: each weight's prior variance is the dispersion over its own. */
  readonly priors: Float64Array;
  /** One for the logistic link. */
  readonly dispersion: number;
  readonly residualDegrees: number;
}

export function logistic(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

export async function fitSmooth(
  design: Design,
  target: Float64Array,
  link: Link,
  context: Context,
): Promise<SmoothFit> {
  if (link === 'logit') return fitLogistic(design, target, context);
  const [centre, spread] = [mean(target), Math.sqrt(variance(target))];
  const fit = await fitWeighted(design, standardise(target), undefined, context);
  const weights = fit.weights.map((weight, j) => weight * spread + (j === 0 ? centre : 0));
  return {
    ...fit,
    weights,
    fitted: predict(design, weights, target.length),
    dispersion: fit.noiseVariance * spread ** 2,
  };
}

async function fitLogistic(design: Design, target: Float64Array, context: Context): Promise<SmoothFit> {
  // The usual start of a binomial fit: each row's chance is half-way from its outcome to one half.
  let logOdds: Float64Array = target.map((value) => Math.log((value + 0.5) / (1.5 - value)));
  let last: { weights: Float64Array; deviance: number } | undefined;
  for (let round = 1; ; round++) {
    const chances = logOdds.map(logistic);
    const precisions = chances.map((chance) => Math.max(chance * (1 - chance), 1e-6));
    const working = logOdds.map((value, i) => value + (target[i] - chances[i]) / precisions[i]);
    const fit = await fitWeighted(design, working, precisions, context);
    let { weights } = fit;
    logOdds = predict(design, weights, target.length);
    // A step can overshoot without limit. A heavier penalty may also raise the deviance, but hardly by more than 1 a column.
    for (let halvings = 0; last && halvings < MOST_HALVINGS; halvings++) {
      if (devianceOf(logOdds, target) < last.deviance + weights.length) break;
      const earlier = last.weights;
      weights = weights.map((weight, j) => (weight + earlier[j]) / 2);
      logOdds = predict(design, weights, target.length);
    }
    last = { weights, deviance: devianceOf(logOdds, target) };
    const fitted = logOdds.map(logistic);
    const change = Math.sqrt(mean(fitted.map((chance, i) => (chance - chances[i]) ** 2)));
    if (change < SETTLED || round === MAX_ROUNDS) return { ...fit, weights, fitted, dispersion: 1 };
  }
}

function devianceOf(logOdds: Float64Array, target: Float64Array): number {
  return (
    2 * sum(logOdds.map((odds, i) => Math.max(0, odds) + Math.log1p(Math.exp(-Math.abs(odds))) - target[i] * odds))
  );
}

async function fitWeighted(
  design: Design,
  target: Float64Array,
  precisions: Float64Array | undefined,
  context: Context,
) {
  const [rows, size] = [target.length, design.left.length];
  const gram = zeros(size, size);
  const cross = new Float64Array(size);
  let targetSquares = 0;
  for (const { first, columns } of blocksOf(design, rows)) {
    await context.checkpoint();
    for (let i = 0; i < columns.rows; i++) {
      const scale = Math.sqrt(precisions?.[first + i] ?? 1);
      const value = scale * target[first + i];
      targetSquares += value * value;
      for (let j = 0, at = i * size; j < size; j++, at++) {
        columns.data[at] *= scale;
        cross[j] += columns.data[at] * value;
      }
    }
    gramInto(gram, columns, 'AtA', 1, 1);
  }
  if (precisions) for (let j = 1; j < size; j++) gram.data[j * (size + 1)] += LOGISTIC_RIDGE;
  const products = { rows, gram, cross, targetSquares, knownVariance: precisions && 1 };
  const fit = fitAdditive(products, design.roughness);
  return { ...fit, priors: fit.penalties, ...(design.hasCause && undersmoothCause(design, products, fit.penalties)) };
}

/** The fit again, with lighter penalties on the cause's own curve. Overwrites the cross-products. */
function undersmoothCause({ terms: [{ roughness }] }: Design, { gram, cross }: CrossProducts, chosen: Float64Array) {
  const penalties = chosen.slice();
  const most = MOST_SMOOTHING * gram.data[0];
  roughness.forEach((rough, k) => {
    if (rough > 0) penalties[1 + k] = Math.min(UNDERSMOOTHING * chosen[1 + k], most * rough);
  });
  for (let j = 0; j < gram.rows; j++) gram.data[j * (gram.rows + 1)] += penalties[j];
  const factor = cholesky(gram);
  return { penalties, weights: solveInPlace(factor, cross), inverse: inverseFromFactor(factor) };
}

function predict(design: Design, weights: Float64Array, rows: number): Float64Array {
  const values = new Float64Array(rows);
  for (const { first, columns } of blocksOf(design, rows)) values.set(multiplyVector(columns, weights), first);
  return values;
}
