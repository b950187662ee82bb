/**
 * Forward selection of additive terms, from cross-products alone. It stands in for CAM's preliminary neighbourhood
 * selection. A candidate is judged given those already chosen, never by its marginal association, and may enter with
 * only its smoothest few functions.
 */

import { LEAST_RSS_SHARE } from '#src/fit/splines/additive.ts';
import { gatherProducts, type PairProducts, type Part } from '#src/fit/splines/pair-products.ts';
import { startsOf } from '#src/fit/splines/term.ts';
import { normalQuantile } from '#src/numeric/distributions.ts';
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { diagonal, type Matrix } from '#src/numeric/matrix.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';

/**
 * Each term is tried at every basis size. Those tests overlap, so Bonferroni's correction counts them as this many. A
 * rule of thumb.
 */
export const EFFECTIVE_TESTS = 3;
/** A function that keeps less than this share of its variance, given those chosen, is collinear with them. */
const ALIASED = 1e-8;
/** Bounds the time and memory of the factorisation. */
const MOST_FUNCTIONS = 600;

export interface Screening {
  readonly target: Part;
  readonly candidates: readonly Part[];
  /** Chosen whatever the data say. */
  readonly given: readonly Part[];
  /** A candidate enters when its p-value is below this. */
  readonly level: number;
  /** The most terms to choose, those given included. */
  readonly limit: number;
}

/** The chosen terms, in the order of the candidates, each with as many functions as it needed. */
export function screen(products: PairProducts, { target, candidates, given, level, limit }: Screening): Part[] {
  const critical = criticalValues(level / EFFECTIVE_TESTS);
  const sizes = candidates.map(({ variable }) => given.find((part) => part.variable === variable)?.size ?? 0);
  withWorkspace((workspace) => {
    const residuals = new Residuals(products, target, candidates, workspace);
    for (const [place, size] of sizes.entries()) residuals.project(place, size);
    while (sizes.filter((size) => size > 0).length < limit) {
      let best = { place: -1, size: 0, margin: 0 };
      for (let place = 0; place < candidates.length; place++) {
        residuals.test(place, (size, statistic, degrees) => {
          const margin = statistic - critical(degrees);
          if (margin > best.margin && size > sizes[place]) best = { place, size, margin };
        });
      }
      if (best.place < 0) break;
      residuals.project(best.place, best.size);
      sizes[best.place] = best.size;
    }
  });
  return candidates.map(({ variable }, place) => ({ variable, size: sizes[place] })).filter(({ size }) => size > 0);
}

/** The chi-square with a given upper tail, by Wilson and Hilferty's approximation. */
function criticalValues(tail: number): (degrees: number) => number {
  const z = -normalQuantile(tail);
  const known: number[] = [];
  return (degrees) => {
    known[degrees] ??= degrees * (1 - 2 / (9 * degrees) + z * Math.sqrt(2 / (9 * degrees))) ** 3;
    return known[degrees];
  };
}

/** What is left of the target and of every candidate once the chosen functions are projected out. */
class Residuals {
  private readonly products: PairProducts;
  /** The candidates, then the target. */
  private readonly parts: readonly Part[];
  private readonly starts: readonly number[];
  /** Its pivots are the chosen functions. */
  private readonly factor: IncrementalCholesky;
  private readonly maxRank: number;
  private readonly workspace: Workspace;
  /** For each candidate, its functions' products with each other and then with the target's. */
  private readonly blocks: readonly Matrix[];
  private readonly targetSquares: Float64Array;
  private readonly scratch: Float64Array;

  constructor(products: PairProducts, target: Part, candidates: readonly Part[], workspace: Workspace) {
    this.products = products;
    this.parts = [...candidates, target];
    this.starts = startsOf(this.parts.map(({ size }) => size));
    const width = this.starts[this.parts.length];
    this.maxRank = Math.min(width, MOST_FUNCTIONS, products.rows >> 1);
    this.workspace = workspace;
    this.blocks = candidates.map((part) => gatherProducts(products, [part], [part, target]));
    this.factor = new IncrementalCholesky(Float64Array.from(this.blocks.flatMap((block) => [...diagonal(block)])));
    this.targetSquares = new Float64Array(target.size).fill(products.rows);
    this.scratch = new Float64Array(Math.max(...this.blocks.map(({ data }) => data.length)) + target.size);
  }

  private get rank(): number {
    return this.factor.pivots.length;
  }

  /** Projects out a candidate's first `size` functions. */
  project(place: number, size: number): void {
    if (size === 0) return;
    const { cols, data } = gatherProducts(this.products, [{ ...this.parts[place], size }], this.parts);
    for (let k = 0; k < size && this.rank < this.maxRank; k++) {
      const column = this.starts[place] + k;
      if (this.factor.variances[column] <= ALIASED * this.products.rows) continue;
      this.subtract(this.factor.add(column, this.workspace.hold(data.subarray(k * cols, (k + 1) * cols))));
    }
  }

  /** Reports the likelihood-ratio statistic, with Bartlett's correction, for each size of a candidate's basis. */
  test(place: number, report: (size: number, statistic: number, degrees: number) => void): void {
    const { rows: size, cols, data } = this.blocks[place];
    const { scratch, targetSquares } = this;
    const { rows } = this.products;
    scratch.set(data);
    scratch.set(targetSquares, data.length);
    for (let k = 0, added = 0; k < size && this.rank + added < this.maxRank; k++) {
      const pivot = scratch[k * cols + k];
      if (pivot <= ALIASED * rows) continue;
      for (let i = k + 1; i < size; i++) {
        const share = scratch[k * cols + i] / pivot;
        for (let j = i; j < cols; j++) scratch[i * cols + j] -= share * scratch[k * cols + j];
      }
      let ratio = 1;
      for (let c = 0; c < targetSquares.length; c++) {
        scratch[data.length + c] -= scratch[k * cols + size + c] ** 2 / pivot;
        ratio *=
          Math.max(targetSquares[c], LEAST_RSS_SHARE * rows) /
          Math.max(scratch[data.length + c], LEAST_RSS_SHARE * rows);
      }
      added++;
      report(k + 1, (rows - this.rank - added / 2 - 2) * Math.log(ratio), added * targetSquares.length);
    }
  }

  private subtract(row: Float64Array): void {
    const targetStart = this.starts[this.blocks.length];
    for (let c = 0; c < this.targetSquares.length; c++) this.targetSquares[c] -= row[targetStart + c] ** 2;
    for (let place = 0; place < this.blocks.length; place++) {
      const { rows: size, cols, data } = this.blocks[place];
      const start = this.starts[place];
      for (let i = 0; i < size; i++) {
        const value = row[start + i];
        for (let j = i; j < size; j++) data[i * cols + j] -= value * row[start + j];
        for (let j = size; j < cols; j++) data[i * cols + j] -= value * row[targetStart + j - size];
      }
    }
  }
}
