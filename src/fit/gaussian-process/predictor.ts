/**
 * A Gaussian process with a length scale for each input. The inputs are chosen under a coarse approximation, with few
 * inducing points. If that misses much of the process's variance, the process is tuned again: exactly on a small sample,
 * and with more inducing points on a large one.
 *
 * The choice of inputs and the hyperparameters, a few numbers, are shared by the folds. The function itself is always
 * fitted without the rows that it predicts.
 */
import { range } from '#src/numeric/matrix.ts';
import { calibratedTotal } from '../density/calibration.ts';
import { learnEncoding } from '../encoding.ts';
import type { HeldOutScore, SharingPredictor } from '../held-out.ts';
import { type Basis, fitRidge, solveRidge } from '../linear/ridge.ts';
import { type FitContext, type Sample, sampleInputs, sampleRows } from '../predictor.ts';
import { exactHeldOut } from './exact.ts';
import { designOf } from './kernel.ts';
import { inducingFeatures, inducingPointsAt, inducingPrior, missedVariance } from './low-rank.ts';
import { type Choice, InputSelector, type Selection, startFrom } from './select.ts';
import { tune } from './tune.ts';

/**
 * These three bound the time: the rows that tuning sees, the most rows for an exact process, whose time grows with
 * their cube, and the inducing points that are used beyond that.
 */
const TUNING_ROWS = 5000;
const EXACT_ROWS = 1200;
const FINE_RANK = 320;
/**
 * The variance that the coarse approximation may miss, in units of the noise variance. It then loses at most about 10
 * nats, which is near the price of one edge.
 */
const NEGLIGIBLE_VARIANCE = 20;
/**
 * A set of inputs that loses this many nats, several times an edge's price, is worse however it is tuned, so it is not
 * tuned again.
 */
const DECISIVE_LOSS = 100;

interface Process extends Choice {
  /** The number of inducing points; that of the rows, when the process is exact. */
  readonly rank: number;
}

export const gaussianProcessPredictor: SharingPredictor = {
  async fit(training, context) {
    const learner = createLearner(training, context);
    const process = await learner.refine(await learner.select(range(training.inputs.length)));
    const fitted = await fitRidge(learner.basisOf(process), sampleInputs(training, process.used), context);
    return { logDensity: (unseen) => fitted.logDensity(sampleInputs(unseen, process.used)) };
  },

  scorer(sample, folds, context) {
    const learner = createLearner(sample, context);
    const known = new Map<string, { coarse: Selection; fine: Process; score: HeldOutScore }>();
    return async (allowed, near) => {
      const start = near && known.get(near.used.join());
      const coarse = await learner.select(allowed, start?.coarse);
      const { used } = coarse;
      const earlier = known.get(used.join());
      if (earlier) return earlier.score;

      const isDecided = start !== undefined && start.coarse.evidence - coarse.evidence > DECISIVE_LOSS;
      const fine = isDecided ? learner.enlarge(coarse) : await learner.refine(coarse, start?.fine);
      const chosen = sampleInputs(sample, used);
      const predictions =
        fine.rank === sample.target.values.length
          ? exactHeldOut(designOf(chosen), fine.hyperparameters, folds)
          : (await solveRidge(learner.basisOf(fine), chosen, folds, context)).heldOut;
      const score = { logDensity: calibratedTotal(sample.target, predictions, folds), used };
      known.set(used.join(), { coarse, fine, score });
      return score;
    };
  },
};

function createLearner(sample: Sample, context: FitContext) {
  const tuning = sampleRows(sample, context.random.sample(sample.target.values.length, TUNING_ROWS));
  const rows = tuning.target.values.length;
  const selector = new InputSelector(tuning, context);
  const enlarge = ({ used, hyperparameters }: Choice): Process => {
    const design = designOf(sampleInputs(tuning, used));
    const inducingPoints = inducingPointsAt(design, selector.inducingRows);
    const suffice = used.length === 0 || missedVariance(design, inducingPoints, hyperparameters) < NEGLIGIBLE_VARIANCE;
    return { used, hyperparameters, rank: suffice ? inducingPoints.rows : rows <= EXACT_ROWS ? rows : FINE_RANK };
  };
  return {
    select: (allowed: readonly number[], near?: Choice) => selector.select(allowed, near),
    enlarge,

    async refine(coarse: Choice, near?: Process): Promise<Process> {
      const process = enlarge(coarse);
      const { used, rank } = process;
      if (rank <= selector.inducingRows.length) return process;
      const design = designOf(sampleInputs(tuning, used));
      const start =
        near && used.every((place) => near.used.includes(place)) ? startFrom(near, used) : coarse.hyperparameters;
      const { hyperparameters } = await tune(
        design,
        rank === rows ? 'exact' : inducingPointsAt(design, range(rank)),
        start,
        context,
      );
      return { used, hyperparameters, rank };
    },

    basisOf({ used, hyperparameters, rank }: Process): Basis {
      const { inputs } = sampleInputs(tuning, used);
      const { owners, encode } = learnEncoding(inputs);
      const inducingPoints = encode(inputs, rank);
      return {
        prior: inducingPrior(owners, inducingPoints, hyperparameters),
        features: (part, workspace) =>
          inducingFeatures(
            { inputs: encode(part.inputs, part.target.values.length), owners },
            inducingPoints,
            hyperparameters,
            workspace,
          ),
      };
    },
  };
}
