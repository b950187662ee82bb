/** One variable's dropout network, from its parent indicator to its term of the score, trained continually. */
import { type Architecture, NORM_EPSILON, perceptron, type SavedNetwork } from '#src/nn/architecture.ts';
import { squaredLoss } from '#src/nn/losses.ts';
import { Network } from '#src/nn/network.ts';
import { Adam } from '#src/numeric/adam.ts';
import type { Random } from '#src/numeric/random.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { Reservoir } from './reservoir.ts';

/** These four are the paper's. */
export const HIDDEN_UNITS = 64;
export const DROPOUT_RATE = 0.1;
const LEARNING_RATE = 0.1;
const STEPS_PER_ROUND = 10;
/** A step replays this many examples from the reservoir. The paper replays them all, which takes four times as long. */
const REPLAYED_PER_STEP = 192;

export interface Example {
  readonly parents: readonly number[];
  readonly term: number;
}

function architectureOf(size: number): Architecture {
  const after = [{ kind: 'dropout', rate: DROPOUT_RATE }, { kind: 'relu' }, { kind: 'batch-norm' }] as const;
  return perceptron(size, [HIDDEN_UNITS], 1, after);
}

export class Surrogate {
  private readonly network: Network;
  private readonly adam: Adam<Float32Array>;
  private readonly targets: Float32Array;
  private readonly reservoir: Reservoir;
  /** The network learns standardised terms, so that one rate suits every score. */
  private scaling?: { readonly centre: number; readonly spread: number };

  constructor(size: number, batch: number, random: Random, workspace: Workspace) {
    this.network = new Network(workspace, architectureOf(size), batch + REPLAYED_PER_STEP, random);
    this.adam = new Adam(workspace, this.network.parameters);
    this.targets = workspace.float32(this.network.capacity);
    this.reservoir = new Reservoir(size, random);
  }

  /** Trains on the new examples and some earlier ones. Returns the last mean squared error, in the terms' units. */
  learn(examples: readonly Example[]): number {
    const { network, reservoir, targets } = this;
    const terms = examples.map(({ term }) => term);
    this.scaling ??= { centre: mean(terms), spread: Math.sqrt(variance(terms)) || 1 };
    const { centre, spread } = this.scaling;
    const { data, cols } = network.input;
    data.fill(0, 0, examples.length * cols);
    for (const [row, { parents, term }] of examples.entries()) {
      for (const parent of parents) data[row * cols + parent] = 1;
      targets[row] = (term - centre) / spread;
    }

    const rows = examples.length + Math.min(REPLAYED_PER_STEP, reservoir.length);
    let loss = 0;
    for (let step = 0; step < STEPS_PER_ROUND; step++) {
      reservoir.replay(data, targets, examples.length, rows);
      network.forward(rows, 'train');
      loss = squaredLoss(network, targets);
      network.backward();
      this.adam.step(network.gradients, LEARNING_RATE);
    }
    for (const [row, { parents }] of examples.entries()) reservoir.offer(parents, targets[row]);
    return loss * spread ** 2;
  }

  /** The first layer: a row of weights for each parent, and the bias. */
  get firstLayer(): { readonly weights: Float32Array; readonly bias: Float32Array } {
    return this.network.layers[0].values;
  }

  /** What one more of each rectified hidden unit adds to the term: batch norm and the last layer are affine. */
  unitEffects(): Float32Array {
    const [norm, last] = this.network.layers.slice(-2).map((layer) => layer.values);
    const spread = this.scaling?.spread ?? 1;
    return last.weights.map(
      (weight, h) => (spread * weight * norm.weights[h]) / Math.sqrt(norm.variance[h] + NORM_EPSILON),
    );
  }

  /** A copy whose output is in the terms' own units. */
  save(): SavedNetwork {
    const { centre = 0, spread = 1 } = this.scaling ?? {};
    const { weights, bias } = this.network.layers[this.network.layers.length - 1].values;
    const saved = this.network.save();
    const startOf = (view: Float32Array) => (view.byteOffset - this.network.values.byteOffset) / view.BYTES_PER_ELEMENT;
    saved.values.set(
      weights.map((weight) => weight * spread),
      startOf(weights),
    );
    saved.values[startOf(bias)] = bias[0] * spread + centre;
    return saved;
  }
}
