/** Trains the network of `diffan` once, so that tables can be ordered with it later. */
import { diffan, fitDiffan } from '#models/score/diffusion/diffan.ts';
import type { DiffanOptions } from '#models/score/diffusion/options.ts';
import { writeDenoiser } from '#models/score/saved/denoiser-file.ts';
import { EspalierError } from '#src/errors.ts';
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
  /** The squared error of the predicted noise. Predicting none gives 1. */
  readonly loss: number;
  readonly seed: number;
  readonly rows: number;
  readonly warnings: readonly string[];
}

/** `settings.options` are those of `diffan`. */
export async function train(input: DataInput, settings: RunSettings = {}): Promise<Training> {
  checkSettings('train', settings, []);
  const options = await trainingOptions(settings);
  return withRun(settings, async ({ context, warnings }) => {
    const { data } = await loadDataset(input, settings, [diffan], context);
    const fit = await fitDiffan(data, options, context);
    return {
      model: await writeDenoiser(fit, data.names, options),
      ...tidy({ columns: data.names, loss: fit.loss, seed: settings.seed ?? 0, rows: data.rows, warnings: warnings() }),
    };
  });
}

export async function trainingOptions(settings: RunSettings): Promise<DiffanOptions> {
  const options = (await makePlan('order', { ...settings, method: diffan.name })).method?.options as DiffanOptions;
  if (options.removal !== 'greedy') return options;
  throw new EspalierError(
    'bad-option',
    'The greedy removal trains a new network for each leaf, so there is no one model to save. Choose another removal.',
  );
}
