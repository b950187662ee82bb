/** From a table and the options to a trained denoiser, and from a denoiser to the score that leaves are read from. */
import type { Context } from '#src/method/context.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { deciduous, refuseWideDeciduous } from '../deciduous.ts';
import type { LossPoint } from '../loss-curve.ts';
import { type DiffanOptions, type LeafPlan, leafPlanOf } from '../options.ts';
import type { ScoreModel } from '../score-model.ts';
import type { Denoiser } from './denoiser.ts';
import { denoiserScore } from './denoiser-score.ts';
import { presetOf, type Recipe } from './recipes.ts';
import { residueScore } from './residue.ts';
import { drawTrainingRows, type Scaling, scalingOf } from './rows.ts';
import { trainDenoiser } from './training.ts';

export interface DenoiserFit {
  readonly denoiser: Denoiser;
  readonly scalings: readonly Scaling[];
  readonly rowSeed: string;
  readonly votingLevels: readonly number[];
  readonly loss: number;
  readonly curve: readonly LossPoint[];
}

/** Enough for the parents, children and their other parents of most variables in a graph with two edges for each. */
const NEIGHBOURS = 10;

export async function fitDenoiser(data: Dataset, options: DiffanOptions, context: Context): Promise<DenoiserFit> {
  if (options.removal === 'deciduous') refuseWideDeciduous(data.columns.length);
  const { rows, recipe, ...rest } = prepareTraining(data, options, context);
  const { model, loss, curve } = await trainDenoiser(rows, recipe, context);
  return { ...rest, denoiser: model, votingLevels: recipe.votingLevels, loss, curve };
}

export function prepareTraining(data: Dataset, options: DiffanOptions, { random }: Context) {
  const scalings = data.columns.map(scalingOf);
  const recipe = recipeOf(options, data);
  return { scalings, recipe, rowSeed: random.seed(), rows: drawTrainingRows(data, scalings, recipe.heldOut, random) };
}

/** The score of the variables that remain, as `removal` gets it from one denoiser. */
export function scoreAfterRemoval(
  denoiser: Denoiser,
  steps: readonly number[],
  removal: LeafPlan['removal'],
  context: Context,
): ScoreModel {
  if (removal === 'residue') return residueScore(denoiser, steps, context);
  const score = denoiserScore(denoiser, steps, context);
  return removal === 'deciduous' ? deciduous(score) : score;
}

function recipeOf(options: DiffanOptions, { columns, rows }: Dataset): Recipe {
  const network = options.network ?? (options.preset === 'paper' ? 'paper' : 'local');
  const preset = presetOf(network, columns.length, rows);
  const batch = options.batch ?? preset.batch;
  return {
    ...preset,
    readsMask: leafPlanOf(options).removal === 'trained-masks',
    neighbours: network === 'local' ? (options.neighbours ?? NEIGHBOURS) : undefined,
    steps: options.steps ?? preset.steps,
    // Our rows come in pairs with opposite noise.
    batch: preset.followsPaper ? batch : 2 * Math.ceil(batch / 2),
    heldOut: options.heldOut ?? preset.heldOut,
    rounds: options.rounds ?? preset.rounds,
    rate: options.rate ?? preset.rate,
  };
}
