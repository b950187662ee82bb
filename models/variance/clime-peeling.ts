/** LISTEN's peeling on a sparse precision matrix: after each leaf, only its neighbours' columns are estimated again. */
import { type Knowledge, possibleLeaves } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { climeColumn, keepSmallerOfPairs } from '#src/numeric/clime.ts';
import { fromRows, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { defineTask } from '#src/parallel/task.ts';

/** An entry below this share of its row's diagonal is rounding. */
const NEGLIGIBLE = 1e-10;
/** A λ that no weights can meet moves this share of the way to 1, where zero weights do. */
const LAMBDA_STEP = 0.05;
/** A column takes about this long for each variable and row. */
const SECONDS_PER_CELL = 3e-7;

const columnTask = defineTask(
  'clime-column',
  ({ covariance, lambda }: { covariance: Matrix; lambda: number }) =>
    (column: number, context: Context) =>
      feasibleColumn(covariance, column, lambda, context),
);

/** Causes first. `onLeaf` gets each leaf with its neighbours at its removal, and their weights. */
export async function peelWithClime(
  covariance: Matrix,
  { lambda, rows, knowledge }: { lambda: number; rows: number; knowledge?: Knowledge },
  context: Context,
  onLeaf: (leaf: number, neighbours: number[], weights: number[]) => void,
): Promise<number[]> {
  const size = covariance.rows;
  const seconds = SECONDS_PER_CELL * size * size * Math.min(rows, size);
  const columns = await context.map(columnTask, { covariance, lambda }, range(size), { seconds, stage: 'precision' });
  const { data: precision } = keepSmallerOfPairs(fromRows(columns));
  const pivot = (j: number): number => precision[j * size + j];
  let remaining = range(size);
  const neighboursOf = (i: number): number[] =>
    remaining.filter((j) => j !== i && Math.abs(precision[i * size + j]) > NEGLIGIBLE * Math.abs(pivot(i)));

  const order: number[] = [];
  while (remaining.length > 0) {
    // CLIME need not be positive definite, and a diagonal that is not positive says nothing about being a leaf.
    const candidates = possibleLeaves(knowledge, remaining);
    const leaf = candidates[argMin(candidates.map((j) => (pivot(j) > 0 ? pivot(j) : Number.POSITIVE_INFINITY)))];
    const neighbours = neighboursOf(leaf);
    const weights = neighbours.map((j) => -precision[leaf * size + j] / (pivot(leaf) || Number.MIN_VALUE));
    onLeaf(leaf, neighbours, weights);
    order.unshift(leaf);
    remaining = remaining.filter((j) => j !== leaf);

    for (const j of neighbours) {
      if (context.outOfTime()) break;
      const block = [...new Set([j, ...neighbours, ...neighboursOf(j)])];
      const column = feasibleColumn(submatrix(covariance, block), 0, lambda, context);
      for (const [place, k] of block.entries()) precision[j * size + k] = precision[k * size + j] = column[place];
      await context.checkpoint();
    }
    context.progress({ stage: 'ordering', done: order.length, total: size });
  }
  return order;
}

function feasibleColumn(covariance: Matrix, column: number, lambda: number, context: Context): Float64Array {
  for (let tried = lambda; ; tried += LAMBDA_STEP * (1 - tried)) {
    const weights = climeColumn(covariance, column, tried);
    if (weights) return weights;
    context.warn('With so few rows, lambda was too small for some columns of CLIME, and was raised for those.');
  }
}
