/** One round of training for one variable's networks. */
import type { Context } from '#src/method/context.ts';
import { layoutOf } from '#src/nn/architecture.ts';
import { drawInitialValues } from '#src/nn/initial-values.ts';
import { type MaskedNetwork, maskedArchitecture } from '#src/nn/masked-network.ts';
import { Soap } from '#src/nn/soap.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { defineTask } from '#src/parallel/task.ts';
import { averageCurves, type LossPoint, STEPS_PER_POINT } from '../loss-curve.ts';
import type { FoldedRows } from './folds.ts';
import { drawMask, type Surroundings } from './masks.ts';
import { type Regressor, RegressorRunner, VARIANCE_FLOOR, WIDTH } from './regressors.ts';

export interface RoundPlan extends FoldedRows {
  readonly inputs: number;
  readonly folds: number;
  readonly steps: number;
  readonly batch: number;
  readonly rate: number;
}

export interface RegressorJob {
  readonly variable: number;
  readonly neighbours: readonly number[];
  /** Both absent in the first round. */
  readonly earlier?: Regressor;
  readonly surroundings?: Surroundings;
}

export interface FittedRegressor extends Regressor {
  readonly curve: readonly LossPoint[];
}

/** The sines start with frequencies up to this. On simulated tables, lower was slow on steep mechanisms, and 1.9 overfitted. */
const FIRST_FREQUENCY = 0.7;
/**
 * The weight decay is this over the training rows, as under a fixed prior. It is near what did best on simulated tables
 * of 1000 rows, and leaves long tables free to fit steep mechanisms.
 */
const DECAY_TIMES_ROWS = 10;
/** The rate rises over these steps, while the optimiser finds its bases, and then falls in a line to 0. */
const WARM_UP_STEPS = 20;
/** The variance's share in the gradient is kept small, because only the mean scores an order. */
const VARIANCE_WEIGHT = 0.1;
/** A row that is far out pulls on the variance as if it were this many variances out. */
const LARGEST_SURPRISE = 6;
/** Masks are drawn ahead, and each batch takes a run of them. */
const MASK_POOL = 1024;

export const regressorTask = defineTask('diffan/regressor', (plan: RoundPlan, workspace) => {
  const runner = new RegressorRunner(workspace, plan.columns, plan.inputs, plan.batch);
  return async (job: RegressorJob, context: Context): Promise<FittedRegressor> => {
    const { random } = context;
    const neighbours = keepPlaces(job);
    const masks = new Int32Array(MASK_POOL + plan.batch).map(() => drawMask(neighbours, job.surroundings, random));
    const weights: Float32Array[] = [];
    const curves: LossPoint[][] = [];
    for (const fold of range(plan.folds)) {
      runner.load(neighbours, startingWeights(neighbours, job.earlier, fold, random));
      curves.push(await trainFold(runner.network, plan.columns[job.variable], masks, fold, plan, context));
      weights.push(runner.network.parameters.slice());
    }
    return { neighbours, weights, curve: averageCurves(curves) };
  };
});

/** A neighbour that stays keeps its place among the inputs, and so its weights. */
function keepPlaces({ neighbours, earlier }: RegressorJob): readonly number[] {
  if (!earlier) return neighbours;
  const newcomers = neighbours.filter((neighbour) => !earlier.neighbours.includes(neighbour));
  return earlier.neighbours.map((old) => (neighbours.includes(old) ? old : (newcomers.pop() ?? old)));
}

function startingWeights(neighbours: readonly number[], earlier: Regressor | undefined, fold: number, random: Random) {
  const inputs = neighbours.length;
  const layout = layoutOf(maskedArchitecture(inputs, WIDTH));
  const weights = new Float32Array(layout.total);
  if (earlier) weights.set(earlier.weights[fold]);
  else drawInitialValues(layout, weights, random);
  for (const [place, neighbour] of neighbours.entries()) {
    if (earlier?.neighbours[place] === neighbour) continue;
    // A newcomer starts gently, so as not to upset what the network has learnt.
    const [forValue, forFlag] = earlier ? [FIRST_FREQUENCY / 2, 0] : [FIRST_FREQUENCY, FIRST_FREQUENCY];
    for (let unit = 0; unit < WIDTH; unit++) {
      weights[place * WIDTH + unit] = random.uniform(-forValue, forValue);
      weights[(inputs + place) * WIDTH + unit] = random.uniform(-forFlag, forFlag);
    }
  }
  return weights;
}

function trainFold(
  network: MaskedNetwork,
  targets: Float32Array,
  masks: Int32Array,
  fold: number,
  { bounds, inputs, steps, batch, rate }: RoundPlan,
  context: Context,
): Promise<LossPoint[]> {
  const { random } = context;
  const heldOut = bounds[fold + 1] - bounds[fold];
  const training = targets.length - heldOut;
  /** Runs a batch of rows from among the `span` that follow row `first`, going round at the table's end. */
  const batchError = (first: number, span: number): number => {
    const firstMask = random.integer(MASK_POOL);
    for (let i = 0; i < batch; i++) {
      network.rows[i] = (first + random.integer(span)) % targets.length;
      network.masks[i] = masks[firstMask + i];
    }
    network.forward(batch);
    return gaussianGradient(network, targets, batch);
  };
  return withWorkspace(async (workspace) => {
    const optimiser = new Soap(workspace, maskedArchitecture(inputs, WIDTH), network.parameters, network.gradients);
    const curve: LossPoint[] = [];
    for (let step = 0; step < steps && (step === 0 || !context.outOfTime()); ) {
      const length = Math.min(STEPS_PER_POINT, steps - step);
      let total = 0;
      for (const end = step + length; step < end; step++) {
        total += batchError(bounds[fold + 1], training);
        network.backward(batch);
        optimiser.step(
          rate * Math.min(1, (step + 1) / WARM_UP_STEPS) * (1 - step / steps),
          DECAY_TIMES_ROWS / training,
        );
      }
      curve.push({ step, loss: total / length, heldOut: batchError(bounds[fold], heldOut) });
      await context.checkpoint();
    }
    return curve;
  });
}

/**
 * Writes the gradient of the Gaussian log-likelihood, with each row weighted by its predicted standard deviation
 * (β-NLL with β = ½, Seitzer et al. 2022). Every mask then pulls equally hard, however well it predicts. Returns the
 * mean squared error.
 */
function gaussianGradient({ outputs, rows, outputGradient }: MaskedNetwork, targets: Float32Array, size: number) {
  const [means, logVariances] = outputs;
  let sumOfSquares = 0;
  for (let i = 0; i < size; i++) {
    const error = means[i] - targets[rows[i]];
    const variance = Math.exp(logVariances[i]) + VARIANCE_FLOOR;
    const surprise = Math.min(LARGEST_SURPRISE, (error * error) / variance);
    outputGradient[2 * i] = error / Math.sqrt(variance) / size;
    outputGradient[2 * i + 1] = (VARIANCE_WEIGHT * (1 - surprise)) / size;
    sumOfSquares += error * error;
  }
  return sumOfSquares / size;
}
