/**
 * Orders by the likelihood under masked networks. At the far end of a diffusion, denoising a variable is predicting it
 * from the others (Tweedie's formula). So one small network for each variable, trained with some inputs hidden, knows
 * its residual under any choice of parents, and can score whole orders with no further training.
 *
 * Training runs in rounds. After each, the orders that look good so far say which masks and neighbours matter next.
 */
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { MOST_MASKED_INPUTS } from '#src/nn/masked-network.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type Scaling, scalingOf } from '../diffusion/rows.ts';
import { averageCurves, continueCurve, type LossPoint } from '../loss-curve.ts';
import { type RegressorJob, type RoundPlan, regressorTask } from './fit-regressor.ts';
import { drawFolds, FOLDS, foldsNeeded, heldOutRows } from './folds.ts';
import { guideNextRound } from './guidance.ts';
import { HeldOutScore } from './held-out-score.ts';
import { mostDependent } from './neighbours.ts';
import type { OrderedGraph, Regressor } from './regressors.ts';
import { searchOrder } from './search.ts';

/** All that ordering needs from training. */
export interface LikelihoodModel {
  readonly regressors: readonly Regressor[];
  /** What the last round was trained around. A search starts there, where the networks are most accurate. */
  readonly start: OrderedGraph;
  readonly scalings: readonly Scaling[];
  /** These two give the folds of the training table. */
  readonly rowSeed: string;
  readonly trainingRows: number;
}

export interface LikelihoodFit extends LikelihoodModel {
  /** The mean squared error at the end of training. Predicting the mean gives 1. */
  readonly loss: number;
  readonly curve: readonly LossPoint[];
}

export type LikelihoodOptions = Record<'steps' | 'batch' | 'rate' | 'rounds' | 'neighbours', number | null>;

/** Chosen on simulated tables of 10 to 30 variables, with four kinds of mechanism and noise variances from 0.04 to 0.8. */
const DEFAULTS = { batch: 96, rate: 0.03, rounds: 8, neighbours: 12 };
/** A step for each row is about 130 passes, past which 1000 noisy rows were overfitted. The upper bound sets the time. */
const STEPS = { fewest: 600, most: 2400 };
/** On one core, to decide whether threads repay their start. */
const SECONDS_PER_TRAINED_ROW = 6e-7;

export async function fitLikelihood(
  data: Dataset,
  options: LikelihoodOptions,
  context: Context,
): Promise<LikelihoodFit> {
  const scalings = data.columns.map(scalingOf);
  const rowSeed = context.random.seed();
  const rows = drawFolds(data, scalings, rowSeed);
  const size = data.columns.length;
  const allSteps = options.steps ?? Math.max(STEPS.fewest, Math.min(STEPS.most, data.rows));
  const rounds = Math.min(options.rounds ?? DEFAULTS.rounds, allSteps);
  const plan: RoundPlan = {
    ...rows,
    inputs: Math.min(options.neighbours ?? DEFAULTS.neighbours, MOST_MASKED_INPUTS, size - 1),
    folds: foldsNeeded(rows),
    steps: Math.ceil(allSteps / rounds),
    batch: options.batch ?? DEFAULTS.batch,
    rate: options.rate ?? DEFAULTS.rate,
  };
  const seconds = size * plan.folds * plan.steps * plan.batch * SECONDS_PER_TRAINED_ROW;

  const related = await mostDependent(rows.columns, plan.inputs, context);
  let jobs = related.map((neighbours, variable): RegressorJob => ({ variable, neighbours }));
  let start: OrderedGraph = { order: range(size), parents: range(size).map(() => []) };
  let curve: LossPoint[] = [];
  for (let round = 1; ; round++) {
    const fitted = await context.map(regressorTask, plan, jobs, {
      seconds,
      stage: rounds > 1 ? `training, round ${round} of ${rounds}` : 'training',
      note: (output) => `loss ${output.curve.at(-1)?.loss.toFixed(4)}`,
    });
    curve = continueCurve(curve, averageCurves(fitted.map((each) => each.curve)));
    const { loss } = curve[curve.length - 1];
    if (!Number.isFinite(loss)) throw new EspalierError('failed', 'The training diverged. Lower the option rate.');
    const regressors = fitted.map(({ neighbours, weights }) => ({ neighbours, weights }));
    if (round === rounds || context.outOfTime())
      return { regressors, start, scalings, rowSeed, trainingRows: data.rows, loss, curve };

    const state = { rows, regressors, best: start, related, knowledge: data.knowledge, round, rounds };
    ({ best: start, jobs } = await guideNextRound(state, context));
  }
}

/** Searches on at most `orderRows` rows. Its random draws belong to the model, so a saved one repeats its order. */
export function orderByLikelihood(data: Dataset, model: LikelihoodModel, orderRows: number, context: Context) {
  const { regressors, start, scalings, rowSeed, trainingRows } = model;
  // A table of another length is not the training table, so all of its folds can be scored.
  const folds = data.rows === trainingRows ? regressors[0].weights.length : FOLDS;
  const rows = heldOutRows(drawFolds(data, scalings, rowSeed), folds, orderRows);
  return withWorkspace(async (workspace) => {
    context.progress({ stage: 'ordering', done: 0, total: 1 });
    const score = new HeldOutScore(workspace, regressors, rows);
    const { order } = await searchOrder(score, [start], data.knowledge, { ...context, random: new Random(rowSeed) });
    context.progress({ stage: 'ordering', done: 1, total: 1 });
    return order;
  });
}
