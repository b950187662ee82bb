/**
 * NoGAM's leaf rule (Montagna et al. 2023): whatever the shape of the noise, a leaf's score is a function of its own
 * noise alone. So the leaf is the variable whose score is best predicted from its residual on the others.
 *
 * Both regressions are the authors' out-of-fold kernel ridge, but through landmark rows: an exact one for each variable
 * in each round would cost d²n³.
 */
import { similarities } from '#src/fit/gaussian-process/kernel.ts';
import type { Context } from '#src/method/context.ts';
import { cholesky, solveInPlace } from '#src/numeric/cholesky.ts';
import { fromColumns, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { gram, multiplyVector } from '#src/numeric/products.ts';
import { dot } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { LeafRule } from '../leaf-removal.ts';

export const FOLDS = 5;
/** The authors' kernel exp(−0.1‖x − y‖²) and penalty. */
const LENGTH_SCALE = Math.sqrt(5);
const PENALTY = 0.01;
const JITTER = 1e-8;
/** One input needs few landmarks; each further one adds as many, up to the most. */
const LANDMARKS_PER_INPUT = 25;
const MOST_LANDMARKS = 200;

/** `foldEnds`: the rows are sorted by fold, and random within one; each fold ends before this row. */
export function bestPredictedScore(foldEnds: readonly number[], context: Context): LeafRule {
  return async (model, batch) => {
    const scores = await model.score(batch);
    const columns = batch.variables.map((variable) => batch.columns[variable]);
    const costs: number[] = [];
    for (const [j, column] of columns.entries()) {
      await context.checkpoint();
      const noise = outOfFoldResiduals(
        columns.filter((other) => other !== column),
        column,
        foldEnds,
      );
      const errors = outOfFoldResiduals([noise], scores[j], foldEnds);
      costs.push(dot(errors, errors));
    }
    return costs;
  };
}

function outOfFoldResiduals(inputs: Float64Array[], target: Float64Array, foldEnds: readonly number[]): Float64Array {
  const points = fromColumns(inputs.map((column) => column.map((value) => value / LENGTH_SCALE)));
  const size = Math.min(points.rows, MOST_LANDMARKS, LANDMARKS_PER_INPUT * inputs.length);
  const spaced = range(size).map((i) => Math.floor((i * points.rows) / size));
  const landmarks = submatrix(points, spaced, range(points.cols));
  const penalty = similarities(landmarks, landmarks, undefined, PENALTY);
  for (let i = 0; i < size; i++) penalty.data[i * size + i] += JITTER;

  return withWorkspace((workspace) => {
    const { data } = similarities(points, landmarks, workspace.matrix(points.rows, size));
    const folds = foldEnds.map((end, fold) => {
      const start = foldEnds[fold - 1] ?? 0;
      const features: Matrix = { rows: end - start, cols: size, data: data.subarray(start * size, end * size) };
      const moments = multiplyVector(features, target.subarray(start, end), 'Atx');
      return { start, features, moments, products: gram(features).data };
    });
    const residuals = target.slice();
    for (const heldOut of folds) {
      const precision = { ...penalty, data: penalty.data.slice() };
      const weights = new Float64Array(size);
      for (const { moments, products } of folds.filter((fold) => fold !== heldOut)) {
        for (let i = 0; i < products.length; i++) precision.data[i] += products[i];
        for (let i = 0; i < size; i++) weights[i] += moments[i];
      }
      const predicted = multiplyVector(heldOut.features, solveInPlace(cholesky(precision), weights));
      for (let i = 0; i < predicted.length; i++) residuals[heldOut.start + i] -= predicted[i];
    }
    return residuals;
  });
}
