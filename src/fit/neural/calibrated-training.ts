/** Trains a network and, beside it, a temperature on held-out rows, and stops when the calibrated loss stops falling. */
import type { Architecture, SavedNetwork } from '#src/nn/architecture.ts';
import { Network } from '#src/nn/network.ts';
import { Adam } from '#src/numeric/adam.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { FitContext } from '../predictor.ts';
import type { Head } from './head.ts';
import type { Preset } from './presets.ts';

/** The constants of this file are rules of thumb for small networks on a few dozen to a few thousand rows. */
const HELD_OUT_SHARE = 0.2;
const MOST_HELD_OUT = 256;
const STEPS_PER_CHECK = 10;
/**
 * The log temperature moves by this times its gradient, which is Newton's step for a Gaussian, but no further than the
 * cap.
 */
const TEMPERATURE_RATE = 0.5;
const LONGEST_TEMPERATURE_STEP = 0.2;
/**
 * A prior for a temperature of 1, worth this many held-out rows, so that a few easy rows cannot make a network
 * overconfident.
 */
const TEMPERATURE_PRIOR_ROWS = 30;
/** What is checked and kept is a running average of the weights over about this share of the steps so far. */
const AVERAGED_SHARE = 0.3;
/** Smaller gains, in nats over all the held-out rows, do not prolong training. */
const WORTHWHILE_GAIN = 0.2;
/** Patience grows by this share of the steps that led to the best loss. */
const PATIENCE_SHARE = 0.5;

/** Encoded rows, in random order. */
export interface Examples {
  readonly inputs: Matrix<Float32Array>;
  readonly targets: Float64Array;
}

export interface Calibrated {
  readonly network: SavedNetwork;
  readonly logTemperature: number;
  /** Nats over all the held-out rows. */
  readonly heldOutLoss: number;
}

export function trainCalibrated(
  { inputs, targets }: Examples,
  head: Head,
  preset: Preset,
  rate: number,
  context: FitContext,
): Promise<Calibrated> {
  const { rows, cols } = inputs;
  const heldOut = Math.min(MOST_HELD_OUT, Math.ceil(HELD_OUT_SHARE * rows));
  const batch = Math.min(preset.batch, rows - heldOut);
  const output = { kind: 'linear', size: head.start.length, start: 'zero' } as const;
  const architecture: Architecture = { inputs: cols, layers: [...preset.layers, output] };
  // The weights have a stream of their own, so that networks with different inputs see the same batches.
  const random = new Random(context.random.seed());

  return withWorkspace(async (workspace) => {
    const learner = new Network(workspace, architecture, batch, new Random(random.seed()));
    learner.layers[preset.layers.length].values.bias.set(head.start);
    let best = { network: learner.save(), logTemperature: 0, heldOutLoss: Number.POSITIVE_INFINITY };
    if (batch < 1) return best;

    const average = new Network(workspace, best.network, heldOut);
    const adam = new Adam(workspace, learner.parameters, { beta2: 0.99, epsilon: preset.epsilon });
    const batchTargets = new Float64Array(batch);
    const heldOutTargets = targets.subarray(0, heldOut);
    average.input.data.set(inputs.data.subarray(0, heldOut * cols));
    let [logTemperature, next, lastGainAt, lossToBeat] = [0, 0, 0, Number.POSITIVE_INFINITY];
    const order = Int32Array.from({ length: rows - heldOut }, (_, i) => heldOut + i);

    const takeStep = (stepSize: number): void => {
      for (let i = 0; i < batch; i++, next = (next + 1) % order.length) {
        const row = (next === 0 ? random.shuffle(order) : order)[next];
        for (let j = 0; j < cols; j++) learner.input.data[i * cols + j] = inputs.data[row * cols + j];
        batchTargets[i] = targets[row];
      }
      learner.forward(batch, 'train');
      head.loss(learner, batchTargets, 0);
      learner.backward();
      adam.step(learner.gradients, stepSize);
    };

    for (let steps = 0; ; steps += STEPS_PER_CHECK) {
      average.forward(heldOut);
      const heldOutLoss = heldOut * head.loss(average, heldOutTargets, logTemperature);
      if (heldOutLoss < best.heldOutLoss) {
        best.network.values.set(average.values);
        best = { network: best.network, logTemperature, heldOutLoss };
      }
      if (heldOutLoss < lossToBeat) [lastGainAt, lossToBeat] = [steps, heldOutLoss - WORTHWHILE_GAIN];
      if (steps >= preset.mostSteps || steps - lastGainAt >= preset.patience + PATIENCE_SHARE * lastGainAt) return best;
      const trust = heldOut / (heldOut + TEMPERATURE_PRIOR_ROWS);
      const move = trust * TEMPERATURE_RATE * head.temperatureSlope(average) + (1 - trust) * logTemperature;
      logTemperature -= Math.max(-LONGEST_TEMPERATURE_STEP, Math.min(LONGEST_TEMPERATURE_STEP, move));

      for (let i = 0; i < STEPS_PER_CHECK; i++) takeStep(rate / (1 + steps / preset.halvingSteps));
      const share = STEPS_PER_CHECK / (STEPS_PER_CHECK + AVERAGED_SHARE * steps);
      for (let k = 0; k < average.parameters.length; k++) {
        average.parameters[k] += share * (learner.parameters[k] - average.parameters[k]);
      }
      await context.checkpoint();
    }
  });
}
