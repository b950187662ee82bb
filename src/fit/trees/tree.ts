/** One regression tree, grown on histograms of binned inputs as in LightGBM (Ke and others 2017). */
import { range } from '#src/numeric/matrix.ts';
import { sortedDistinct } from '#src/numeric/statistics.ts';
import { MAX_LEVELS, poolLevels } from '../encoding.ts';
import type { Variable } from '../predictor.ts';

/** A number gets as many bins as a category may have levels, so that a set of bins fits in 32 bits. */
const BINS = MAX_LEVELS;
/** scikit-learn's histogram boosting allows 31 leaves, which is about this depth. */
const MAX_DEPTH = 5;
/** Half of scikit-learn's 20, because each tree here sees only part of the rows. */
const LEAST_LEAF_ROWS = 10;

export interface BinnedInput {
  readonly bins: Uint8Array;
  readonly size: number;
  readonly isOrdered: boolean;
}

/** A number's bins hold about equally many rows. A category's are its levels, the rarest pooled. */
export function binInput(input: Variable): BinnedInput {
  if (input.levels > 0) {
    const { ranks, size } = poolLevels(input, BINS);
    return { bins: Uint8Array.from(input.values, (level) => ranks[level]), size, isOrdered: size <= 2 };
  }
  const sorted = input.values.toSorted();
  const distinct = sortedDistinct(sorted);
  const quantiles = new Float64Array(BINS).map((_, k) => sorted[Math.ceil(((k + 1) * sorted.length) / BINS) - 1]);
  const tops = distinct.length <= BINS ? distinct : sortedDistinct(quantiles);
  const bins = Uint8Array.from(input.values, (value) => tops.findIndex((top) => value <= top));
  return { bins, size: tops.length, isOrdered: true };
}

/**
 * Grows a least-squares tree on the `training` rows, and takes `rate` times its prediction from their residuals and from
 * those of the `other` rows. It reorders both lists, and the tree itself is not kept.
 */
export function subtractTree(
  inputs: readonly BinnedInput[],
  residuals: Float64Array,
  training: Int32Array,
  other: Int32Array,
  rate: number,
  depth = 0,
): void {
  let total = 0;
  for (let i = 0; i < training.length; i++) total += residuals[training[i]];
  const split = depth < MAX_DEPTH ? bestSplit(inputs, residuals, training, total) : undefined;
  if (!split) {
    const step = (rate * total) / Math.max(1, training.length);
    for (let i = 0; i < training.length; i++) residuals[training[i]] -= step;
    for (let i = 0; i < other.length; i++) residuals[other[i]] -= step;
    return;
  }
  const [cut, otherCut] = [partition(training, split), partition(other, split)];
  subtractTree(inputs, residuals, training.subarray(0, cut), other.subarray(0, otherCut), rate, depth + 1);
  subtractTree(inputs, residuals, training.subarray(cut), other.subarray(otherCut), rate, depth + 1);
}

interface Split {
  readonly bins: Uint8Array;
  /** A bit for each bin that goes to the left. */
  readonly left: number;
}

const [sums, counts] = [new Float64Array(BINS), new Int32Array(BINS)];
const RISING = range(BINS);

/** The best split of a category is a cut of its levels in the order of their means (Fisher 1958). */
function bestSplit(inputs: readonly BinnedInput[], residuals: Float64Array, rows: Int32Array, total: number) {
  if (rows.length < 2 * LEAST_LEAF_ROWS) return undefined;
  let best: Split | undefined;
  let bestExplained = (total * total) / rows.length;
  for (const { bins, size, isOrdered } of inputs) {
    sums.fill(0);
    counts.fill(0);
    for (let i = 0; i < rows.length; i++) {
      sums[bins[rows[i]]] += residuals[rows[i]];
      counts[bins[rows[i]]]++;
    }
    const order = isOrdered ? RISING : range(size).sort((a, b) => meanIn(a) - meanIn(b));
    for (let k = 0, left = 0, sum = 0, count = 0; k < size - 1; k++) {
      left |= 1 << order[k];
      sum += sums[order[k]];
      count += counts[order[k]];
      if (count < LEAST_LEAF_ROWS || rows.length - count < LEAST_LEAF_ROWS) continue;
      const explained = (sum * sum) / count + ((total - sum) * (total - sum)) / (rows.length - count);
      if (explained <= bestExplained) continue;
      bestExplained = explained;
      best = { bins, left };
    }
  }
  return best;
}

function meanIn(bin: number): number {
  return sums[bin] / (counts[bin] || 1);
}

/** Moves the rows that go left to the front, and returns their number. */
function partition(rows: Int32Array, { bins, left }: Split): number {
  let cut = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    rows[i] = rows[cut];
    rows[cut] = row;
    cut += (left >>> bins[row]) & 1;
  }
  return cut;
}
