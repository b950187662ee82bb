import { solveLasso } from '#src/numeric/lasso.ts';
import { fromRows, type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { multiply } from '#src/numeric/products.ts';

export type Entry = [row: number, column: number];

const FIRST_WORKING_SET = 8;

/**
 * An exact lasso on a growing set of entries. An unknown is the sum of an entry and its mirror image. Undefined once
 * more than `maxEntries` are nonzero.
 */
export function fitSparseDifference(
  a: Matrix,
  b: Matrix,
  lambda: number,
  maxEntries = Number.POSITIVE_INFINITY,
): Matrix | undefined {
  const size = a.rows;
  const [x, y] = [a, b].map(reader);
  const working: Entry[] = [];
  const isWorking = new Uint8Array(size * size);
  for (let weights: Float64Array = new Float64Array(0); ; ) {
    const difference = differenceOf(size, working, weights);
    const { data: fitted } = multiply(multiply(a, difference), b);
    const excess = ([i, j]: Entry): number =>
      Math.abs(y(i, j) - x(i, j) - (fitted[i * size + j] + fitted[j * size + i]) / 2) - lambda;
    const entering = range(size).flatMap((i) =>
      range(i + 1)
        .map((j): Entry => [i, j])
        .filter((pair) => !isWorking[i * size + pair[1]] && excess(pair) > 0),
    );
    if (weights.filter((weight) => weight !== 0).length > maxEntries) return undefined;
    if (entering.length === 0) return difference;
    for (const [i, j] of entering
      .sort((p, q) => excess(q) - excess(p))
      .slice(0, FIRST_WORKING_SET + working.length / 2)) {
      working.push([i, j]);
      isWorking[i * size + j] = 1;
    }

    const { gram, target } = normalEquations(a, b, working);
    const start = new Float64Array(working.length);
    start.set(weights);
    weights = solveLasso(gram, target, lambda, start);
  }
}

/** The symmetric matrix that the unknowns stand for. */
export function differenceOf(size: number, entries: readonly Entry[], weights: Float64Array): Matrix {
  const difference = zeros(size, size);
  for (const [k, [i, j]] of entries.entries())
    difference.data[i * size + j] = difference.data[j * size + i] = i === j ? weights[k] : weights[k] / 2;
  return difference;
}

export function normalEquations(
  a: Matrix,
  b: Matrix,
  entries: readonly Entry[],
): { gram: Matrix; target: Float64Array } {
  const [x, y] = [a, b].map(reader);
  const gram = entries.map(([i, j]) =>
    entries.map(([k, l]) => (x(i, k) * y(j, l) + y(i, k) * x(j, l) + (x(i, l) * y(j, k) + y(i, l) * x(j, k))) / 4),
  );
  return { gram: fromRows(gram), target: Float64Array.from(entries, ([i, j]) => y(i, j) - x(i, j)) };
}

export function reader({ cols, data }: Matrix): (i: number, j: number) => number {
  return (i, j) => data[i * cols + j];
}
