import { cholesky, inverseFromFactor } from './cholesky.ts';
import { kernels } from './kernel-memory.ts';
import { type Matrix, range, submatrix } from './matrix.ts';
import type { Workspace } from './workspace.ts';

type Kernels = Record<'updateLower64', (...sizesAndAddresses: number[]) => void>;

/** Subtractions that shrink a diagonal entry by this factor leave it about half of its digits. */
const MOST_SHRINKAGE = 1e7;

/** The inverse of a positive definite matrix from which variables are removed one by one, each in O(d²). */
export class ShrinkingInverse {
  /** In increasing order. */
  remaining: number[];
  private readonly original: Matrix;
  /** Only the lower triangle is kept, with the remaining variables in its first rows. */
  private readonly lower: Float64Array;
  private readonly stride: number;
  /** Each variable's row, and each row's variable. */
  private readonly slots: Int32Array;
  private readonly variables: Int32Array;
  private readonly freshDiagonal: Float64Array;
  private readonly column: Float64Array;
  private readonly norms: Float64Array;

  constructor(matrix: Matrix, workspace: Workspace) {
    const size = matrix.rows;
    this.original = matrix;
    this.remaining = range(size);
    this.lower = workspace.float64(size * size);
    this.stride = size;
    this.slots = new Int32Array(size);
    this.variables = new Int32Array(size);
    this.freshDiagonal = new Float64Array(size);
    this.column = workspace.float64(size);
    this.norms = workspace.float64(size);
    this.refactor();
  }

  at(a: number, b: number): number {
    return this.lower[this.cell(this.slots[a], this.slots[b])];
  }

  /** The squared length of a variable's column. */
  squaredNorm(variable: number): number {
    return this.norms[this.slots[variable]];
  }

  /** Takes the Schur complement, and inverts afresh when that has cost too many digits. */
  remove(variable: number): void {
    const { lower, column } = this;
    const slot = this.slots[variable];
    const last = this.remaining.length - 1;
    for (let i = 0; i <= last; i++) column[i] = lower[this.cell(i, slot)];
    const pivot = column[slot];

    // The variable in the last row moves into the row that falls free.
    for (let i = 0; i < last; i++) lower[this.cell(i, slot)] = lower[this.cell(last, i === slot ? last : i)];
    column[slot] = column[last];
    this.variables[slot] = this.variables[last];
    this.slots[this.variables[slot]] = slot;
    this.remaining = this.remaining.toSpliced(this.remaining.indexOf(variable), 1);

    this.update(-1 / pivot);
    if (this.remaining.some((other) => !(this.at(other, other) * MOST_SHRINKAGE > this.freshDiagonal[other])))
      this.refactor();
  }

  private cell(i: number, j: number): number {
    return i > j ? i * this.stride + j : j * this.stride + i;
  }

  /** Adds alpha·column·columnᵀ, and measures the norms. */
  private update(alpha: number): void {
    const addresses = [this.column, this.lower, this.norms].map((array) => array.byteOffset);
    kernels<Kernels>().updateLower64(this.remaining.length, this.stride, alpha, ...addresses);
  }

  private refactor(): void {
    const size = this.remaining.length;
    const { data } = inverseFromFactor(
      cholesky(size < this.stride ? submatrix(this.original, this.remaining) : this.original),
    );
    for (const [slot, variable] of this.remaining.entries()) {
      this.lower.set(data.subarray(slot * size, slot * size + slot + 1), slot * this.stride);
      this.slots[variable] = slot;
      this.variables[slot] = variable;
      this.freshDiagonal[variable] = data[slot * size + slot];
    }
    this.column.fill(0);
    this.update(0);
  }
}
