/** The trained networks that score an order, as plain data. */
import type { ParentSets } from '#src/graph/dag.ts';
import { MaskedNetwork } from '#src/nn/masked-network.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

/** Hidden units in a layer. In equal time, 16 fitted simulated mechanisms as well as 32 or 64 did, or better. */
export const WIDTH = 16;

/** Added to a predicted variance, so that a variable that is a formula of others keeps a finite weight in the loss. */
export const VARIANCE_FLOOR = 1e-4;

/** The layers of this many rows stay in the fastest cache. */
const ROWS_AT_ONCE = 96;

/** Predicts one variable's mean and log variance from whichever of its neighbours a mask shows. */
export interface Regressor {
  /** Every variable has the same number of them. */
  readonly neighbours: readonly number[];
  /** The values of one network for each fold. Each was trained without that fold's rows. */
  readonly weights: readonly Float32Array[];
}

/** An order, causes first, and each variable's parents under it. */
export interface OrderedGraph {
  readonly order: readonly number[];
  readonly parents: ParentSets;
}

export function maskOf(neighbours: readonly number[], isShown: (neighbour: number) => boolean): number {
  let mask = 0;
  for (let place = 0; place < neighbours.length; place++) if (isShown(neighbours[place])) mask |= 1 << place;
  return mask;
}

/** One network's memory and a copy of the table, through which any regressor can be run. */
export class RegressorRunner {
  readonly network: MaskedNetwork;
  private readonly rows: number;

  constructor(workspace: Workspace, columns: readonly ArrayLike<number>[], inputs: number, batch = ROWS_AT_ONCE) {
    this.rows = columns[0].length;
    const table = workspace.float32(columns.length * this.rows);
    for (const [j, column] of columns.entries()) table.set(column, j * this.rows);
    this.network = new MaskedNetwork(workspace, table, inputs, WIDTH, 4 * Math.ceil(batch / 4));
  }

  load(neighbours: readonly number[], weights: Float32Array): void {
    this.network.parameters.set(weights);
    for (let j = 0; j < neighbours.length; j++) this.network.columnStarts[j] = neighbours[j] * this.rows;
  }

  /** Writes the loaded network's outputs for the rows from `start` to `end` at those places of `outputs`. */
  predict(mask: number, start: number, end: number, outputs: readonly Float32Array[]): void {
    const { network } = this;
    network.masks.fill(mask);
    for (let first = start; first < end; first += network.rows.length) {
      const size = Math.min(network.rows.length, end - first);
      for (let i = 0; i < size; i++) network.rows[i] = first + i;
      network.forward(size);
      for (const [k, output] of outputs.entries()) output.set(network.outputs[k].subarray(0, size), first);
    }
  }
}
