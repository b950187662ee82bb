/**
 * A quick measure of dependence between all pairs of columns. Each column becomes a few cosines of its ranks, and the
 * sum of their squared correlations with another column's cosines sees smooth dependence of any shape.
 */
import type { Context } from '#src/method/context.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';

/** Enough for a curve with three bends. The time grows as the square of this. */
const COSINES = 4;
/** These bound the time and the memory on a long or wide table. */
const MOST_ROWS = 10_000;
const MOST_CELLS = 2 ** 25;
const TARGETS_AT_ONCE = 32;

/** The dependence of an independent pair passes this about once in thirty. */
export const WEAKEST_LINK = 12;

/**
 * Calls `use` for each target with its dependence on every column: a χ² with 16 degrees of freedom less its mean, so
 * about 0 ± 6 for an independent pair. Only the first rows are read, so they must be in random order.
 */
export function measureDependence<Result>(
  targets: readonly Float32Array[],
  columns: readonly Float32Array[],
  use: (dependence: Float64Array, target: number) => Result,
  context: Context,
): Promise<Result[]> {
  const width = COSINES * columns.length;
  const rows = Math.min(targets[0].length, MOST_ROWS, Math.floor(MOST_CELLS / width));
  // Each cosine has variance ½, so this is the variance of the sum of their products for independent columns.
  const nullVariance = rows / 4;
  return withWorkspace(async (workspace) => {
    const ofColumns = await rankCosines(columns, rows, workspace, context);
    const ofTargets = targets === columns ? ofColumns : await rankCosines(targets, rows, workspace, context);
    const products = workspace.float32(COSINES * TARGETS_AT_ONCE * width);
    const results: Result[] = [];
    for (let start = 0; start < targets.length; start += TARGETS_AT_ONCE) {
      const length = COSINES * Math.min(TARGETS_AT_ONCE, targets.length - start);
      const some = { rows: length, cols: rows, data: ofTargets.data.subarray(COSINES * start * rows) };
      multiplyInto({ rows: length, cols: width, data: products }, some, ofColumns, 'ABt');
      for (let first = 0; first < length; first += COSINES) {
        const dependence = new Float64Array(columns.length).fill(-COSINES * COSINES);
        for (let cell = 0; cell < COSINES * width; cell++)
          dependence[Math.floor((cell % width) / COSINES)] += products[first * width + cell] ** 2 / nullVariance;
        results.push(use(dependence, results.length));
      }
      context.progress({ stage: 'finding neighbours', done: results.length, total: targets.length });
      await context.checkpoint();
    }
    return results;
  });
}

/** A row for each cosine of each column. Tied values share the mean of their cosines. */
async function rankCosines(columns: readonly Float32Array[], rows: number, workspace: Workspace, context: Context) {
  const cosines = workspace.matrix32(COSINES * columns.length, rows);
  const rates = Float64Array.from({ length: COSINES }, (_, k) => (Math.PI * (k + 1)) / rows);
  // The integral of each cosine up to each rank, but for a factor.
  const sines = Array.from(rates, (rate) => new Float64Array(rows + 1).map((_, rank) => Math.sin(rate * rank)));
  for (const [j, values] of columns.entries()) {
    const sorted = new Int32Array(rows).map((_, row) => row).sort((a, b) => values[a] - values[b]);
    for (let start = 0, end = 0; start < rows; start = end) {
      while (end < rows && values[sorted[end]] === values[sorted[start]]) end++;
      for (let k = 0; k < COSINES; k++) {
        const average = (sines[k][end] - sines[k][start]) / (rates[k] * (end - start));
        for (let rank = start; rank < end; rank++) cosines.data[(j * COSINES + k) * rows + sorted[rank]] = average;
      }
    }
    await context.checkpoint();
  }
  return cosines;
}
