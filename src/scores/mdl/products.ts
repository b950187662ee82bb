/** The cross-products that one variable's regressions need, over the rows in which it is coded. Each is found once. */
import { diagonal, range } from '#src/numeric/matrix.ts';
import type { Design } from './design.ts';
import type { Response } from './response.ts';

export class Products {
  private readonly design: Design;
  private readonly rows: Int32Array;
  private readonly response: Response | undefined;
  /** The rows in which an experiment set the variable. */
  private readonly omitted: number[] = [];
  private readonly termRows: (Float64Array | undefined)[] = [];
  private readonly targetRows: (Float64Array | undefined)[] = [];
  private squaresOfTerms: Float64Array | undefined;
  private productsOfTargets: Float64Array[] | undefined;

  constructor(design: Design, variable: number) {
    this.design = design;
    ({ rows: this.rows, response: this.response } = design.variables[variable]);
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

/** Into zeros, at `start + row·rowStep + ramp·rampStep`. Any sum of the ramps with positive slopes is a rising transform. */
export function writeRamps(
  response: Response,
  out: Float64Array,
  start: number,
  rowStep: number,
  rampStep: number,
): void {
  const { segments, offsets, widths } = response;
  for (let i = 0; i < segments.length; i++) {
    const at = start + i * rowStep;
    for (let passed = 0; passed < segments[i]; passed++) out[at + passed * rampStep] = widths[passed];
    out[at + segments[i] * rampStep] = offsets[i];
  }
}

/** Writes the transform with the given slope in each segment; without slopes, the spread values themselves. */
export function writeTarget(response: Response, slopes: Float64Array | undefined, out: Float64Array): Float64Array {
  const { spread, segments, offsets, widths } = response;
  if (!slopes) {
    out.set(spread);
    return out;
  }
  const starts = new Float64Array(widths.length);
  for (let segment = 1; segment < widths.length; segment++)
    starts[segment] = starts[segment - 1] + slopes[segment - 1] * widths[segment - 1];
  for (let i = 0; i < out.length; i++) out[i] = starts[segments[i]] + slopes[segments[i]] * offsets[i];
  return out;
}
