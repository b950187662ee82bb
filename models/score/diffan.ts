/**
 * DiffAN (Sanchez et al. 2023): networks trained to denoise the table give an order, with no training after that.
 *
 * The paper removes leaves by the variance of the Jacobian of one large network's score, and `preset=paper` does just
 * that. A learnt second derivative is noisy, so by default we depart from it: each variable has a tiny network that is
 * trained with inputs hidden, and these score whole orders by their likelihood (likelihood/). The other rules remove
 * leaves, with a choice of networks and of ways to remove one (diffusion/).
 */
import type { Context } from '#src/method/context.ts';
import { defineOrderer } from '#src/method/contracts.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { type DenoiserFit, fitDenoiser, prepareTraining, scoreAfterRemoval } from './diffusion/fit.ts';
import { retrainedScore } from './diffusion/greedy.ts';
import { fitLikelihood, type LikelihoodFit, orderByLikelihood } from './likelihood/likelihood.ts';
import { DIFFAN_OPTIONS, type DiffanOptions, LIKELIHOOD_ROWS, leafPlanOf, usesLikelihood } from './options.ts';
import { orderByScore } from './ordering.ts';

export type DiffanFit = DenoiserFit | LikelihoodFit;

/** Twice the loss of a network that has learnt nothing. */
const FAILED_LOSS = 2;

export const diffan = defineOrderer({
  name: 'diffan',
  summary: 'Scores orders with small masked networks, which can be saved; for long and wide tables',
  assumptions: 'Nonlinear mechanisms with additive noise, which is best Gaussian.',
  citation: "Sanchez, Liu, O'Neil and Tsaftaris (2023)",
  columnTypes: NUMERIC_TYPES,
  unitsMatter: false,
  wide: true,
  defaultPruner: 'cam',
  options: DIFFAN_OPTIONS,
  async run(data, options, context) {
    const leaves = leafPlanOf(options);
    if (!usesLikelihood(options) && leaves.removal === 'greedy') {
      const { rows, recipe, ...rest } = prepareTraining(data, options, context);
      const model = retrainedScore(rows, recipe, context);
      return { order: await orderByScore(data, { ...rest, model }, leaves, context) };
    }
    const fit = await fitDiffan(data, options, context);
    const details = { loss: fit.loss };
    if ('regressors' in fit)
      return { order: await orderByLikelihood(data, fit, options.orderRows ?? LIKELIHOOD_ROWS, context), details };
    const model = scoreAfterRemoval(fit.denoiser, fit.votingLevels, leaves.removal, context);
    return { order: await orderByScore(data, { ...fit, model }, leaves, context), details };
  },
});

export async function fitDiffan(data: Dataset, options: DiffanOptions, context: Context): Promise<DiffanFit> {
  const fit = await (usesLikelihood(options) ? fitLikelihood : fitDenoiser)(data, options, context);
  if (fit.loss > FAILED_LOSS)
    context.warn('The network ended worse than an untrained one, so its order is unreliable. Lower the option rate.');
  return fit;
}
