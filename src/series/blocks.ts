/** The block bootstrap: rows that depend on each other are drawn together. */
import { range } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';

/** The runs of rows that a resample is put together from. Each is `[start, end)`. */
export type Blocks = readonly (readonly [number, number])[];

/** With fewer units than this, resamples of whole units would be too much alike. A rule of thumb. */
const FEWEST_UNITS = 10;

/** Whole units if there are many, and otherwise runs of about n^⅓ rows (Hall, Horowitz and Jing 1995) within each. */
export function blocksOf(units: ArrayLike<number>): Blocks {
  const starts = range(units.length).filter((row) => units[row] !== units[row - 1]);
  const whole = starts.map((start, k): [number, number] => [start, starts[k + 1] ?? units.length]);
  if (whole.length >= FEWEST_UNITS) return whole;
  const length = Math.round(Math.cbrt(units.length));
  return whole.flatMap(([start, end]) =>
    range(Math.ceil((end - start) / length)).map((k): [number, number] => [
      start + k * length,
      Math.min(end, start + (k + 1) * length),
    ]),
  );
}

/** Blocks drawn with replacement, until they hold `rows` rows. */
export function drawBlocks(blocks: Blocks, rows: number, random: Random): Int32Array {
  const drawn = new Int32Array(rows);
  for (let filled = 0; filled < rows; ) {
    const [start, end] = blocks[random.integer(blocks.length)];
    for (let row = start; row < end && filled < rows; row++) drawn[filled++] = row;
  }
  return drawn;
}
