/**
 * A variable's score depends only on its parents, its children and their other parents. A small network on the
 * few variables that depend on it most learns that from far fewer rows, and less work, than one network on them all.
 */
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { View } from './denoiser.ts';

/** Cosines of each variable's ranks. The sum of their squared correlations sees smooth dependence of any shape. */
const WAVES = 4;
const MOST_ROWS = 10_000;
const MOST_CELLS = 2 ** 25;
const VARIABLES_AT_ONCE = 32;

/** Two parents of one child may be independent. A link through a third variable counts as this much of its weaker half. */
const THROUGH_ANOTHER = 0.5;

/** Independent variables give a χ² with 16 degrees of freedom, which passes its mean by this about once in thirty. */
const WEAKEST_LINK = 12;

/** The variables that depend most on one variable, and how much. */
type Links = ReadonlyMap<number, number>;

/** For each variable, itself and up to `size` others most closely linked to it. The rows must be in random order. */
export async function neighbourhoods(
  columns: readonly Float32Array[],
  size: number,
  context: Context,
): Promise<View[]> {
  const links = await strongestLinks(columns, size, context);
  return links.map((direct, own) => {
    const reach = new Map(direct);
    for (const [middle, first] of direct) {
      for (const [other, second] of links[middle]) {
        if (other !== own) reach.set(other, Math.max(reach.get(other) ?? 0, THROUGH_ANOTHER * Math.min(first, second)));
      }
    }
    return { variables: [own, ...strongest([...reach], size).keys()], outputs: 1 };
  });
}

function strongest(links: [number, number][], size: number): Links {
  return new Map(
    links
      .filter(([, strength]) => strength > WEAKEST_LINK)
      .sort((a, b) => b[1] - a[1])
      .slice(0, size),
  );
}

function strongestLinks(columns: readonly Float32Array[], size: number, context: Context): Promise<Links[]> {
  const width = WAVES * columns.length;
  const rows = Math.min(columns[0].length, MOST_ROWS, Math.floor(MOST_CELLS / width));
  // The variance of a product of two waves of independent variables.
  const chance = rows / 4;
  return withWorkspace(async (workspace) => {
    const waves = workspace.matrix32(width, rows);
    for (const [j, column] of columns.entries()) {
      writeWaves(column.subarray(0, rows), waves.data.subarray(j * WAVES * rows));
      await context.checkpoint();
    }
    const products = workspace.float32(WAVES * VARIABLES_AT_ONCE * width);
    const links: Links[] = [];
    for (let start = 0; start < columns.length; start += VARIABLES_AT_ONCE) {
      const length = WAVES * Math.min(VARIABLES_AT_ONCE, columns.length - start);
      const some = { rows: length, cols: rows, data: waves.data.subarray(WAVES * start * rows) };
      multiplyInto({ rows: length, cols: width, data: products }, some, waves, 'ABt');
      for (let first = 0; first < length; first += WAVES) {
        const dependence = new Float64Array(columns.length).fill(-WAVES * WAVES);
        for (let cell = 0; cell < WAVES * width; cell++)
          dependence[Math.floor((cell % width) / WAVES)] += products[first * width + cell] ** 2 / chance;
        const others = [...dependence.entries()].filter(([other]) => other !== links.length);
        links.push(strongest(others, size));
      }
      context.progress({ stage: 'finding neighbours', done: links.length, total: columns.length });
      await context.checkpoint();
    }
    return links;
  });
}

/** Tied values share the mean of their waves. */
function writeWaves(values: Float32Array, out: Float32Array): void {
  const rows = values.length;
  const sorted = range(rows).sort((a, b) => values[a] - values[b]);
  for (let start = 0, end = 0; start < rows; start = end) {
    while (end < rows && values[sorted[end]] === values[sorted[start]]) end++;
    for (let wave = 0; wave < WAVES; wave++) {
      const rate = (Math.PI * (wave + 1)) / rows;
      const average = (Math.sin(rate * end) - Math.sin(rate * start)) / (rate * (end - start));
      for (let rank = start; rank < end; rank++) out[wave * rows + sorted[rank]] = average;
    }
  }
}
