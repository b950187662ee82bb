/** A small neural network for each variable. An edge's parameters are the first-layer weights of its cause. */

import { type Architecture, type LayerSpec, perceptron } from '#src/nn/architecture.ts';
import { squaredLoss } from '#src/nn/losses.ts';
import { Network } from '#src/nn/network.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { combineInto } from '#src/numeric/vectors.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { BatchSampler } from './batch-sampler.ts';
import { logisticLoss } from './elementwise.ts';
import { type Model, Wiring } from './model.ts';

/** A network that reads every variable and predicts some. Its first layer gives each an equal run of units. */
export interface Head {
  readonly architecture: Architecture;
  readonly targets: readonly number[];
}

export interface NetworkSettings {
  readonly heads: readonly Head[];
  /** Summed over the targets: half the mean squared error, or the cross-entropy of binary ones. */
  readonly loss: 'squares' | 'cross-entropy';
  /** With this, each call of `loss` takes the next so many rows of a shuffled table. */
  readonly batch?: number;
}

export interface NetworkModel extends Model {
  /** The mean size of each target's derivative with respect to each variable, over the latest block of rows. */
  sensitivities(): Matrix;
  /** The first target less its prediction, for each row of the batch that `loss` last took. */
  residuals(): Float64Array;
}

/** Rows in one pass, few enough for the activations to stay in the cache. */
const BLOCK_ROWS = 256;

/** One hidden layer of sigmoids for each target, all in one product. With no hidden units, a linear model. */
export function sigmoidHead(size: number, hidden: number, targets: readonly number[] = range(size)): Head {
  const layers: LayerSpec[] =
    hidden === 0
      ? [{ kind: 'linear', size: targets.length }]
      : [
          { kind: 'linear', size: targets.length * hidden },
          { kind: 'sigmoid' },
          { kind: 'readout', size: targets.length },
        ];
  return { architecture: { inputs: size, layers }, targets };
}

/** A deep network of leaky rectifiers for one target. */
export function deepHead(size: number, hidden: readonly number[], leak: number, target: number): Head {
  const { layers } = perceptron(size, hidden, 1, [{ kind: 'leaky-relu', leak }]);
  const started = layers.map((layer): LayerSpec => (layer.kind === 'linear' ? { ...layer, start: 'xavier' } : layer));
  return { architecture: { inputs: size, layers: started }, targets: [target] };
}

export function networkModel(
  data: Dataset,
  { heads, loss, batch = data.rows }: NetworkSettings,
  random: Random,
  workspace: Workspace,
): NetworkModel {
  const size = data.names.length;
  const rows = Math.min(batch, data.rows);
  const capacity = Math.min(rows, BLOCK_ROWS);
  const networks = heads.map(({ architecture }) => new Network(workspace, architecture, capacity, random));
  const starts = [0];
  for (const network of networks) starts.push(starts[starts.length - 1] + network.parameters.length);
  const [parameters, gradient] = range(2).map(() => workspace.float64(starts[networks.length]));
  const batches = new BatchSampler(data, rows, loss === 'squares' ? 'centred' : 'raw', random);
  const inputs = new Float32Array(capacity * size);

  const parts = networks.map((network, index) => {
    const own = parameters.subarray(starts[index], starts[index + 1]);
    own.set(network.parameters);
    const { targets } = heads[index];
    return {
      network,
      own,
      targets,
      ownGradient: gradient.subarray(starts[index], starts[index + 1]),
      blockGradient: workspace.float64(own.length),
      measure: (loss === 'squares' ? squaresOf : crossEntropyOf)(network, targets, batches, workspace),
    };
  });

  return {
    parameters,
    gradient,
    wiring: new Wiring(size, (link) => {
      for (const [index, { network, targets }] of parts.entries()) {
        const width = network.layers[0].output.cols;
        for (let k = 0; k < size * width; k++) {
          link(starts[index] + k, Math.floor(k / width), targets[Math.floor(((k % width) * targets.length) / width)]);
        }
      }
    }),

    loss() {
      let total = 0;
      batches.advance();
      for (const { network, own } of parts) network.parameters.set(own);
      for (let start = 0; start < rows; start += capacity) {
        const length = Math.min(capacity, rows - start);
        batches.copyInputs(start, length, inputs);
        for (const { network, targets, ownGradient, blockGradient, measure } of parts) {
          network.input.data.set(inputs);
          network.forward(length);
          const share = (length / rows) * (loss === 'squares' ? targets.length / 2 : 1 / length);
          total += share * measure(start, length);
          network.backward();
          blockGradient.set(network.gradients);
          combineInto(ownGradient, share, blockGradient, start === 0 ? 0 : 1);
        }
      }
      return total;
    },

    residuals() {
      const [{ network, targets }] = parts;
      const residuals = batches.copyTargets(0, rows, targets.slice(0, 1), new Float64Array(rows));
      for (let start = 0; start < rows; start += capacity) {
        const length = Math.min(capacity, rows - start);
        batches.copyInputs(start, length, network.input.data);
        network.forward(length);
        for (let i = 0; i < length; i++) residuals[start + i] -= network.output.data[i * targets.length];
      }
      return residuals;
    },

    sensitivities() {
      const out = zeros(size, size);
      for (const { network, targets } of parts) {
        const { outputGradient, inputGradient } = network;
        for (const [column, to] of targets.entries()) {
          outputGradient.data.forEach((_, k, derivatives) => {
            derivatives[k] = Number(k % targets.length === column);
          });
          network.backward('input');
          for (let k = 0; k < inputGradient.rows * size; k++) {
            out.data[(k % size) * size + to] += Math.abs(inputGradient.data[k]) / inputGradient.rows;
          }
        }
      }
      return out;
    },
  };
}

/** The loss of a network's latest output, for rows `start` onwards of the batch. It writes the output's gradient. */
type Measure = (start: number, length: number) => number;

function squaresOf(network: Network, targets: readonly number[], batches: BatchSampler, workspace: Workspace): Measure {
  const wanted = workspace.float32(network.output.data.length);
  return (start, length) => squaredLoss(network, batches.copyTargets(start, length, targets, wanted));
}

function crossEntropyOf(
  network: Network,
  targets: readonly number[],
  batches: BatchSampler,
  workspace: Workspace,
): Measure {
  const [logOdds, trials, successes] = range(3).map(() => workspace.float64(network.output.data.length));
  return (start, length) => {
    logOdds.set(network.output.data);
    trials.fill(1).fill(0, length * targets.length);
    batches.copyTargets(start, length, targets, successes).fill(0, length * targets.length);
    const loss = logisticLoss(logOdds, trials, successes);
    network.outputGradient.data.set(logOdds);
    return loss;
  };
}
