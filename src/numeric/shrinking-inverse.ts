import { cholesky, inverseFromFactor } from './cholesky.ts';
import { type Matrix, range, submatrix } from './matrix.ts';
import { addRankOne } from './products.ts';
import { residentDot } from './vectors.ts';
import type { Workspace } from './workspace.ts';

/** Subtractions that shrink a diagonal entry by this factor leave it about half of its digits. */
const MOST_SHRINKAGE = 1e7;
/** The matrix is packed again when this share of its rows is still in use. */
const PACK_BELOW = 0.9;

/** The inverse of a positive definite matrix from which variables are removed one by one, each in O(d²). */
export class ShrinkingInverse {
  /** In increasing order. */
  remaining: number[];
  private readonly original: Matrix;
  /** The rows and columns of removed variables stay in it, as zeros, until it is packed. */
  private inverse: Matrix;
  private readonly slots: Int32Array;
  private readonly freshDiagonal: Float64Array;
  private readonly column: Float64Array;

  constructor(matrix: Matrix, workspace: Workspace) {
    this.original = matrix;
    this.remaining = range(matrix.rows);
    this.inverse = workspace.matrix(matrix.rows, matrix.rows);
    this.slots = new Int32Array(matrix.rows);
    this.freshDiagonal = new Float64Array(matrix.rows);
    this.column = workspace.float64(matrix.rows);
    this.refactor();
  }

  at(a: number, b: number): number {
    return this.inverse.data[this.slots[a] * this.inverse.cols + this.slots[b]];
  }

  /** The squared length of a variable's column. */
  squaredNorm(variable: number): number {
    const row = this.row(variable);
    return residentDot(row, row);
  }

  /** Takes the Schur complement, and inverts afresh when that has cost too many digits. */
  remove(variable: number): void {
    const { rows: size, data } = this.inverse;
    const slot = this.slots[variable];
    const column = this.column.subarray(0, size);
    column.set(this.row(variable));
    addRankOne(this.inverse, -1 / column[slot], column, column);
    this.row(variable).fill(0);
    for (let i = 0; i < size; i++) data[i * size + slot] = 0;

    this.remaining = this.remaining.filter((other) => other !== variable);
    if (this.remaining.length === 0) return;
    if (this.remaining.some((other) => !(this.at(other, other) * MOST_SHRINKAGE > this.freshDiagonal[other])))
      this.refactor();
    else if (this.remaining.length < PACK_BELOW * size)
      this.pack(
        submatrix(
          this.inverse,
          this.remaining.map((other) => this.slots[other]),
        ),
      );
  }

  private row(variable: number): Float64Array {
    const { cols, data } = this.inverse;
    return data.subarray(this.slots[variable] * cols, (this.slots[variable] + 1) * cols);
  }

  private refactor(): void {
    this.pack(inverseFromFactor(cholesky(submatrix(this.original, this.remaining))));
    for (const variable of this.remaining) this.freshDiagonal[variable] = this.at(variable, variable);
  }

  private pack({ rows, cols, data }: Matrix): void {
    this.inverse = { rows, cols, data: this.inverse.data.subarray(0, data.length) };
    this.inverse.data.set(data);
    for (const [slot, variable] of this.remaining.entries()) this.slots[variable] = slot;
  }
}
