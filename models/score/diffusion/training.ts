/** Trains a denoiser by denoising score matching (Ho et al. 2020), for a number of steps that does not grow with the rows. */
import type { Context } from '../../../src/method/context.ts';
import { Network } from '../../../src/nn/network.ts';
import { trainNetwork } from '../../../src/nn/training.ts';
import { range } from '../../../src/numeric/matrix.ts';
import { mean } from '../../../src/numeric/statistics.ts';
import { withWorkspace } from '../../../src/numeric/workspace.ts';
import { defineTask } from '../../../src/parallel/task.ts';
import { type BatchSource, denoisingLoss, drawBatch, emptyBatch } from './batches.ts';
import type { Block, Denoiser, View } from './denoiser.ts';
import { neighbourhoods } from './neighbourhoods.ts';
import { architectureOf, type Recipe, trainingSeconds } from './recipes.ts';
import type { TrainingRows } from './rows.ts';
import { noiseLevels, SCHEDULE } from './schedule.ts';

export interface Trained<Model> {
  readonly model: Model;
  /** The squared error of the predicted noise: 1 for a network that has learnt nothing. */
  readonly loss: number;
}

const VALIDATION_BATCHES = 8;

const blockTask = defineTask(
  'diffan/block',
  ({ recipe, ...rows }: TrainingRows & { recipe: Recipe }) =>
    (view: View, context: Context) =>
      trainBlock(rows, view, recipe, context),
);

export async function trainDenoiser(rows: TrainingRows, recipe: Recipe, context: Context): Promise<Trained<Denoiser>> {
  const size = rows.columns.length;
  const { readsMask, isResidual, neighbours } = recipe;
  const blocks =
    neighbours === undefined
      ? [await trainBlock(rows, { variables: range(size), outputs: size }, recipe, context, 'training')]
      : await context.map(blockTask, { ...rows, recipe }, await neighbourhoods(rows.columns, neighbours, context), {
          seconds: size * trainingSeconds(recipe, { variables: range(Math.min(size, neighbours + 1)), outputs: 1 }),
          stage: 'training',
          note: ({ loss }) => `loss ${loss.toFixed(4)}`,
        });
  return {
    model: { readsMask, isResidual, schedule: SCHEDULE, blocks: blocks.map(({ model }) => model) },
    loss: mean(blocks.map(({ loss }) => loss)),
  };
}

function trainBlock(
  { columns, trainingRows }: TrainingRows,
  view: View,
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
  const { readsMask, isResidual } = recipe;
  const levels = noiseLevels(SCHEDULE).slice(recipe.trainedLevels[0], recipe.trainedLevels[1] + 1);
  const source: BatchSource = { table, outputs: view.outputs, levels, readsMask, isResidual };

  return withWorkspace(async (workspace) => {
    const network = new Network(workspace, architectureOf(recipe, view), recipe.batch, random);
    const { weights } = network.layers[0].values;
    weights.set(weights.map((weight) => recipe.firstGain * weight));
    const batch = emptyBatch(network, recipe.batch);
    const trainingRow = (): number => random.integer(trainingRows);
    // The held-out rows keep one draw of noise, so that their losses differ only by the training.
    let drawn = 0;
    const heldOut = range(trainingRows < rows ? VALIDATION_BATCHES : 0).map(() => emptyBatch(network, recipe.batch));
    for (const each of heldOut) drawBatch(each, source, () => trainingRows + (drawn++ % (rows - trainingRows)), random);
    const validation = {
      ...recipe.stopping,
      loss: () => mean(heldOut.map((each) => denoisingLoss(network, each, 'predict'))),
    };
    const batchLoss = (): number => {
      drawBatch(batch, source, trainingRow, random);
      return denoisingLoss(network, batch, 'train');
    };
    const { steps, rate, schedule, weightDecay } = recipe;
    const plan = {
      steps,
      rate,
      schedule,
      weightDecay,
      batchLoss,
      validation: heldOut.length > 0 ? validation : undefined,
    };
    const { loss } = await trainNetwork(network, plan, context, stage);
    return { model: { ...view, network: network.save() }, loss };
  });
}
