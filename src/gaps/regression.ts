/** Quick regressions among the terms of some variables, all from one matrix of cross-products, and their code lengths. */
import { cholesky, solveInPlace } from '#src/numeric/cholesky.ts';
import { type Matrix, submatrix } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import type { Layout, Surface } from './terms.ts';

/** Cross-products of terms, with the prior precision of each term's weight on the diagonal. */
export interface Products {
  readonly rows: number;
  readonly gram: Matrix;
  /** Nats for each term's weight. NaN for a bump, which pays by how much it adds to the terms before it. */
  readonly prices: Float64Array;
}

/** A straight term is as good as unpenalised, and pays BIC's price. */
const STRAIGHT_RIDGE = 1e-6;
/** A hinge or a bump has a weight of about the size of the noise: the unit-information prior. */
const FLEXIBLE_RIDGE = 1;
/** About the variance of a hinge that its neighbours leave unexplained, which sets its price under that prior. */
const HINGE_VARIANCE = 0.03;
/** Nats. Without it a surface is often taken on linear tables, where it only costs time. */
const SURFACE_PRICE = 5;

export function productsOf(terms: Matrix, { straight, hinges }: Layout): Products {
  const products = gram(terms);
  const prices = new Float64Array(terms.cols).fill(Number.NaN);
  const lines = new Set([0, ...straight.flat()]);
  for (const t of lines) prices[t] = Math.log(terms.rows) / 2;
  for (const t of hinges.flat()) prices[t] = Math.max(1, Math.log(HINGE_VARIANCE * terms.rows) / 2);
  for (let t = 0; t < terms.cols; t++)
    products.data[t * (terms.cols + 1)] += lines.has(t) ? STRAIGHT_RIDGE * terms.rows : FLEXIBLE_RIDGE;
  return { rows: terms.rows, gram: products, prices };
}

/** Keeps the Cholesky factor of its last regression, so that one with the same first inputs is only an extension. */
export class CodeLengths {
  /** Multiplications so far. */
  work = 0;
  private readonly products: Products;
  private readonly places: number[] = [];
  /** The rows of the factor, end to end, with the diagonal inverted. */
  private factor = new Float64Array(0);
  /** The price of the terms up to each place. */
  private readonly paid: number[] = [];

  constructor(products: Products) {
    this.products = products;
    this.extend(0, 0, 0);
    this.places.push(0);
    this.paid.push(0);
  }

  /** Nats to code the `responses` as Gaussian given the `inputs`, up to a constant. */
  of(inputs: readonly number[], responses: readonly number[]): number {
    const { places, paid } = this;
    const { rows, prices } = this.products;
    let same = 0;
    while (same < inputs.length && places[same + 1] === inputs[same]) same++;
    for (let k = same; k < inputs.length; k++) {
      const pivot = this.extend(k + 1, inputs[k], 0);
      places[k + 1] = inputs[k];
      paid[k + 1] = paid[k] + (prices[inputs[k]] || Math.log(pivot) / 2);
    }
    const size = inputs.length + 1;
    let length = responses.length * paid[size - 1];
    for (const [k, response] of responses.entries()) {
      // An indicator that one row sets would otherwise be fitted exactly, for an unbounded gain.
      length += (rows / 2) * Math.log(this.extend(size + k, response, responses.length > 1 ? 1 : 0));
      places[size + k] = response;
    }
    places[size] = -1;
    return length;
  }

  /** Writes row `row` of the factor for the term at `place`, and returns the sum of squares left of it. */
  private extend(row: number, place: number, ridge: number): number {
    const { cols, data } = this.products.gram;
    const at = (row * (row + 1)) / 2;
    if (this.factor.length <= at + row) {
      const grown = new Float64Array(4 * (at + row + 1));
      grown.set(this.factor);
      this.factor = grown;
    }
    const { factor, places } = this;
    let left = data[place * cols + place] + ridge;
    for (let j = 0, other = 0; j < row; other += ++j) {
      let value = data[place * cols + places[j]];
      for (let p = 0; p < j; p++) value -= factor[at + p] * factor[other + p];
      value *= factor[other + j];
      factor[at + j] = value;
      left -= value * value;
    }
    left = Math.max(left, STRAIGHT_RIDGE);
    factor[at + row] = 1 / Math.sqrt(left);
    this.work += 20 + (row * row) / 2;
    return left;
  }
}

/** The straight terms of the parents, with whichever of their hinges and of the `surfaces` shorten the code. */
export function chooseInputs(
  products: Products,
  layout: Layout,
  parents: readonly number[],
  surfaces: readonly Surface[],
  responses: readonly number[],
): { inputs: readonly number[]; length: number } {
  const lengths = new CodeLengths(products);
  const straight = parents.flatMap((parent) => layout.straight[parent]);
  const choices = [[], ...surfaces.map(({ places }) => places)].map((bumps) => {
    const price = bumps.length > 0 ? SURFACE_PRICE : 0;
    const priced = (inputs: readonly number[]) => ({ inputs, length: lengths.of(inputs, responses) + price });
    return parents.reduce(
      (best, parent) => shorter(best, priced([...best.inputs, ...layout.hinges[parent]])),
      priced([...straight, ...bumps]),
    );
  });
  return choices.reduce(shorter);
}

function shorter<Choice extends { length: number }>(a: Choice, b: Choice): Choice {
  return b.length < a.length ? b : a;
}

/** A column of weights for each response, with a row for the constant and then one for each input. */
export function weightsOf({ gram }: Products, inputs: readonly number[], responses: readonly number[]): Matrix {
  const places = [0, ...inputs];
  return solveInPlace(cholesky(submatrix(gram, places)), submatrix(gram, places, responses));
}
