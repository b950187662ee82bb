import type { Matrix } from '#src/numeric/matrix.ts';

/** Squared distances below this share of their mean are ties, blurred by rounding. */
const TIE = 1e-9;

/**
 * The median of a matrix of squared distances, zero diagonal included, as a distance. Where most rows tie it is the
 * root mean square instead. `scratch` is room for half the cells.
 */
export function medianDistance({ rows, data }: Matrix, scratch: Float64Array): number {
  let pairs = 0;
  let total = 0;
  for (let a = 1; a < rows; a++) {
    for (let cell = a * rows; cell < a * rows + a; cell++) {
      scratch[pairs++] = data[cell];
      total += data[cell];
    }
  }
  // In the whole matrix the zeros come first, then each pair twice.
  const rank = Math.max(0, Math.floor((Math.floor((rows * rows - 1) / 2) - rows) / 2));
  const median = select(scratch, pairs, rank);
  return total > 0 ? Math.sqrt(median > (TIE * total) / pairs ? median : total / pairs) : 1;
}

/** The value that sorting the first `length` would put at `rank`, by Hoare's selection. */
function select(values: Float64Array, length: number, rank: number): number {
  let [low, high] = [0, length - 1];
  while (low < high) {
    const pivot = values[rank];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}
