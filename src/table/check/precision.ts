/** How finely a column was written down. */

/** Beyond this a number has all the digits that it was computed with. */
const MOST_DECIMALS = 9;
/** This many cells show the step: all of them ending in zero by chance is out of the question. */
const JUDGED_CELLS = 200;

/** 1 for whole numbers, 0.1 for one decimal and so on, or 0 if the values were not rounded. Passes over gaps. */
export function recordingStep(values: Float64Array, filled?: Uint8Array): number {
  let scale = 1;
  const stride = Math.ceil(values.length / JUDGED_CELLS);
  for (let row = 0; row < values.length; row += stride) {
    if (filled?.[row] || Number.isNaN(values[row])) continue;
    while (Math.abs(values[row] * scale - Math.round(values[row] * scale)) > 1e-5) {
      scale *= 10;
      if (scale > 10 ** MOST_DECIMALS) return 0;
    }
  }
  return 1 / scale;
}
