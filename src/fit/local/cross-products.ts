/** The cross-products that one variable's regressions need, over the rows in which it is coded. Each is found once. */
import { diagonal, range } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import type { Design, DesignVariable } from './design.ts';
import type { LocalProblem } from './model.ts';
import { type Response, writeRamps } from './response.ts';
import { termProducts } from './row-passes.ts';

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
  private readonly target: DesignVariable;
  private readonly rows: Int32Array;
  private readonly response: Response | undefined;
  private readonly termRows: (Float64Array | undefined)[] = [];
  private readonly targetRows: (Float64Array | undefined)[] = [];
  private squaresOfTerms: Float64Array | undefined;
  private productsOfTargets: Float64Array[] | undefined;

  constructor(design: Design, target: DesignVariable) {
    this.design = design;
    this.target = target;
    ({ rows: this.rows, response: this.response } = target);
  }

  /** A term's products with every term. */
  withTerms(term: number): Float64Array {
    let products = this.termRows[term];
    if (!products) {
      const { design, target, rows } = this;
      const { gram, terms } = design;
      products =
        rows.length === design.rows
          ? gram.data.subarray(term * gram.cols, (term + 1) * gram.cols)
          : termProducts({ design, target }, range(terms.length), this.inRows(term));
      this.termRows[term] = products;
    }
    return products;
  }

  /** Every term's product with itself. */
  squares(): Float64Array {
    this.squaresOfTerms ??= diagonal(this.design.gram).map((total, term) => {
      if (this.rows.length === this.design.rows) return total;
      const values = this.inRows(term);
      return dot(values, values);
    });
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

  private inRows(term: number): Float32Array {
    const [all, values] = [this.design.terms[term], new Float32Array(this.rows.length)];
    for (let i = 0; i < values.length; i++) values[i] = all[this.rows[i]];
    return values;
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
