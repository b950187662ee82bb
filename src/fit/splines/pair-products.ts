/**
 * The cross-products of terms, pair by pair: all that an additive model needs of the rows. A row lies in one cell of
 * each term, so it costs 16 additions a pair however many functions the terms have.
 */
import type { Context } from '#src/method/context.ts';
import { kernels } from '#src/numeric/kernel-memory.ts';
import { type Matrix, zeros } from '#src/numeric/matrix.ts';
import { multiplyInto } from '#src/numeric/products.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { defineTask } from '#src/parallel/task.ts';
import type { CodedTerm } from './coded-terms.ts';
import { POWERS, startsOf } from './term.ts';

type Kernels = Record<'cellMoments64', (...sizesAndAddresses: number[]) => void>;

/**
 * A task takes the pairs between two runs of variables, so a thread never holds the whole table. Long runs send each
 * column fewer times, and short ones share the work more evenly.
 */
const RUNS = 8;
const LONGEST_RUN = 40;
const SECONDS_PER_ROW = 3e-9;
const SECONDS_PER_PAIR = 1e-5;

export interface PairProducts {
  readonly rows: number;
  /** For each variable, the number of its functions. */
  readonly sizes: readonly number[];
  /** By `pairKey`, where a pair's block starts. Its rows are the later variable's functions. */
  readonly offsets: ReadonlyMap<number, number>;
  readonly blocks: Float64Array;
}

interface Tile {
  readonly variables: Map<number, { readonly coefficients: Matrix; readonly codes: Int32Array }>;
  /** The later variable of each pair, then the earlier, in turn. */
  readonly pairs: number[];
}

export function pairKey(variables: number, a: number, b: number): number {
  return Math.max(a, b) * variables + Math.min(a, b);
}

/** Measures the pairs with the given keys. */
export async function measurePairs(
  terms: readonly CodedTerm[],
  keys: ReadonlySet<number>,
  context: Context,
): Promise<PairProducts> {
  const rows = terms[0].codes.length;
  const sizes = terms.map(({ term }) => term.coefficients.cols);
  const coded = terms.map(({ term, codes }) => ({ coefficients: term.coefficients, codes }));
  const run = Math.min(LONGEST_RUN, Math.ceil(terms.length / RUNS));
  const tiles = new Map<number, Tile>();
  for (const key of keys) {
    const [later, earlier] = [Math.floor(key / terms.length), key % terms.length];
    const place = pairKey(terms.length, Math.floor(later / run), Math.floor(earlier / run));
    const tile: Tile = tiles.get(place) ?? { variables: new Map(), pairs: [] };
    tile.variables.set(later, coded[later]).set(earlier, coded[earlier]);
    tile.pairs.push(later, earlier);
    tiles.set(place, tile);
  }
  const seconds = keys.size * (SECONDS_PER_PAIR + rows * SECONDS_PER_ROW);
  const measured = await context.map(tileTask, { rows }, [...tiles.values()], { seconds, stage: 'reading the rows' });

  const starts = startsOf(measured.map((values) => values.length));
  const blocks = new Float64Array(starts[measured.length]);
  const offsets = new Map<number, number>();
  for (const [t, { pairs }] of [...tiles.values()].entries()) {
    blocks.set(measured[t], starts[t]);
    for (let p = 0, at = starts[t]; p < pairs.length; at += sizes[pairs[p]] * sizes[pairs[p + 1]], p += 2) {
      offsets.set(pairKey(terms.length, pairs[p], pairs[p + 1]), at);
    }
  }
  return { rows, sizes, offsets, blocks };
}

/** Some of a variable's functions: the first `size`. */
export interface Part {
  readonly variable: number;
  readonly size: number;
}

/** The cross-products of the functions of `left`, down, with those of `right`, across. */
export function gatherProducts(products: PairProducts, left: readonly Part[], right: readonly Part[]): Matrix {
  const [tops, sides] = [left, right].map((parts) => startsOf(parts.map((part) => part.size)));
  const out = zeros(tops[left.length], sides[right.length]);
  for (let i = 0; i < left.length; i++) {
    for (let j = 0; j < right.length; j++) copyBlock(products, left[i], right[j], out, tops[i] * out.cols + sides[j]);
  }
  return out;
}

function copyBlock({ sizes, offsets, blocks }: PairProducts, a: Part, b: Part, out: Matrix, corner: number): void {
  const offset = offsets.get(pairKey(sizes.length, a.variable, b.variable));
  if (offset === undefined) throw new RangeError(`The pair ${a.variable}, ${b.variable} was not measured.`);
  const down = a.variable >= b.variable ? sizes[b.variable] : 1;
  const across = a.variable >= b.variable ? 1 : sizes[a.variable];
  for (let k = 0, at = corner; k < a.size; k++, at += out.cols) {
    for (let l = 0; l < b.size; l++) out.data[at + l] = blocks[offset + k * down + l * across];
  }
}

const tileTask = defineTask(
  'pair-products',
  ({ rows }: { rows: number }) =>
    ({ variables, pairs }: Tile) =>
      withWorkspace((workspace) => {
        const held: { coefficients: Matrix; codes: Int32Array }[] = [];
        for (const [variable, { coefficients, codes }] of variables) {
          held[variable] = { coefficients: workspace.holdMatrix(coefficients), codes: workspace.int32(rows) };
          held[variable].codes.set(codes);
        }
        const room = Math.max(...[...variables.values()].map(({ coefficients }) => coefficients.rows)) ** 2;
        const [moments, half] = [workspace.float64(room), workspace.float64(room)];
        let total = 0;
        for (let p = 0; p < pairs.length; p += 2)
          total += held[pairs[p]].coefficients.cols * held[pairs[p + 1]].coefficients.cols;
        const blocks = workspace.float64(total);

        for (let p = 0, at = 0; p < pairs.length; p += 2) {
          const [first, second] = [held[pairs[p]], held[pairs[p + 1]]];
          const [left, right] = [first.coefficients, second.coefficients];
          moments.fill(0, 0, left.rows * right.rows);
          const cells = right.rows / POWERS;
          kernels<Kernels>().cellMoments64(
            rows,
            first.codes.byteOffset,
            second.codes.byteOffset,
            cells,
            moments.byteOffset,
          );
          const partial = { rows: left.rows, cols: right.cols, data: half };
          multiplyInto(partial, { rows: left.rows, cols: right.rows, data: moments }, right);
          multiplyInto({ rows: left.cols, cols: right.cols, data: blocks.subarray(at) }, left, partial, 'AtB');
          at += left.cols * right.cols;
        }
        return blocks.slice();
      }),
);
