/** The neural model of one variable given others. */
import type { SavedNetwork } from '#src/nn/architecture.ts';
import { Network } from '#src/nn/network.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { type FitContext, type Predictor, type Sample, sampleRows, type Variable } from '../predictor.ts';
import { type Calibrated, trainCalibrated } from './calibrated-training.ts';
import type { Head } from './head.ts';
import { mixtureHead } from './mixture-head.ts';
import { PRESETS, type Preset } from './presets.ts';
import { encodeFeatures, type Feature, learnFeatures } from './scaling.ts';
import { binsHead, levelsHead } from './softmax-head.ts';

const ROWS_PER_PASS = 256;

export const neuralPredictor = neuralPredictorOf(PRESETS.small);

export function neuralPredictorOf(preset: Preset): Predictor {
  return { fit: (training, context) => NeuralConditional.fit(training, preset, context) };
}

export class NeuralConditional {
  private constructor(
    readonly features: readonly Feature[],
    readonly network: SavedNetwork,
    readonly head: Head,
    readonly logTemperature: number,
  ) {}

  static async fit(training: Sample, preset: Preset, context: FitContext): Promise<NeuralConditional> {
    const rows = training.target.values.length;
    const { target, inputs } = sampleRows(training, context.random.permutation(rows));
    const features = learnFeatures(inputs);
    const head = headFor(target, preset);
    const examples = { inputs: encodeFeatures(features, inputs, rows), targets: target.values.map(head.encode) };
    const trials: Calibrated[] = [];
    for (const rate of preset.rates) trials.push(await trainCalibrated(examples, head, preset, rate, context));
    const { network, logTemperature } = trials.reduce((a, b) => (b.heldOutLoss < a.heldOutLoss ? b : a));
    return new NeuralConditional(features, network, head, logTemperature);
  }

  logDensity({ target: { values }, inputs }: Sample): Float64Array {
    const { head } = this;
    const { rows, cols, data } = encodeFeatures(this.features, inputs, values.length);
    const targets = values.map(head.encode);
    const losses = new Float64Array(rows);
    withWorkspace((workspace) => {
      const network = new Network(workspace, this.network, Math.min(rows, ROWS_PER_PASS));
      for (let start = 0; start < rows; start += ROWS_PER_PASS) {
        const end = Math.min(rows, start + ROWS_PER_PASS);
        network.input.data.set(data.subarray(start * cols, end * cols));
        network.forward(end - start);
        head.loss(network, targets.subarray(start), this.logTemperature, losses.subarray(start));
      }
    });
    return losses.map((loss, row) => head.logJacobian(values[row]) - loss);
  }
}

function headFor(target: Variable, { bins }: Preset): Head {
  if (target.levels > 0) return levelsHead(target);
  return bins ? binsHead(target, bins) : mixtureHead(target);
}
