/** The cross-products that one variable's regressions need, over the rows in which it is coded. Each is found once. */
import { diagonal, range } from '#src/numeric/matrix.ts';
import type { Design, DesignVariable } from './design.ts';
import type { LocalProblem } from './model.ts';
import { type Response, writeRamps } from './response.ts';

const known = new WeakMap<DesignVariable, CrossProducts>();

export function crossProductsOf({ design, target }: Pick<LocalProblem, 'design' | 'target'>): CrossProducts {
  let products = known.get(target);
  if (!products) {
    products = new CrossProducts(design, target);
    known.set(target, products);
  }
  return products;
}

export class CrossProducts {
  private readonly design: Design;
  private readonly rows: Int32Array;
  private readonly response: Response | undefined;
  /** The rows in which an experiment set the variable. */
  private readonly omitted: number[] = [];
  private readonly termRows: (Float64Array | undefined)[] = [];
  private readonly targetRows: (Float64Array | undefined)[] = [];
  private squaresOfTerms: Float64Array | undefined;
  private productsOfTargets: Float64Array[] | undefined;

  constructor(design: Design, target: DesignVariable) {
    this.design = design;
    ({ rows: this.rows, response: this.response } = target);
    for (let row = 0, next = 0; row < design.rows; row++) {
      if (this.rows[next] === row) next++;
      else this.omitted.push(row);
    }
  }

  /** A term's products with every term. */
  withTerms(term: number): Float64Array {
    let products = this.termRows[term];
    if (!products) {
      const { gram, terms } = this.design;
      products = gram.data.subarray(term * gram.cols, (term + 1) * gram.cols);
      if (this.omitted.length > 0)
        products = products.map((total, other) => total - this.omittedProduct(terms[term], terms[other]));
      this.termRows[term] = products;
    }
    return products;
  }

  /** Every term's product with itself. */
  squares(): Float64Array {
    const { gram, terms } = this.design;
    this.squaresOfTerms ??= diagonal(gram).map((total, term) => total - this.omittedProduct(terms[term], terms[term]));
    return this.squaresOfTerms;
  }

  /** A term's products with the targets: the variable itself, then one ramp for each segment of its transform. */
  withTargets(term: number): Float64Array {
    let products = this.targetRows[term];
    if (!products) {
      products = this.targetProducts(this.design.terms[term], this.rows);
      this.targetRows[term] = products;
    }
    return products;
  }

  amongTargets(): readonly Float64Array[] {
    if (!this.productsOfTargets) {
      const inOrder = this.rows.map((_, i) => i);
      this.productsOfTargets = targetsOf(this.response as Response).map((target) =>
        this.targetProducts(target, inOrder),
      );
    }
    return this.productsOfTargets;
  }

  /** A ramp is zero before its segment, rises through it, and then stays level: so sums by segment are enough. */
  private targetProducts(column: Float32Array | Float64Array, rows: Int32Array): Float64Array {
    const { values, segments, offsets, widths } = this.response as Response;
    const products = new Float64Array(widths.length + 1);
    const totals = new Float64Array(widths.length);
    let withValues = 0;
    for (let i = 0; i < rows.length; i++) {
      const value = column[rows[i]];
      withValues += value * values[i];
      totals[segments[i]] += value;
      products[segments[i] + 1] += value * offsets[i];
    }
    products[0] = withValues;
    for (let segment = widths.length - 1, later = 0; segment >= 0; later += totals[segment--]) {
      products[segment + 1] += widths[segment] * later;
    }
    return products;
  }

  private omittedProduct(a: Float32Array, b: Float32Array): number {
    let total = 0;
    for (const row of this.omitted) total += a[row] * b[row];
    return total;
  }
}

/** The variable itself, then its ramps. */
function targetsOf(response: Response): Float64Array[] {
  const rows = response.values.length;
  const targets = new Float64Array((1 + response.widths.length) * rows);
  targets.set(response.values);
  writeRamps(response, targets, rows, 1, rows);
  return range(1 + response.widths.length).map((target) => targets.subarray(target * rows, (target + 1) * rows));
}
