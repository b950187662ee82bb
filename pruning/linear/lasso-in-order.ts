/** Every variable's lasso on its candidates, all started from one Cholesky factor taken in causal order. */
import { edgesOf, type ParentSets, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { factorInPlace, invertLower } from '#src/numeric/cholesky.ts';
import { solveLasso } from '#src/numeric/lasso.ts';
import { copy, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { addRankOne, gramInto } from '#src/numeric/products.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { defineTask } from '#src/parallel/task.ts';
import { solveDenseLasso } from './dense-lasso.ts';

/** Variables are numbered by their place in the order. */
interface Problem {
  readonly covariance: Matrix;
  /** L⁻¹ for as many of the first variables as are linearly independent. Its rows hold their regressions. */
  readonly whitener: Matrix;
  readonly lambda: number;
}

interface Block {
  readonly start: number;
  readonly candidates: readonly Int32Array[];
}

/** Variables in one task. Each task forms the precision matrix once, and then updates it. */
const BLOCK_SIZE = 64;
/** A pivot this small, relative to the variance, is rounding. */
const SINGULAR = 1e-13;
const SECONDS_PER_CUBE = 1.5e-9;

/** For each variable, the weights of its candidates. */
export async function lassoInOrder(
  covariance: Matrix,
  candidates: ParentSets,
  lambda: number,
  context: Context,
): Promise<Float64Array[]> {
  const size = covariance.rows;
  const order = topologicalOrder(size, edgesOf(candidates)) ?? range(size);
  const places = positionsIn(order);
  const ordered = submatrix(covariance, order);
  const blocks = range(Math.ceil(size / BLOCK_SIZE)).map((k) => ({
    start: k * BLOCK_SIZE,
    candidates: order
      .slice(k * BLOCK_SIZE, (k + 1) * BLOCK_SIZE)
      .map((to) => new Int32Array(candidates[to].map((from) => places[from]))),
  }));
  // The long tasks go first, so that the threads end together.
  const solved = await context.map(
    solveBlock,
    { covariance: ordered, whitener: whitenerOf(ordered), lambda },
    blocks.reverse(),
    {
      seconds: SECONDS_PER_CUBE * size ** 3,
      stage: 'pruning',
    },
  );
  const byPlace = solved.reverse().flat();
  return places.map((place) => byPlace[place]);
}

function whitenerOf(covariance: Matrix): Matrix {
  const factor = copy(covariance);
  const dependent = factorInPlace(factor, SINGULAR);
  return dependent < 0 ? invertLower(factor) : whitenerOf(submatrix(covariance, range(dependent)));
}

const solveBlock = defineTask(
  'lasso',
  ({ covariance, whitener, lambda }: Problem) =>
    ({ start, candidates }: Block, context: Context) =>
      withWorkspace(async (workspace) => {
        const size = start < whitener.rows ? Math.min(start + candidates.length, whitener.rows) : 0;
        const precision = workspace.matrix(size, size);
        if (start > 0 && size > 0) gramInto(precision, submatrix(whitener, range(start), range(size)));

        const solutions: Float64Array[] = [];
        for (const [offset, inputs] of candidates.entries()) {
          const place = start + offset;
          let weights: Float64Array | undefined;
          if (place < size) {
            const row = whitener.data.subarray(place * whitener.cols, place * whitener.cols + size);
            // With few candidates, the excluded would make the system large.
            if (inputs.length > place / 2) {
              const excluded = new Set(inputs.length < place ? range(place) : []);
              for (const input of inputs) excluded.delete(input);
              const dense = solveDenseLasso(
                precision,
                row.subarray(0, place).map((entry) => -entry / row[place]),
                lambda,
                excluded,
                workspace,
              );
              weights = dense && new Float64Array(inputs.length).map((_, k) => dense[inputs[k]]);
            }
            addRankOne(precision, 1, row, row);
          }
          solutions.push(
            weights ?? solveLasso(submatrix(covariance, inputs), submatrix(covariance, inputs, [place]).data, lambda),
          );
          await context.checkpoint();
        }
        return solutions;
      }),
);
