/**
 * The columns of a flexible regression: a constant, a spline or set of contrasts for each input, and tensor products
 * of pairs of inputs. Every column is a product of two base functions, either of which may be the constant.
 */
import type { Variable } from '#src/fit/predictor.ts';
import { evaluateTerm, learnTerm, startsOf, type Term } from '#src/fit/splines/term.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';

/** The usual size of a smooth term, as in mgcv. */
const MOST_FUNCTIONS = 10;
/** In one pair's product: every pair of functions whose ranks add up to less than seven. */
const MOST_PRODUCTS = 28;
const BLOCK_ROWS = 2048;

export interface Design {
  readonly inputs: readonly Variable[];
  /** Whether the first input is the cause whose effect is wanted. */
  readonly hasCause: boolean;
  readonly terms: readonly Term[];
  /** Where each input's base functions start, after the constant at 0, and then where the last end. */
  readonly starts: readonly number[];
  /** For each column, its two base functions. The first input's is always on the left. */
  readonly left: Int32Array;
  readonly right: Int32Array;
  /** The columns in groups that share a smoothing parameter, with each column's roughness. Zero is unpenalised. */
  readonly roughness: readonly Float64Array[];
}

interface Column {
  readonly left: number;
  readonly right: number;
  readonly roughness: number;
}

/**
 * A design of about `budget` columns, or the inputs' straight lines and contrasts if those are more. With `hasCause`,
 * the first input gets a whole spline, and its products get their share of the budget before the other pairs.
 */
export function learnDesign(inputs: readonly Variable[], budget: number, hasCause = false): Design {
  const favoured = Number(hasCause);
  const size = Math.max(1, Math.min(MOST_FUNCTIONS, Math.floor((0.6 * budget) / inputs.length)));
  const terms = inputs.map((input, i) => learnTerm(input, i < favoured ? MOST_FUNCTIONS : size));
  const starts = startsOf(terms.map((term) => term.roughness.length)).map((start) => start + 1);
  const groups: Column[][] = [
    [{ left: 0, right: 0, roughness: 0 }],
    ...terms.map((term, i) =>
      Array.from(term.roughness, (roughness, k) => ({ left: starts[i] + k, right: 0, roughness })),
    ),
  ];

  const pairs = range(inputs.length).flatMap((b) => range(b).map((a) => [a, b]));
  for (const batch of [pairs.filter(([a]) => a < favoured), pairs.filter(([a]) => a >= favoured)]) {
    const each = Math.floor((budget - sum(groups.map((group) => group.length))) / batch.length);
    if (each < 1) break;
    for (const [a, b] of batch) {
      const products = productsOf(terms[a], starts[a], terms[b], starts[b]);
      groups.push(products.slice(0, Math.min(each, MOST_PRODUCTS)));
    }
  }
  const columns = groups.flat();
  return {
    inputs,
    hasCause,
    terms,
    starts,
    left: Int32Array.from(columns, (column) => column.left),
    right: Int32Array.from(columns, (column) => column.right),
    roughness: groups
      .filter((group) => group.length > 0)
      .map((group) => Float64Array.from(group, (column) => column.roughness)),
  };
}

/** The smoothest first. Even the product of two straight lines is penalised, so that a needless pair can vanish. */
function productsOf(a: Term, startOfA: number, b: Term, startOfB: number): Column[] {
  const products = Array.from(a.roughness).flatMap((ofA, i) =>
    Array.from(b.roughness, (ofB, j) => ({
      left: startOfA + i,
      right: startOfB + j,
      roughness: (1 + ofA) * (1 + ofB),
    })),
  );
  return products.sort((one, other) => one.roughness - other.roughness);
}

export interface Block {
  /** The block's first row. */
  readonly first: number;
  readonly columns: Matrix;
}

/** The design's rows, a block at a time. With `firstInput: 'ones'`, every function of the first input is taken as 1. */
export function* blocksOf(
  design: Design,
  rows: number,
  firstInput: 'observed' | 'ones' = 'observed',
): Generator<Block> {
  const { inputs, terms, starts, left, right } = design;
  for (let first = 0; first < rows; first += BLOCK_ROWS) {
    const length = Math.min(BLOCK_ROWS, rows - first);
    const base = zeros(length, starts[terms.length]);
    base.data.fill(1);
    terms.forEach((term, i) => {
      if (i === 0 && firstInput === 'ones') return;
      evaluateTerm(term, inputs[i].values.subarray(first, first + length), term.roughness.length, base, starts[i]);
    });
    const columns = zeros(length, left.length);
    for (let i = 0, at = 0; i < length; i++) {
      const row = i * base.cols;
      for (let j = 0; j < left.length; j++) columns.data[at++] = base.data[row + left[j]] * base.data[row + right[j]];
    }
    yield { first, columns };
  }
}

/** For each value of the first input, the factor that it gives each column: what `firstInput: 'ones'` leaves out. */
export function factorsAt({ terms: [term], starts, left }: Design, values: Float64Array): Matrix {
  const size = term.roughness.length;
  const functions = zeros(values.length, size);
  evaluateTerm(term, values, size, functions, 0);
  const factors = zeros(values.length, left.length);
  for (let k = 0; k < values.length; k++) {
    left.forEach((base, j) => {
      factors.data[k * factors.cols + j] = base >= 1 && base < starts[1] ? functions.data[k * size + base - 1] : 1;
    });
  }
  return factors;
}
