/** Finds the pairs of variables that are joined in no context. Their weights are noise, which passes any cutoff somewhere. */
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { batchesOf, type Contexts, type GraphNetwork } from './graph-network.ts';

/** The cells, both ways round, of each pair without which the held-out rows are fitted at least as well. */
export function uselessCells(
  graphs: GraphNetwork,
  values: Matrix,
  contexts: Contexts,
  heldOut: readonly number[],
): number[] {
  const { size } = graphs;
  const gains = new Float64Array(size * size);
  for (const rows of batchesOf(heldOut, graphs.network.capacity)) {
    const weights = graphs.weightsAt(contexts, rows);
    for (const [i, row] of rows.entries()) {
      const termOf = (from: number, to: number): number =>
        weights[(i * size + from) * size + to] * values.data[row * size + from];
      for (let to = 0; to < size; to++) {
        let residual = values.data[row * size + to];
        for (let from = 0; from < size; from++) residual -= termOf(from, to);
        for (let from = 0; from < size; from++)
          gains[from * size + to] += (residual + termOf(from, to)) ** 2 - residual ** 2;
      }
    }
  }
  return range(size * size).filter((cell) => gains[cell] + gains[(cell % size) * size + Math.floor(cell / size)] <= 0);
}
