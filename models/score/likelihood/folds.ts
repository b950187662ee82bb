/** Cross-fitting: a network is scored only on rows that it was not trained on. */
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { drawRows, type Scaling, scaleRows } from '../diffusion/rows.ts';

/** Each network learns from three quarters of the rows. Scoring on the training rows gave far worse orders. */
export const FOLDS = 4;

/** A fold needs a network of its own, so only as many are used as it takes to hold out this many rows. */
const ENOUGH_HELD_OUT = 2000;

/** Standardised columns whose rows are sorted by fold, and in random order within one. */
export interface FoldedRows {
  readonly columns: readonly Float32Array[];
  /** Fold f has the rows from `bounds[f]` up to `bounds[f + 1]`. */
  readonly bounds: readonly number[];
}

/** The same table and seed give the same folds, so a saved model knows which rows each network has not seen. */
export function drawFolds(data: Dataset, scalings: readonly Scaling[], seed: string): FoldedRows {
  const { rows, folds } = drawRows(data, FOLDS, new Random(seed));
  const byFold = range(FOLDS).map((fold) => rows.filter((_, place) => folds[place] === fold));
  const sorted = byFold.flat();
  return {
    columns: data.columns.map((column, j) => new Float32Array(scaleRows(column, sorted, scalings[j]))),
    bounds: range(FOLDS + 1).map((fold) => byFold.slice(0, fold).flat().length),
  };
}

export function foldsNeeded({ bounds }: FoldedRows): number {
  return bounds.slice(0, FOLDS).filter((start, fold) => start < Math.min(ENOUGH_HELD_OUT, bounds[fold + 1])).length;
}

/** At most about `limit` rows, in equal shares from the first `folds` folds. */
export function heldOutRows({ columns, bounds }: FoldedRows, folds: number, limit: number): FoldedRows {
  const ends = range(folds).map((fold) => Math.min(bounds[fold + 1], bounds[fold] + Math.ceil(limit / folds)));
  const kept = [0];
  for (const [fold, end] of ends.entries()) kept.push(kept[fold] + end - bounds[fold]);
  const keep = (column: Float32Array): Float32Array => {
    const values = new Float32Array(kept[folds]);
    for (const [fold, end] of ends.entries()) values.set(column.subarray(bounds[fold], end), kept[fold]);
    return values;
  };
  return { columns: columns.map(keep), bounds: kept };
}
