import { isResident } from './kernel-memory.ts';
import { combineInto } from './vectors.ts';

/**
 * A Cholesky factorisation whose pivots the caller chooses one at a time, as in forward selection. Each pivot regresses
 * one more variable out of all the others. Only the pivots' rows of the covariance matrix are ever read.
 */
export class IncrementalCholesky {
  readonly pivots: number[] = [];
  /** For each pivot, every variable's covariance with the pivot's standardised residual: a row of Lᵀ. */
  readonly rows: Float64Array[] = [];
  /** Each variable's variance given the pivots so far. */
  readonly variances: Float64Array;

  /** Takes over `variances`, the diagonal of the matrix, and updates it in place. */
  constructor(variances: Float64Array) {
    this.variances = variances;
  }

  /**
   * Adds a pivot, whose remaining variance the caller must have found to be positive. `row` is the pivot's row of the
   * matrix. It is overwritten with the factor's new row, kept, and returned. It may run past `variances`, to carry
   * regression targets along. If the rows come from a workspace, which all or none must, the work is done with SIMD.
   */
  add(pivot: number, row: Float64Array): Float64Array {
    const { variances } = this;
    const useKernel = isResident(row);
    for (const earlier of this.rows) {
      const loading = earlier[pivot];
      if (useKernel) combineInto(row, -loading, earlier);
      else for (let j = 0; j < row.length; j++) row[j] -= loading * earlier[j];
    }
    const scale = 1 / Math.sqrt(variances[pivot]);
    for (let j = 0; j < row.length; j++) row[j] *= scale;
    for (let j = 0; j < variances.length; j++) variances[j] -= row[j] * row[j];
    this.pivots.push(pivot);
    this.rows.push(row);
    return row;
  }
}
