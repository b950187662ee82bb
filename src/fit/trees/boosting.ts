/**
 * Stochastic gradient boosting of regression trees (Friedman 2002), with a calibrated density. Trees suit steps,
 * thresholds and interactions among numbers and categories. The folds are boosted side by side and share one choice,
 * the number of trees; each row is always predicted by trees that never saw it.
 */
import { range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { dot } from '#src/numeric/statistics.ts';
import { calibratedTotal } from '../density/calibration.ts';
import { encodeTarget } from '../encoding.ts';
import type { Folds, ScorerFactory } from '../held-out.ts';
import type { FitContext } from '../predictor.ts';
import { type BinnedInput, binInput, subtractTree } from './tree.ts';

/** The share of its prediction that each tree contributes, and of the rows that it sees: Friedman's usual values. */
const RATE = 0.1;
const ROW_SHARE = 0.5;
const MOST_TREES = 400;
/** Boosting stops after this many trees without a gain. It leaves time to come upon inputs that act only together. */
const PATIENCE = 20;

export const boostedTreesScorer: ScorerFactory = (sample, folds, { random, signal, checkpoint }) => {
  const seed = random.seed();
  const binned = sample.inputs.map(binInput);
  const targets = encodeTarget(sample.target);
  return async (allowed) => {
    // Every set of inputs gets the same rows for each tree, so that most of the randomness cancels in a comparison.
    const context = { random: new Random(seed), signal, checkpoint };
    const inputs = allowed.map((place) => binned[place]);
    const predictions = zeros(targets.rows, targets.cols);
    for (const column of range(targets.cols)) {
      const { data: values } = submatrix(targets, range(targets.rows), [column]);
      const residuals = await heldOutResiduals(inputs, values, folds, context);
      for (const [row, value] of values.entries())
        predictions.data[row * targets.cols + column] = value - residuals[row];
    }
    return { logDensity: calibratedTotal(sample.target, predictions, folds), used: allowed };
  };
};

/** Each row's residual from the trees of the other folds, at the number of trees that makes them smallest. */
async function heldOutResiduals(
  inputs: readonly BinnedInput[],
  values: Float64Array,
  folds: Folds,
  { random, checkpoint }: FitContext,
): Promise<Float64Array> {
  // Each model lists its training rows first, and its own fold last.
  const models = folds.map((fold) => ({
    fold,
    rows: Int32Array.from([...folds.filter((other) => other !== fold).flat(), ...fold]),
    residuals: values.slice(),
  }));
  const heldOut = values.slice();
  let best = { residuals: values, squares: dot(values, values), trees: 0 };
  for (let trees = 1; inputs.length > 0 && trees <= Math.min(MOST_TREES, best.trees + PATIENCE); trees++) {
    for (const { fold, rows, residuals } of models) {
      const seen = Math.ceil(ROW_SHARE * random.shuffle(rows.subarray(0, rows.length - fold.length)).length);
      subtractTree(inputs, residuals, rows.slice(0, seen), rows.slice(seen), RATE);
      for (const row of fold) heldOut[row] = residuals[row];
    }
    const squares = dot(heldOut, heldOut);
    if (squares < best.squares) best = { residuals: heldOut.slice(), squares, trees };
    await checkpoint();
  }
  return best.residuals;
}
