/**
 * Turns least-squares predictions into densities. It is fitted to predictions of rows that the regression did not see,
 * so the spread is honest even when the regression overfits.
 */
import { logGamma } from '#src/numeric/distributions.ts';
import { type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { dot, mean, sum, variance } from '#src/numeric/statistics.ts';
import { MAX_CLASSES, poolLevels } from '../encoding.ts';
import { classProbabilities, fitSoftmax } from '../glm/softmax-regression.ts';
import type { Folds } from '../held-out.ts';
import type { Variable } from '../predictor.ts';

/** Student's t with one of these degrees of freedom, so that no single row can swing a comparison. */
const DEGREES = [3, 8, 30];
const SCALE_UPDATES = 8;
/** Relative to the residuals' size, so that ties cannot shrink the scale to nothing; and to the target's spread. */
const LEAST_SCALE = 0.1;
const LEAST_NOISE = 1e-5;
/** A prior spread of 10 on the effect of each prediction on each log odds. */
const RIDGE = 0.01;
const LEAST_PROBABILITY = 1e-6;

/** The log density of each of the target's values, given a row of predictions for its encoding. */
export type Density = (values: Float64Array, predictions: Matrix) => Float64Array;

export function calibrate(target: Variable, predictions: Matrix): Density {
  return target.levels > 0
    ? calibrateLabels(target, predictions, range(predictions.rows))
    : calibrateNoise(target, predictions);
}

/** The summed log density. A category's calibration has many weights, so it is held out as well. */
export function calibratedTotal(target: Variable, predictions: Matrix, folds: Folds): number {
  if (target.levels === 0) return sum(calibrateNoise(target, predictions)(target.values, predictions));
  return sum(
    folds.map((fold) => {
      const density = calibrateLabels(target, predictions, folds.filter((other) => other !== fold).flat());
      const values = Float64Array.from(fold, (row) => target.values[row]);
      return sum(density(values, submatrix(predictions, fold, range(predictions.cols))));
    }),
  );
}

function calibrateNoise({ values }: Variable, predictions: Matrix): Density {
  const [centre, spread] = [mean(values), Math.sqrt(variance(values)) || 1];
  const residualsOf = (observed: Float64Array, { data }: Matrix) =>
    observed.map((value, i) => (value - centre) / spread - data[i]);
  const residuals = residualsOf(values, predictions);
  const candidates = DEGREES.map((degrees) => fitStudent(residuals, degrees));
  const totals = candidates.map((logDensities) => sum(logDensities(residuals)));
  const best = candidates[totals.indexOf(Math.max(...totals))];
  return (observed, predicted) => best(residualsOf(observed, predicted)).map((value) => value - Math.log(spread));
}

/** Location and scale by expectation-maximisation. */
function fitStudent(residuals: Float64Array, degrees: number): (residuals: Float64Array) => Float64Array {
  const size = Math.sqrt(dot(residuals, residuals) / residuals.length);
  const floor = Math.max(LEAST_SCALE * size, LEAST_NOISE);
  let [location, scale] = [0, Math.max(size, floor)];
  for (let update = 0; update < SCALE_UPDATES; update++) {
    let weights = 0;
    let shifts = 0;
    let squares = 0;
    for (let i = 0; i < residuals.length; i++) {
      const shift = residuals[i] - location;
      const weight = 1 / (degrees * scale * scale + shift * shift);
      weights += weight;
      shifts += weight * shift;
      squares += weight * shift * shift;
    }
    location += shifts / weights;
    scale = Math.max(Math.sqrt(squares / weights), floor);
  }
  const peak = logGamma((degrees + 1) / 2) - logGamma(degrees / 2) - Math.log(Math.sqrt(degrees * Math.PI) * scale);
  return (values) =>
    values.map((value) => peak - ((degrees + 1) / 2) * Math.log1p(((value - location) / scale) ** 2 / degrees));
}

/** A logistic regression of the class on the predictions, at the given rows. Pooled levels share a class by their counts. */
function calibrateLabels(target: Variable, predictions: Matrix, rows: readonly number[]): Density {
  const { ranks, size: classes } = poolLevels(target, MAX_CLASSES);
  const levelCounts = new Float64Array(target.levels).fill(0.5);
  for (const row of rows) levelCounts[target.values[row]]++;
  const classCounts = new Float64Array(classes);
  for (const [level, rank] of ranks.entries()) classCounts[rank] += levelCounts[level];

  const features = withIntercept(submatrix(predictions, rows, range(predictions.cols)));
  const { weights } = fitSoftmax(
    features,
    rows.map((row) => ranks[target.values[row]]),
    classes,
    RIDGE,
  );
  return (levels, predicted) => {
    const { data } = classProbabilities(withIntercept(predicted), weights);
    return levels.map((level, i) => {
      const probability = LEAST_PROBABILITY + (1 - classes * LEAST_PROBABILITY) * data[i * classes + ranks[level]];
      return Math.log((probability * levelCounts[level]) / classCounts[ranks[level]]);
    });
  };
}

function withIntercept({ rows, cols, data }: Matrix): Matrix {
  const features = zeros(rows, cols + 1);
  features.data.fill(1);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) features.data[i * (cols + 1) + j] = data[i * cols + j];
  return features;
}
