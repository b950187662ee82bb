/** Trains the networks of `diffan` once, so that tables can be ordered with it later. */
import { diffan, fitDiffan } from '#models/score/diffan.ts';
import type { LossPoint } from '#models/score/loss-curve.ts';
import { type DiffanOptions, LIKELIHOOD_ROWS, leafPlanOf, usesLikelihood } from '#models/score/options.ts';
import { writeDenoiser } from '#models/score/saved/denoiser-file.ts';
import { writeRegressors } from '#models/score/saved/regressor-file.ts';
import { EspalierError } from '#src/errors.ts';
import type { EngineName } from '#src/numeric/engine.ts';
import { plotLoss } from './loss-plot.ts';
import { loadDataset } from './pipeline/load.ts';
import { makePlan } from './pipeline/plan.ts';
import { tidy } from './pipeline/result.ts';
import { withRun } from './pipeline/run.ts';
import { checkSettings, type DataInput, type RunSettings } from './pipeline/settings.ts';

export interface Training {
  /** An ONNX file. Write it to disk, or give it to `order` or `discover` as `model`. */
  readonly model: Uint8Array;
  /** In the order in which the model takes them, which is not the table's. */
  readonly columns: readonly string[];
  /** The squared error of what the networks predict, a value or its added noise. Learning nothing gives 1. */
  readonly loss: number;
  /** The loss as training went on. */
  readonly curve: readonly LossPoint[];
  /** The curve, as an SVG picture. */
  readonly plot: string;
  /** The engines round differently, so a model's bytes can be repeated only on the same one. */
  readonly engine: EngineName;
  readonly seed: number;
  readonly rows: number;
  readonly warnings: readonly string[];
}

/** `settings.options` are those of `diffan`. */
export async function train(input: DataInput, settings: RunSettings = {}): Promise<Training> {
  checkSettings('train', settings, []);
  const options = await trainingOptions(settings);
  return withRun(settings, async ({ context, warnings, engine }) => {
    const { data } = await loadDataset(input, settings, [diffan], context);
    const fit = await fitDiffan(data, options, context);
    const provenance = { columns: data.names, engine: engine() };
    const model = await ('regressors' in fit
      ? writeRegressors(fit, options.orderRows ?? LIKELIHOOD_ROWS, provenance)
      : writeDenoiser(fit, leafPlanOf(options), provenance));
    const { loss, curve } = fit;
    const facts = { ...provenance, loss, curve, seed: settings.seed ?? 0, rows: data.rows, warnings: warnings() };
    return { model, plot: plotLoss(curve), ...tidy(facts) };
  });
}

export async function trainingOptions(settings: RunSettings): Promise<DiffanOptions> {
  const options = (await makePlan('order', { ...settings, method: diffan.name })).method?.options as DiffanOptions;
  if (usesLikelihood(options) || options.removal !== 'greedy') return options;
  throw new EspalierError(
    'bad-option',
    'The greedy removal trains a new network for each leaf, so there is no one model to save. Choose another removal.',
  );
}
