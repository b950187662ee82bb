/** A network from a context to a size × size matrix of weights, with the layer that makes each matrix a DAG. */
import { positionsIn } from '#src/graph/dag.ts';
import { type Architecture, layoutOf, perceptron, type SavedNetwork } from '#src/nn/architecture.ts';
import { Network } from '#src/nn/network.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { greedyThinning, logDetThinning, type Thinning } from './acyclic.ts';

export const PROJECTIONS = ['greedy', 'log-det'] as const;

export interface GraphRules {
  readonly size: number;
  /** An order that holds in every context. */
  readonly order?: readonly number[];
  /** `sorted` when an order, for all contexts or for each, already rules out cycles. */
  readonly projection: (typeof PROJECTIONS)[number] | 'sorted';
  readonly minWeight: number;
}

export interface Contexts {
  /** A row of numbers for each context. */
  readonly features: Matrix;
  /** For each context, each variable's place in an order known to hold there. */
  readonly places?: readonly (readonly number[])[];
}

export class GraphNetwork {
  readonly network: Network;
  readonly size: number;
  private readonly places: readonly number[] | undefined;
  private readonly thin: Thinning | undefined;

  constructor(
    workspace: Workspace,
    source: Architecture | SavedNetwork,
    rules: GraphRules,
    rows: number,
    random?: Random,
  ) {
    const { size, projection, minWeight } = rules;
    this.network = new Network(workspace, source, rows, random);
    this.size = size;
    this.places = rules.order && positionsIn(rules.order);
    if (projection === 'greedy') this.thin = greedyThinning(size, minWeight);
    if (projection === 'log-det') this.thin = logDetThinning(size, minWeight, workspace);
  }

  /** The matrices of some contexts, one after another, until the next call. Unless `mayCycle`, each is a DAG. */
  weightsAt({ features, places }: Contexts, rows: readonly number[], mayCycle = false): Float32Array {
    const { network, size } = this;
    const cells = size * size;
    gatherRows(features, rows, network.input.data);
    const all = network.forward(rows.length).data.subarray(0, rows.length * cells);
    for (let i = 0; i < rows.length; i++) {
      const weights = all.subarray(i * cells, (i + 1) * cells);
      for (let j = 0; j < size; j++) weights[j * (size + 1)] = 0;
      const known = places?.[rows[i]] ?? this.places;
      if (known) keepForward(weights, known);
      if (!mayCycle) this.thin?.(weights);
    }
    return all;
  }

  /** Makes some weights zero in every context. A zero weight gets no gradient, so they stay so. */
  silence(cells: readonly number[]): void {
    const { values } = this.network;
    const width = this.size * this.size;
    for (const { start, end } of layoutOf(this.network.architecture).layers.at(-1)?.tensors ?? []) {
      for (let row = start; row < end; row += width) for (const cell of cells) values[row + cell] = 0;
    }
  }
}

export function architectureOf(features: number, hidden: number, size: number): Architecture {
  return perceptron(features, [hidden, hidden], size * size);
}

export function gatherRows({ cols, data }: Matrix, rows: readonly number[], out: Float32Array): void {
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < cols; j++) out[i * cols + j] = data[rows[i] * cols + j];
  }
}

/** Runs of at most `length` items, as even as can be. */
export function batchesOf(items: readonly number[], length: number): number[][] {
  const count = Math.ceil(items.length / length);
  const cut = (index: number): number => Math.floor((index * items.length) / count);
  return Array.from({ length: count }, (_, index) => items.slice(cut(index), cut(index + 1)));
}

function keepForward(weights: Float32Array, places: readonly number[]): void {
  for (let from = 0; from < places.length; from++) {
    for (let to = 0; to < places.length; to++) if (places[from] > places[to]) weights[from * places.length + to] = 0;
  }
}
