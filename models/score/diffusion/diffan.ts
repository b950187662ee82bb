/**
 * DiffAN (Sanchez et al. 2023): a denoising network estimates the score, and leaves are read from its Jacobian.
 *
 * Departures: by default each variable has a tiny network of its own, which reads only the variables that depend on
 * it, and learns every marginal because random inputs are hidden in training. The paper's network and its three ways
 * to remove a leaf are options.
 */
import type { Context } from '#src/method/context.ts';
import { defineOrderer } from '#src/method/contracts.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { deciduous, refuseWideDeciduous } from '../deciduous.ts';
import { orderByScore } from '../ordering.ts';
import type { Denoiser } from './denoiser.ts';
import { denoiserScore } from './denoiser-score.ts';
import { retrainedScore } from './greedy.ts';
import { DIFFAN_OPTIONS, type DiffanOptions, recipeOf } from './options.ts';
import { drawTrainingRows, type Scaling, scalingOf } from './rows.ts';
import { trainDenoiser } from './training.ts';

/** All that ordering needs from training. */
export interface DiffanFit {
  readonly denoiser: Denoiser;
  readonly scalings: readonly Scaling[];
  readonly rowSeed: string;
  readonly votingLevels: readonly number[];
  readonly loss: number;
}

/** Predicting no noise at all has a loss of 1. */
const FAILED_LOSS = 2;

export const diffan = defineOrderer({
  name: 'diffan',
  summary: "Removes leaves by the Jacobian of a denoising network's score; for long and wide tables",
  assumptions: 'Nonlinear mechanisms with additive Gaussian noise.',
  citation: "Sanchez, Liu, O'Neil and Tsaftaris (2023)",
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  wide: true,
  defaultPruner: 'cam',
  options: DIFFAN_OPTIONS,
  async run(data, options, context) {
    if (options.removal === 'greedy') {
      const { rows, recipe, ...rest } = prepare(data, options, context);
      const model = retrainedScore(rows, recipe, context);
      return { order: await orderByScore(data, { ...rest, model }, options, context) };
    }
    const fit = await fitDiffan(data, options, context);
    const trained = denoiserScore(fit.denoiser, fit.votingLevels, context);
    const model = options.removal === 'deciduous' ? deciduous(trained) : trained;
    return { order: await orderByScore(data, { ...fit, model }, options, context), details: { loss: fit.loss } };
  },
});

export async function fitDiffan(data: Dataset, options: DiffanOptions, context: Context): Promise<DiffanFit> {
  if (options.removal === 'deciduous') refuseWideDeciduous(data.columns.length);
  const { rows, recipe, ...rest } = prepare(data, options, context);
  const { model, loss } = await trainDenoiser(rows, recipe, context);
  if (loss > FAILED_LOSS)
    context.warn('The network ended worse than an untrained one, so its order is unreliable. Lower the option rate.');
  return { ...rest, denoiser: model, votingLevels: recipe.votingLevels, loss };
}

function prepare(data: Dataset, options: DiffanOptions, { random }: Context) {
  const scalings = data.columns.map(scalingOf);
  const recipe = recipeOf(options, data.columns.length);
  return { scalings, recipe, rowSeed: random.seed(), rows: drawTrainingRows(data, scalings, recipe.heldOut, random) };
}
