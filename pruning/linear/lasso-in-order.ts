/** Every variable's lasso on its candidates, all started from one Cholesky factor taken in causal order. */
import { edgesOf, type ParentSets, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { factorInPlace, gramOfLower, invertLower } from '#src/numeric/cholesky.ts';
import { solveLasso } from '#src/numeric/lasso.ts';
import { solveLassoToThreshold } from '#src/numeric/lasso-to-threshold.ts';
import { copy, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { addRankOne } from '#src/numeric/products.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { defineTask } from '#src/parallel/task.ts';
import { solveDenseLasso } from './dense-lasso.ts';

/** Variables are numbered by their place in the order. */
interface Problem {
  readonly covariance: Matrix;
  /** L⁻¹ for as many of the first variables as are linearly independent. Its rows hold their regressions. */
  readonly whitener: Matrix;
  readonly lambda: number;
  readonly threshold?: number;
}

interface Block {
  readonly start: number;
  readonly candidates: readonly Int32Array[];
}

/** Variables in one task. Each task forms the precision matrix once, in O(d³), so their number is bounded too. */
const LEAST_BLOCK = 64;
const MOST_BLOCKS = 24;
/** A pivot this small, relative to the variance, is rounding. */
const SINGULAR = 1e-13;
const SECONDS_PER_CUBE = 1.5e-9;

/** For each variable, the weights of its candidates. Given a `threshold`, they are sure only to lie on the right side of it. */
export async function lassoInOrder(
  covariance: Matrix,
  candidates: ParentSets,
  lambda: number,
  context: Context,
  threshold?: number,
): Promise<Float64Array[]> {
  const size = covariance.rows;
  const order = orderOf(candidates);
  const places = positionsIn(order);
  const ordered = submatrix(covariance, order);
  const blockSize = Math.max(LEAST_BLOCK, Math.ceil(size / MOST_BLOCKS));
  const blocks = range(Math.ceil(size / blockSize)).map((k) => ({
    start: k * blockSize,
    candidates: order
      .slice(k * blockSize, (k + 1) * blockSize)
      .map((to) => new Int32Array(candidates[to].map((from) => places[from]))),
  }));
  // The long tasks go first, so that the threads end together.
  const solved = await context.map(
    solveBlock,
    { covariance: ordered, whitener: whitenerOf(ordered), lambda, threshold },
    blocks.reverse(),
    {
      seconds: SECONDS_PER_CUBE * size ** 3,
      stage: 'pruning',
    },
  );
  const byPlace = solved.reverse().flat();
  return places.map((place) => byPlace[place]);
}

function orderOf(candidates: ParentSets): number[] {
  // Candidates that follow a whole order show it by their number, and may be millions: too many to list as edges.
  const byCount = range(candidates.length).sort((a, b) => candidates[a].length - candidates[b].length);
  if (byCount.every((variable, place) => candidates[variable].length === place)) return byCount;
  return topologicalOrder(candidates.length, edgesOf(candidates)) ?? range(candidates.length);
}

function whitenerOf(covariance: Matrix): Matrix {
  const factor = copy(covariance);
  const dependent = factorInPlace(factor, SINGULAR);
  return dependent < 0 ? invertLower(factor) : whitenerOf(submatrix(covariance, range(dependent)));
}

const solveBlock = defineTask(
  'lasso',
  ({ covariance, whitener, lambda, threshold }: Problem) =>
    ({ start, candidates }: Block, context: Context) =>
      withWorkspace(async (workspace) => {
        const size = start < whitener.rows ? Math.min(start + candidates.length, whitener.rows) : 0;
        const precision = workspace.matrix(size, size);
        withWorkspace((scratch) => {
          const earlier = scratch.matrix(size, size);
          for (let i = 0; i < Math.min(start, size); i++)
            earlier.data.set(whitener.data.subarray(i * whitener.cols, i * whitener.cols + size), i * size);
          gramOfLower(earlier, precision);
        });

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
              const leastSquares = row.subarray(0, place).map((entry) => -entry / row[place]);
              const dense =
                (threshold &&
                  excluded.size === 0 &&
                  solveLassoToThreshold(precision, leastSquares, lambda, threshold)) ||
                solveDenseLasso(precision, leastSquares, lambda, excluded, workspace);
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
