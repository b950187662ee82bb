import type { ColumnType } from '../table.ts';

export interface ReadOptions {
  /** Read only these columns. */
  readonly columns?: readonly string[];
  /** Columns whose faults do not matter, because they will not be used. */
  readonly exclude?: readonly string[];
  /** Overrides the inferred type of a column. */
  readonly types?: { readonly [name: string]: ColumnType };
}
