import { range } from '#src/numeric/matrix.ts';

/** Standardised values closer than this count as equal, so that the rounding of a change of units decides nothing. */
const TOLERANCE = 1e-7;

/**
 * An order of the columns that depends on their values alone, and not on names, positions or units: by the size of
 * the standardised value in the first row, then the second, and so on. Methods see the columns in this order, which
 * makes their ties and random draws independent of how the table was laid out.
 */
export function canonicalOrder(
  columns: readonly Float64Array[],
  means: ArrayLike<number>,
  variances: ArrayLike<number>,
): number[] {
  const size = (j: number, row: number): number => Math.abs(columns[j][row] - means[j]) / Math.sqrt(variances[j]);
  const sign = (j: number, row: number): number => Math.sign(columns[j][row] - means[j]);
  const compareBy = (key: typeof size, a: number, b: number): number => {
    for (let row = 0; row < columns[a].length; row++) {
      const difference = key(a, row) - key(b, row);
      if (Math.abs(difference) > TOLERANCE) return difference;
    }
    return 0;
  };
  // Balanced yes/no columns have the same size in every row, and differ only in sign.
  return range(columns.length).sort((a, b) => compareBy(size, a, b) || compareBy(sign, a, b));
}
