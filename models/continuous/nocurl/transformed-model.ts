/**
 * The model of DAG-GNN (Yu, Chen, Gao and Yu 2019), which the NoCurl paper uses for nonlinear data: one unknown function
 * g, applied to every cell, makes the table linear, g(X) = g(X)·A + Z.
 *
 * DAG-GNN trains two networks, g and its inverse, as an autoencoder. Here g is a rising, piecewise linear function, so
 * its inverse is exact and the likelihood itself can be maximised. The rows are reduced once, to the covariance of the
 * pieces.
 */
import { EspalierError, setting } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { sortedDistinct } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { measureMoments } from '#src/table/moments.ts';
import { type Model, Wiring } from '../shared/model.ts';

/** Not tuned. A step's work grows with the square of this. */
const PIECES = 12;
/** The covariance of their pieces then takes 100 MB. */
const MOST_VARIABLES = 300;

/** The parameters are A, with the cause in the row, and then the log of each piece's slope. They start at g(x) = x. */
export function transformedModel(data: Dataset, workspace: Workspace): Model {
  const size = data.names.length;
  if (size > MOST_VARIABLES) {
    throw new EspalierError(
      'too-large',
      `The model gnn takes at most ${MOST_VARIABLES} columns, not ${size}. Use ${setting('options', { model: 'linear' })}.`,
    );
  }
  const { ramps, shares } = piecesOf(data);
  const pieces = shares.length;
  const products = workspace.holdMatrix(measureMoments(ramps, data.rows).covariance);
  const [parameters, gradient] = range(2).map(() => workspace.float64(size * size + pieces));
  // The noise Z is ramps·loadings.
  const [loadings, noiseCovariances] = range(2).map(() => workspace.matrix(size * pieces, size));
  const eachLoading = (visit: (at: number, edge: number, piece: number, entry: number) => void): void => {
    for (let from = 0, at = 0; from < size; from++) {
      for (let piece = 0; piece < pieces; piece++) {
        for (let to = 0; to < size; to++)
          visit(at++, from * size + to, piece, Number(from === to) - parameters[from * size + to]);
      }
    }
  };
  return {
    parameters,
    gradient,
    wiring: Wiring.ofTerms(
      size,
      range(size).map((variable) => [variable]),
      range(size),
    ),
    loss() {
      const rises = parameters.subarray(size * size).map(Math.exp);
      eachLoading((at, _, piece, entry) => {
        loadings.data[at] = rises[piece] * entry;
      });
      multiplyInto(noiseCovariances, products, loadings);
      let loss = 0;
      gradient.fill(0);
      eachLoading((at, edge, piece) => {
        loss += (loadings.data[at] * noiseCovariances.data[at]) / 2;
        gradient[edge] -= rises[piece] * noiseCovariances.data[at];
        gradient[size * size + piece] += loadings.data[at] * noiseCovariances.data[at];
      });
      // The log Jacobian of g, without which it would shrink to nothing.
      for (const [piece, share] of shares.entries()) {
        loss -= share * parameters[size * size + piece];
        gradient[size * size + piece] -= share;
      }
      return loss;
    },
  };
}

/** Each column clamped to each piece in turn, and the mean number of a row's cells that lie in each piece. */
function piecesOf({ columns, rows }: Dataset): { ramps: Float64Array[]; shares: number[] } {
  const cells = new Float64Array(columns.length * rows);
  for (const [j, column] of columns.entries()) cells.set(column, j * rows);
  cells.sort();
  // Knots come from the distinct values, so that no piece is a sliver around a value that many cells share.
  const distinct = sortedDistinct(cells);
  const count = Math.min(PIECES, distinct.length - 1);
  const knots = range(count + 1).map((k) => distinct[Math.round((k * (distinct.length - 1)) / count)]);
  const shares = range(count).fill(0);
  for (let i = 0, piece = 0; i < cells.length; i++) {
    while (cells[i] > knots[piece + 1]) piece++;
    shares[piece] += 1 / rows;
  }
  const ramp = (column: Float64Array, k: number) =>
    column.map((value) => Math.min(knots[k + 1], Math.max(knots[k], value)));
  return { ramps: columns.flatMap((column) => range(count).map((k) => ramp(column, k))), shares };
}
