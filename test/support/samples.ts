import { drawColumns } from './datasets.ts';

/** A predictor's sample, from a function that draws the target and then the inputs of one row. */
export function drawSample(rows, drawRow, levels = [], seed = 1) {
  const [target, ...inputs] = Object.values(drawColumns(rows, drawRow, seed)).map((values, j) => ({
    values: Float64Array.from(values),
    levels: levels[j] ?? 0,
  }));
  return { target, inputs };
}
