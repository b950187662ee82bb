/**
 * Quick regressions on the terms of some variables, all from one matrix of cross-products, and their code lengths.
 * A variable enters by a straight line, by hinges too, or with the others through a surface of Gaussian bumps.
 */
import { cholesky, factorInPlace, solveInPlace } from '#src/numeric/cholesky.ts';
import { type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import type { Coding } from './coding.ts';

/** Where each variable's terms are in a row of terms. Place 0 holds the constant 1. */
export interface Layout {
  readonly straight: readonly (readonly number[])[];
  readonly hinges: readonly (readonly number[])[];
  readonly width: number;
}

/** Bumps over the straight terms of some variables, centred on rows of the table. */
export interface Surface {
  /** Where the bumps are in a row of terms. */
  readonly places: readonly number[];
  /** Fills those places from the others. */
  write(terms: Float64Array, at: number): void;
}

/** Cross-products of terms, with the prior precision of each term's weight on the diagonal. */
export interface Products {
  readonly rows: number;
  readonly gram: Matrix;
  /** Nats to add for each term, so that half the log of its pivot becomes its whole price. */
  readonly prices: Float64Array;
}

/** A straight term is as good as unpenalised, and pays BIC's price. */
const STRAIGHT_RIDGE = 1e-6;
/** A hinge or a bump has a weight of about the size of the noise: the unit-information prior. */
const FLEXIBLE_RIDGE = 1;
export const BUMPS = 36;
/** In standard deviations, for each root of the number of variables: a bump then covers about a tenth of the rows. */
const BUMP_WIDTH = 0.75;

export function layoutOf(codings: readonly Coding[]): Layout {
  let width = 1;
  const take = (count: number): number[] => range(count).map(() => width++);
  const places = codings.map((coding) => [take(coding.straight), take(coding.width - coding.straight)]);
  return { straight: places.map(([straight]) => straight), hinges: places.map(([, hinges]) => hinges), width };
}

/** A row of terms for each of `rows`, with `spare` empty places at its end. */
export function termsOf(
  codings: readonly Coding[],
  columns: readonly Float64Array[],
  rows: ArrayLike<number>,
  spare = 0,
): Matrix {
  const layout = layoutOf(codings);
  const terms = zeros(rows.length, layout.width + spare);
  for (let i = 0; i < rows.length; i++) terms.data[i * terms.cols] = 1;
  for (const [j, coding] of codings.entries()) {
    const [column, first] = [columns[j], layout.straight[j][0]];
    for (let i = 0; i < rows.length; i++) coding.writeTerms(column[rows[i]], terms.data, i * terms.cols + first);
  }
  return terms;
}

/** Writes the bumps over `variables` into every row of `terms`, from place `first` on. */
export function addSurface(terms: Matrix, layout: Layout, variables: readonly number[], first: number): Surface {
  const inputs = variables.flatMap((variable) => layout.straight[variable]);
  const centreRows = range(BUMPS).map((k) => Math.floor(((k + 0.5) * terms.rows) / BUMPS));
  const { data: centres } = submatrix(terms, centreRows, inputs);
  const decay = -0.5 / (BUMP_WIDTH ** 2 * variables.length);
  const write = (row: Float64Array, at: number): void => {
    for (let k = 0; k < BUMPS; k++) {
      let distance = 0;
      for (let i = 0; i < inputs.length; i++) {
        const gap = row[at + inputs[i]] - centres[k * inputs.length + i];
        distance += gap * gap;
      }
      row[at + first + k] = Math.exp(decay * distance);
    }
  };
  for (let i = 0; i < terms.rows; i++) write(terms.data, i * terms.cols);
  return { places: range(BUMPS).map((k) => first + k), write };
}

export function productsOf(terms: Matrix, layout: Layout): Products {
  const products = gram(terms);
  const prices = new Float64Array(terms.cols);
  const straight = new Set([0, ...layout.straight.flat()]);
  for (let t = 0; t < terms.cols; t++) {
    products.data[t * (terms.cols + 1)] += straight.has(t) ? STRAIGHT_RIDGE * terms.rows : FLEXIBLE_RIDGE;
    prices[t] = straight.has(t) ? Math.log(terms.rows) / 2 : Number.NaN;
  }
  return { rows: terms.rows, gram: products, prices };
}

/** Nats to code the `responses` as Gaussian given the `inputs`, up to a constant, with the weights integrated out. */
export function codeLength(
  { rows, gram, prices }: Products,
  inputs: readonly number[],
  responses: readonly number[],
): number {
  const size = 1 + inputs.length + responses.length;
  const factor = submatrix(gram, [0, ...inputs, ...responses]);
  // An indicator that one row sets would otherwise be fitted exactly, for an unbounded gain.
  if (responses.length > 1) for (let k = 1 + inputs.length; k < size; k++) factor.data[k * (size + 1)] += 1;
  if (factorInPlace(factor) >= 0) return Number.POSITIVE_INFINITY;
  let length = 0;
  for (let k = 1; k < size; k++) {
    const logPivot = Math.log(factor.data[k * (size + 1)]);
    length += k > inputs.length ? rows * logPivot : responses.length * (prices[inputs[k - 1]] || logPivot);
  }
  return length;
}

/** The straight terms of the parents, with whichever of their hinges and of the `surfaces` shorten the code. */
export function chooseInputs(
  products: Products,
  layout: Layout,
  parents: readonly number[],
  surfaces: readonly Surface[],
  responses: readonly number[],
): { inputs: readonly number[]; length: number } {
  const straight = parents.flatMap((parent) => layout.straight[parent]);
  const priced = (inputs: readonly number[]) => ({ inputs, length: codeLength(products, inputs, responses) });
  const choices = [[], ...surfaces.map(({ places }) => places)].map((bumps) =>
    parents.reduce(
      (best, parent) => {
        const bent = layout.hinges[parent].length > 0 ? priced([...best.inputs, ...layout.hinges[parent]]) : best;
        return bent.length < best.length ? bent : best;
      },
      priced([...straight, ...bumps]),
    ),
  );
  return choices.reduce((best, choice) => (choice.length < best.length ? choice : best));
}

/** A column of weights for each response, with a row for the constant and then one for each input. */
export function weightsOf({ gram }: Products, inputs: readonly number[], responses: readonly number[]): Matrix {
  const places = [0, ...inputs];
  return solveInPlace(cholesky(submatrix(gram, places)), submatrix(gram, places, responses));
}
