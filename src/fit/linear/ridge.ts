/**
 * Ridge regression on fixed features, with a calibrated density: what the linear, spline and Gaussian-process
 * predictors have in common. The cross-products of each fold are formed once, and taken from the total in turn.
 */
import { cholesky, solveInPlace } from '#src/numeric/cholesky.ts';
import { addInto, copy, type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { gramInto, multiply, multiplyInto } from '#src/numeric/products.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { calibrate, calibratedTotal } from '../density/calibration.ts';
import { encodeTarget } from '../encoding.ts';
import { type Folds, groupFolds, type SharingPredictor } from '../held-out.ts';
import { type FitContext, type FittedPredictor, type Sample, sampleInputs, sampleRows } from '../predictor.ts';

/** The folds that calibrate a fitted predictor: the usual five. */
const INNER_FOLDS = 5;
const BLOCK_ROWS = 2048;

export interface Basis {
  /** The penalty on the weights, in the units of the features' cross-products. */
  readonly prior: Matrix;
  /** A row for each of the sample's. The target is not read. */
  features(sample: Sample, workspace: Workspace): Matrix;
}

/** A predictor that uses all its inputs, through a basis learnt from them. */
export function ridgePredictor(learn: (sample: Sample) => Basis): SharingPredictor {
  return {
    fit: (training, context) => fitRidge(learn(training), training, context),
    scorer: (sample, folds, context) => async (allowed) => {
      const chosen = sampleInputs(sample, allowed);
      const { heldOut } = await solveRidge(learn(chosen), chosen, folds, context);
      return { logDensity: calibratedTotal(sample.target, heldOut, folds), used: allowed };
    },
  };
}

export async function fitRidge(basis: Basis, training: Sample, context: FitContext): Promise<FittedPredictor> {
  const order = context.random.permutation(training.target.values.length);
  const folds = groupFolds(order.map((place) => place % INNER_FOLDS));
  const { heldOut, weights } = await solveRidge(basis, training, folds, context);
  const density = calibrate(training.target, heldOut);
  const fitted = weights();
  return {
    logDensity(unseen) {
      const { values } = unseen.target;
      const predictions = zeros(values.length, fitted.cols);
      predictInto(predictions, basis, unseen, range(values.length), fitted);
      return density(values, predictions);
    },
  };
}

/** Predictions of the encoded target for each row from the other folds, and a way to get the weights from all rows. */
export async function solveRidge(basis: Basis, sample: Sample, folds: Folds, context: FitContext) {
  const targets = encodeTarget(sample.target);
  const size = basis.prior.rows;
  const total = { precision: copy(basis.prior), cross: zeros(size, targets.cols) };
  const shares = [];
  for (const fold of folds) {
    const share = { precision: zeros(size, size), cross: zeros(size, targets.cols) };
    for (const rows of blocksOf(fold)) {
      await context.checkpoint();
      withWorkspace((workspace) => {
        const features = basis.features(sampleRows(sample, rows), workspace);
        gramInto(share.precision, features, 'AtA', 1, 1);
        multiplyInto(share.cross, features, submatrix(targets, rows, range(targets.cols)), 'AtB', 1, 1);
      });
    }
    addInto(total.precision, 1, share.precision);
    addInto(total.cross, 1, share.cross);
    shares.push(share);
  }

  const heldOut = zeros(targets.rows, targets.cols);
  for (const [k, { precision, cross }] of shares.entries()) {
    const factor = cholesky(addInto(copy(total.precision), -1, precision));
    predictInto(heldOut, basis, sample, folds[k], solveInPlace(factor, addInto(copy(total.cross), -1, cross)));
  }
  return { heldOut, weights: () => solveInPlace(cholesky(total.precision), copy(total.cross)) };
}

function predictInto(out: Matrix, basis: Basis, sample: Sample, at: readonly number[], weights: Matrix): void {
  for (const rows of blocksOf(at)) {
    const { data } = withWorkspace((workspace) =>
      multiply(basis.features(sampleRows(sample, rows), workspace), weights),
    );
    for (let i = 0; i < rows.length; i++) {
      for (let c = 0; c < out.cols; c++) out.data[rows[i] * out.cols + c] = data[i * out.cols + c];
    }
  }
}

function blocksOf(rows: readonly number[]): (readonly number[])[] {
  return range(Math.ceil(rows.length / BLOCK_ROWS)).map((k) => rows.slice(k * BLOCK_ROWS, (k + 1) * BLOCK_ROWS));
}
