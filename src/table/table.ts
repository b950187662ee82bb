import { listNames } from '#src/wording.ts';

/** `count` is whole numbers from zero up; `binary` is any column with two values; `categorical` has labels without order. */
export type ColumnType = 'continuous' | 'count' | 'binary' | 'categorical';

export const COLUMN_TYPES: readonly ColumnType[] = ['continuous', 'count', 'binary', 'categorical'];

/** The types whose values can be used as numbers. */
export const NUMERIC_TYPES: readonly ColumnType[] = ['continuous', 'count', 'binary'];

export interface Column {
  /** Empty when the header's cell was. */
  readonly name: string;
  /** The numbers or, in a column of text, each cell's position in `labels`. A missing cell is NaN. */
  readonly values: Float64Array;
  /** Present exactly when the column is text. */
  readonly labels?: readonly string[];
  /** Set when the type is stated; otherwise it is inferred from the values. */
  readonly type?: ColumnType;
  /** Why the column cannot be a variable, such as `it holds dates.` Its values are then all missing. */
  readonly unusable?: string;
  /** The user wants it as it is written, so the input check guesses nothing about it. */
  readonly isAsWritten?: boolean;
  /** The dummies that the input check joined into this category. */
  readonly parts?: readonly string[];
}

/** A table as it was read: it may still have missing cells, identifiers and constant columns. */
export interface Table {
  readonly columns: readonly Column[];
  readonly rows: number;
  /** What reading left out or changed. These become a result's warnings, so they never name the file or its format. */
  readonly warnings: readonly string[];
  /** When the table is a covariance or correlation matrix, the number of observations behind it, if that is known. */
  readonly sampleSize?: number;
  /** It was transposed or pivoted as it was read. */
  readonly isReshaped?: boolean;
  /** Where the table came from, when it was read from a file. */
  readonly source?: {
    /** For people: `CSV, semicolons, decimal commas, UTF-16`. */
    readonly description: string;
    /** The file's line for each row, in runs: from `row` on, rows follow `line` one by one. */
    readonly lines?: readonly { readonly row: number; readonly line: number }[];
  };
}

/** `line 12` of the file, or `row 11` of a table that has no lines. */
export function locateRow(table: Table, row: number): string {
  const run = table.source?.lines?.findLast((candidate) => candidate.row <= row);
  return run ? `line ${run.line + row - run.row}` : `row ${row + 1}`;
}

/** For people. A `count` may as well be a weight in pounds or a year, so it goes by what is known of it. */
export function typeName(type: ColumnType): string {
  return type === 'count' ? 'whole numbers' : type;
}

/** `3 continuous; whole numbers: "year"` */
export function describeTypes(names: readonly string[], types: readonly ColumnType[]): string {
  return COLUMN_TYPES.flatMap((type) => {
    const members = names.filter((_, j) => types[j] === type);
    if (members.length === 0) return [];
    if (members.length === names.length) return `all ${typeName(type)}`;
    return type === 'continuous' ? `${members.length} continuous` : `${typeName(type)}: ${listNames(members, 5)}`;
  }).join('; ');
}

/** The categories that a column of this name could be a dummy of, as `area_north` is of `area`. */
export function stemsOf(name: string): string[] {
  return Array.from(name.matchAll(/[\s_.:=-]+(?=.)|(?<=\p{Ll})(?=\p{Lu})/gu), ({ index }) =>
    name.slice(0, index),
  ).filter(Boolean);
}
