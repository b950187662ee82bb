/** The rows that a denoiser is trained on and asked about. Neither set grows with a long table. */
import type { Random } from '#src/numeric/random.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { assignFolds, type Dataset } from '#src/table/dataset.ts';

/** A model reads (value − centre) / spread. */
export interface Scaling {
  readonly centre: number;
  readonly spread: number;
}

/** Standardised columns whose rows are in random order. Those from `trainingRows` on are held out. */
export interface TrainingRows {
  readonly columns: readonly Float32Array[];
  readonly trainingRows: number;
}

/** Training would see few rows beyond these twice, and every thread holds a copy of the cells. */
const MOST_ROWS = 200_000;
const MOST_CELLS = 2 ** 24;
/** The held-out share is rounded down to a whole number of these. */
const FOLDS = 100;

export function scalingOf(column: Float64Array): Scaling {
  return { centre: mean(column), spread: Math.sqrt(variance(column)) || 1 };
}

/** A bounded sample of the rows in random order, and the fold of each. Copies of one row share a fold. */
export function drawRows(data: Dataset, folds: number, random: Random): { rows: number[]; folds: Int32Array } {
  const rows = random.sample(data.rows, Math.min(MOST_ROWS, Math.floor(MOST_CELLS / data.columns.length)));
  const { origins } = data;
  const sample = { ...data, rows: rows.length, origins: origins && Int32Array.from(rows, (row) => origins[row]) };
  return { rows, folds: assignFolds(sample, Math.min(folds, rows.length), random) };
}

/** `heldOut` is the share of the rows that is kept for early stopping. */
export function drawTrainingRows(
  data: Dataset,
  scalings: readonly Scaling[],
  heldOut: number,
  random: Random,
): TrainingRows {
  const { rows: drawn, folds } = drawRows(data, FOLDS, random);
  const heldOutFolds = Math.floor(heldOut * Math.min(FOLDS, drawn.length));
  const training = drawn.filter((_, place) => folds[place] >= heldOutFolds);
  const rows = [...training, ...drawn.filter((_, place) => folds[place] < heldOutFolds)];
  return {
    columns: data.columns.map((column, j) => new Float32Array(scaleRows(column, rows, scalings[j]))),
    trainingRows: training.length || rows.length,
  };
}

export function scaleRows(column: Float64Array, rows: readonly number[], { centre, spread }: Scaling): Float64Array {
  const scaled = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) scaled[i] = (column[rows[i]] - centre) / spread;
  return scaled;
}
