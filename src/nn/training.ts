/** The training loop: Adam, a schedule for its rate, and early stopping. */
import type { Context } from '#src/method/context.ts';
import { Adam, type AdamSettings } from '#src/numeric/adam.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Network } from './network.ts';

export interface TrainingPlan extends AdamSettings {
  readonly steps: number;
  readonly rate: number;
  /** `cosine` takes the rate down to 0 at the last step. */
  readonly schedule?: 'constant' | 'cosine';
  /** Runs the next batch forward and through a loss, which it returns. */
  batchLoss(step: number): number;
  /**
   * Checked every so many steps, once `after` steps have passed. Training stops after `patience` checks without a new
   * best, and keeps the best values.
   */
  readonly validation?: { readonly every: number; readonly patience: number; readonly after?: number; loss(): number };
  /** Hears the loss of each step, with the validation loss where that was checked. */
  onStep?(loss: number, validationLoss?: number): void;
}

export interface TrainingOutcome {
  readonly steps: number;
  /** The best validation loss, or without validation the recent training loss. */
  readonly loss: number;
}

const STEPS_PER_REPORT = 25;
/** The latest batch's share in the reported loss. */
const SMOOTHING = 0.05;

/** Trains with checkpoints, stops at the time limit, and reports progress if given a `stage`. */
export function trainNetwork(
  network: Network,
  plan: TrainingPlan,
  context: Context,
  stage?: string,
): Promise<TrainingOutcome> {
  return withWorkspace(async (workspace) => {
    const training = new Training(network, plan, new Adam(workspace, network.parameters, plan));
    const report = (done: number, loss: number): void => {
      if (stage) context.progress({ stage, done, total: plan.steps, note: `loss ${loss.toFixed(4)}` });
    };
    while (training.advance() && !context.outOfTime()) {
      if (training.steps % STEPS_PER_REPORT === 0) report(training.steps, training.recentLoss);
      await context.checkpoint();
    }
    const outcome = training.finish();
    report(plan.steps, outcome.loss);
    return outcome;
  });
}

class Training {
  steps = 0;
  recentLoss = 0;
  private readonly network: Network;
  private readonly plan: TrainingPlan;
  private readonly adam: Adam<Float32Array>;
  private readonly bestValues: Float32Array;
  private bestLoss = Number.POSITIVE_INFINITY;
  private checksSinceBest = 0;

  constructor(network: Network, plan: TrainingPlan, adam: Adam<Float32Array>) {
    this.network = network;
    this.plan = plan;
    this.adam = adam;
    this.bestValues = new Float32Array(plan.validation ? network.values.length : 0);
  }

  /** Takes a step, and says whether to take another. */
  advance(): boolean {
    const { network, plan } = this;
    if (this.steps >= plan.steps) return false;
    const loss = plan.batchLoss(this.steps);
    const decay = plan.schedule === 'cosine' ? 0.5 + 0.5 * Math.cos((Math.PI * this.steps) / plan.steps) : 1;
    network.backward();
    this.adam.step(network.gradients, plan.rate * decay);
    this.steps++;
    this.recentLoss += Math.max(SMOOTHING, 1 / this.steps) * (loss - this.recentLoss);

    const { validation } = plan;
    const isLast = this.steps === plan.steps;
    const isDue = validation && this.steps > (validation.after ?? 0) && this.steps % validation.every === 0;
    const heldOutLoss = isDue || isLast ? validation?.loss() : undefined;
    plan.onStep?.(loss, heldOutLoss);
    if (!validation || heldOutLoss === undefined) return !isLast;
    if (heldOutLoss < this.bestLoss) {
      this.bestLoss = heldOutLoss;
      this.bestValues.set(network.values);
      this.checksSinceBest = 0;
    } else this.checksSinceBest++;
    return !isLast && this.checksSinceBest < validation.patience;
  }

  finish(): TrainingOutcome {
    if (this.bestLoss === Number.POSITIVE_INFINITY) return { steps: this.steps, loss: this.recentLoss };
    this.network.values.set(this.bestValues);
    return { steps: this.steps, loss: this.bestLoss };
  }
}
