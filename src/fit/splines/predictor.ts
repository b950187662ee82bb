import { transpose, zeros } from '#src/numeric/matrix.ts';
import { gram, multiplyVector } from '#src/numeric/products.ts';
import { dot } from '#src/numeric/statistics.ts';
import { encodeTarget } from '../encoding.ts';
import { ridgePredictor } from '../linear/ridge.ts';
import type { Sample } from '../predictor.ts';
import { fitAdditive, functionsEach } from './additive.ts';
import { evaluateTerms, learnTerm } from './term.ts';

/** mgcv's default basis of 10, less the constant. */
const MOST_FUNCTIONS = 9;
/** Keeps a level that one fold never sees, or two inputs that agree, from taking wild weights. */
const LEAST_RIDGE = 1e-3;

/** A sum of penalised splines, one for each input. Each is smoothed as little as any of the target's columns needs. */
export const splinePredictor = ridgePredictor((training) => {
  const rows = training.target.values.length;
  const size = Math.min(MOST_FUNCTIONS, functionsEach(rows, training.inputs.length));
  const terms = training.inputs.map((input) => learnTerm(input, size));
  const features = ({ inputs, target }: Sample) =>
    evaluateTerms(
      terms,
      inputs.map(({ values }) => values),
      target.values.length,
    );

  const design = features(training);
  const products = { rows, gram: gram(design) };
  const targets = transpose(encodeTarget(training.target));
  const penalties = new Float64Array(design.cols).fill(Number.POSITIVE_INFINITY);
  for (let c = 0; c < targets.rows; c++) {
    const target = targets.data.subarray(c * rows, (c + 1) * rows);
    const fit = fitAdditive(
      { ...products, cross: multiplyVector(design, target, 'Atx'), targetSquares: dot(target, target) },
      terms.map((term) => term.roughness),
    );
    for (const [k, penalty] of fit.penalties.entries()) penalties[k] = Math.min(penalties[k], penalty);
  }
  const prior = zeros(design.cols, design.cols);
  for (const [k, penalty] of penalties.entries()) prior.data[k * (design.cols + 1)] = penalty + LEAST_RIDGE;
  return { prior, features };
});
