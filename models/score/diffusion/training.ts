/** Trains a denoiser by denoising score matching (Ho et al. 2020), for a number of steps that does not grow with the rows. */
import { EspalierError } from '#src/errors.ts';
import { positionsIn } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import type { SavedNetwork } from '#src/nn/architecture.ts';
import { Network } from '#src/nn/network.ts';
import { trainNetwork } from '#src/nn/training.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { defineTask } from '#src/parallel/task.ts';
import { leastVariance, removeLeaves } from '../leaf-removal.ts';
import { averageCurves, continueCurve, curveRecorder, type LossPoint } from '../loss-curve.ts';
import { type BatchSource, denoisingLoss, drawBatch, emptyBatch } from './batches.ts';
import type { Block, Denoiser, View } from './denoiser.ts';
import { denoiserScore } from './denoiser-score.ts';
import { hideAtRandom, hideNothing, hideTail } from './masks.ts';
import { neighbourhoods } from './neighbourhoods.ts';
import { architectureOf, type Recipe, trainingSeconds } from './recipes.ts';
import type { TrainingRows } from './rows.ts';
import { noiseLevels, SCHEDULE } from './schedule.ts';

export interface Trained<Model> {
  readonly model: Model;
  /** The squared error of the predicted noise: 1 for a network that has learnt nothing. */
  readonly loss: number;
  readonly curve: readonly LossPoint[];
}

/** One network's part in a round of training. After the first round it has weights, and a rough order to go by. */
interface BlockJob {
  readonly view: View;
  readonly steps: number;
  readonly network?: SavedNetwork;
  /** Of the view's variables, among themselves. */
  readonly places?: readonly number[];
}

/** The held-out loss is taken over about this many noised rows, whose noise then averages out to a few per cent. */
const VALIDATION_ROWS = 1024;
/** The order between rounds only guides the masks, so a fifth of the usual rows will do. */
const ROUGH_ORDER_ROWS = 200;

const blockTask = defineTask(
  'diffan/block',
  ({ recipe, ...rows }: TrainingRows & { recipe: Recipe }) =>
    (job: BlockJob, context: Context) =>
      trainBlock(rows, job, recipe, context),
);

/** Networks that read a mask are trained in rounds, each on the masks that the order after the last one suggests. */
export async function trainDenoiser(rows: TrainingRows, recipe: Recipe, context: Context): Promise<Trained<Denoiser>> {
  const size = rows.columns.length;
  const { readsMask, isResidual, followsPaper, neighbours } = recipe;
  const views =
    neighbours === undefined
      ? [{ variables: range(size), outputs: size }]
      : await neighbourhoods(rows.columns, neighbours, context);
  const rounds = readsMask ? Math.min(recipe.rounds, recipe.steps) : 1;
  const steps = Math.ceil(recipe.steps / rounds);
  const shared = { ...rows, recipe };

  let jobs = views.map((view): BlockJob => ({ view, steps }));
  let curve: LossPoint[] = [];
  for (let round = 1; ; round++) {
    const stage = rounds > 1 ? `training, round ${round} of ${rounds}` : 'training';
    const trained =
      neighbours === undefined
        ? [await trainBlock(rows, jobs[0], recipe, context, stage)]
        : await context.map(blockTask, shared, jobs, {
            seconds: sum(views.map((view) => trainingSeconds(recipe, view))) / rounds,
            stage,
            note: ({ loss }) => `loss ${loss.toFixed(4)}`,
          });
    const blocks = trained.map((each) => each.model);
    const model = { readsMask, isResidual, followsPaper, schedule: SCHEDULE, blocks };
    curve = continueCurve(curve, averageCurves(trained.map((each) => each.curve)));
    const loss = mean(trained.map((each) => each.loss));
    if (!Number.isFinite(loss)) throw new EspalierError('failed', 'The training diverged. Lower the option rate.');
    if (round === rounds || context.outOfTime()) return { model, loss, curve };

    const positions = positionsIn(await roughOrder(model, rows, recipe, context));
    jobs = model.blocks.map(({ network, ...view }) => {
      const sorted = range(view.variables.length).sort(
        (a, b) => positions[view.variables[a]] - positions[view.variables[b]],
      );
      return { view, steps, network, places: [...positionsIn(sorted)] };
    });
  }
}

function roughOrder(denoiser: Denoiser, rows: TrainingRows, recipe: Recipe, context: Context): Promise<number[]> {
  const columns = rows.columns.map((column) => Float64Array.from(column.subarray(0, ROUGH_ORDER_ROWS)));
  const model = denoiserScore(denoiser, recipe.votingLevels, context);
  return removeLeaves({ model, columns, rule: leastVariance }, { ...context, progress: () => undefined });
}

function trainBlock(
  { columns, trainingRows }: TrainingRows,
  { view, steps, network: earlier, places }: BlockJob,
  recipe: Recipe,
  context: Context,
  stage?: string,
): Promise<Trained<Block>> {
  const { random } = context;
  const [rows, cols] = [columns[0].length, view.variables.length];
  const table = { rows, cols, data: new Float32Array(rows * cols) };
  for (const [j, variable] of view.variables.entries()) {
    for (let i = 0; i < rows; i++) table.data[i * cols + j] = columns[variable][i];
  }
  const levels = noiseLevels(SCHEDULE).slice(recipe.trainedLevels[0], recipe.trainedLevels[1] + 1);
  const drawMask = places ? hideTail(places) : recipe.readsMask ? hideAtRandom : hideNothing;
  const source: BatchSource = { ...recipe, table, outputs: view.outputs, levels, drawMask };

  return withWorkspace(async (workspace) => {
    const network = new Network(workspace, earlier ?? architectureOf(recipe, view), recipe.batch, random);
    const { weights } = network.layers[0].values;
    if (!earlier) weights.set(weights.map((weight) => recipe.firstGain * weight));
    const batch = emptyBatch(network, recipe.batch);
    let passed = 0;
    // The paper's training runs in epochs. The rows are in random order already.
    const trainingRow = (): number => (recipe.followsPaper ? passed++ % trainingRows : random.integer(trainingRows));
    // The held-out rows keep one draw of noise, so that their losses differ only by the training.
    let drawn = 0;
    const heldOut = range(trainingRows < rows ? Math.ceil(VALIDATION_ROWS / recipe.batch) : 0).map(() =>
      emptyBatch(network, recipe.batch),
    );
    for (const each of heldOut) drawBatch(each, source, () => trainingRows + (drawn++ % (rows - trainingRows)), random);
    const validation = {
      ...recipe.stopping,
      loss: () => mean(heldOut.map((each) => denoisingLoss(network, each, 'predict'))),
    };
    const batchLoss = (): number => {
      drawBatch(batch, source, trainingRow, random);
      return denoisingLoss(network, batch, 'train');
    };
    const { rate, schedule, weightDecay } = recipe;
    const { onStep, finish } = curveRecorder();
    const plan = {
      steps,
      rate,
      schedule,
      weightDecay,
      batchLoss,
      onStep,
      validation: heldOut.length > 0 ? validation : undefined,
    };
    const { loss } = await trainNetwork(network, plan, context, stage);
    return { model: { ...view, network: network.save() }, loss, curve: finish() };
  });
}
