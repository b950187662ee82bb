/**
 * How both networks, of the weights and of the means, are trained: Adam on shuffled batches, until held-out rows stop
 * gaining.
 */
import type { Context } from '#src/method/context.ts';
import type { OptionsOf } from '#src/method/options.ts';
import { perceptron } from '#src/nn/architecture.ts';
import { squaredLoss } from '#src/nn/losses.ts';
import { Network } from '#src/nn/network.ts';
import { trainNetwork } from '#src/nn/training.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { batchesOf, gatherRows } from './graph-network.ts';
import type { CONTEXTUAL_OPTIONS } from './options.ts';

export type ContextualOptions = OptionsOf<typeof CONTEXTUAL_OPTIONS>;

export interface Split {
  readonly training: readonly number[];
  readonly heldOut: readonly number[];
}

/** Runs some rows forward and returns their mean loss. When `isTraining`, it also writes the output's gradient. */
export type Loss = (rows: readonly number[], isTraining: boolean) => number;

/** In a long table, the held-out rows are checked this often and not once an epoch. */
const MOST_STEPS_PER_CHECK = 16;
/** The width of the network that removes the means: the smaller of the paper's two widths. */
const MEAN_UNITS = 32;

function heldOutLoss(loss: Loss, { heldOut }: Split, capacity: number): number {
  return sum(batchesOf(heldOut, capacity).map((rows) => rows.length * loss(rows, false))) / heldOut.length;
}

export async function train(network: Network, loss: Loss, split: Split, options: ContextualOptions, context: Context) {
  const every = Math.min(MOST_STEPS_PER_CHECK, Math.ceil(split.training.length / options.batch));
  let batches: number[][] = [];
  const plan = {
    steps: options.epochs * every,
    rate: options.rate,
    batchLoss(): number {
      if (batches.length === 0) batches = batchesOf(context.random.shuffle([...split.training]), options.batch);
      return loss(batches.pop() ?? [], true);
    },
    validation: { every, patience: options.patience, loss: () => heldOutLoss(loss, split, network.capacity) },
  };
  await trainNetwork(network, plan, context);
}

/** Takes from centred values, in place, whatever the context predicts of their means: it would pass for edges. */
export function removeMeans(
  values: Matrix,
  features: Matrix,
  split: Split,
  options: ContextualOptions,
  context: Context,
) {
  return withWorkspace(async (workspace) => {
    const { inputs, layers } = perceptron(features.cols, [MEAN_UNITS, MEAN_UNITS], values.cols);
    const output = { kind: 'linear', size: values.cols, start: 'zero' } as const;
    const capacity = Math.min(options.batch, values.rows);
    const network = new Network(workspace, { inputs, layers: layers.with(-1, output) }, capacity, context.random);
    const targets = workspace.float32(capacity * values.cols);
    const loss: Loss = (rows) => {
      gatherRows(features, rows, network.input.data);
      gatherRows(values, rows, targets);
      network.forward(rows.length);
      return squaredLoss(network, targets);
    };
    await train(network, loss, split, options, context);
    for (const [cell, centre] of network.predict(features).data.entries()) values.data[cell] -= centre;
  });
}
