import type { Knowledge } from '#src/graph/knowledge.ts';
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import type { Random } from '#src/numeric/random.ts';
import { standardise } from '#src/numeric/statistics.ts';
import type { Moments } from './moments.ts';
import type { ColumnType } from './table.ts';

/**
 * What a method works on: a table that passed the input check. It has at least two variables, none constant, and only
 * finite values, in the user's units. It is plain data, so it can be sent to a thread. Never write to it.
 */
export interface Dataset {
  /** For messages and `details` only. */
  readonly names: readonly string[];
  /** The names as the table had them. Only a model from elsewhere that does not name its inputs may depend on this. */
  readonly tableOrder?: readonly string[];
  readonly rows: number;
  /** One array for each variable. Empty when the rows were streamed or only their covariances given, which only a `momentsOnly` method sees. */
  readonly columns: readonly Float64Array[];
  readonly types: readonly ColumnType[];
  /** A binary or categorical variable takes the values 0, …, levels − 1. Zero for the others. */
  readonly levels: readonly number[];
  /** Read this through `momentsOf`, which computes it when it is absent. */
  readonly moments?: Moments;
  readonly knowledge?: Knowledge;
  /** For each variable, 1 in the rows where an experiment set it. Those rows say nothing about its own causes. */
  readonly intervened?: readonly (Uint8Array | undefined)[];
  /**
   * For each variable with missing cells, 1 in the rows whose value was drawn and not observed. A filled cell is never
   * evidence, for an edge or for a direction: weigh those on `observedRows`. Absent when no cell is missing.
   */
  readonly filled?: readonly (Uint8Array | undefined)[];
  /** When the rows were streamed and had gaps: for each pair of variables, how many rows have both. */
  readonly sharedRows?: Matrix;
  /** In a resample, the original row that each row copies. */
  readonly origins?: Int32Array;
  /** An order that the user asked a `refines` method to start from. */
  readonly start?: readonly number[];
}

/** The given rows, in the given order; they may repeat. */
export function selectRows(data: Dataset, rows: ArrayLike<number>): Dataset {
  const pick = <Values extends Float64Array | Uint8Array | Int32Array>(values: Values, out: Values): Values => {
    for (let i = 0; i < rows.length; i++) out[i] = values[rows[i]];
    return out;
  };
  return {
    ...data,
    rows: rows.length,
    columns: data.columns.map((column) => pick(column, new Float64Array(rows.length))),
    moments: undefined,
    intervened: data.intervened?.map((mask) => mask && pick(mask, new Uint8Array(rows.length))),
    filled: data.filled?.map((mask) => mask && pick(mask, new Uint8Array(rows.length))),
    origins: data.origins && pick(data.origins, new Int32Array(rows.length)),
  };
}

/** At most `limit` rows, drawn without replacement. */
export function subsample(data: Dataset, limit: number, random: Random): Dataset {
  return data.rows <= limit ? data : selectRows(data, Int32Array.from(random.sample(data.rows, limit)).sort());
}

/** The rows in which `variable` followed its own causes: the only ones that its model may be scored on. */
export function observationalRows(data: Dataset, variable: number): Dataset {
  const mask = data.intervened?.[variable];
  return mask
    ? selectRows(
        data,
        range(data.rows).filter((row) => !mask[row]),
      )
    : data;
}

/** The rows in which none of `variables` was filled in. */
export function observedRows(
  { rows, filled }: Pick<Dataset, 'rows' | 'filled'>,
  variables: readonly number[],
): Int32Array {
  const masks = variables.map((variable) => filled?.[variable]).filter((mask) => mask !== undefined);
  const found = new Int32Array(rows);
  let size = 0;
  for (let row = 0; row < rows; row++) {
    let gaps = 0;
    for (const mask of masks) gaps += mask[row];
    if (gaps === 0) found[size++] = row;
  }
  return found.subarray(0, size);
}

/** A resample without its repeats, for a method that would take copies of one row for independent evidence. */
export function distinctRows(data: Dataset): Dataset {
  const { origins } = data;
  if (!origins) return data;
  const seen = new Set<number>();
  const isFirst = (row: number): boolean => seen.size < seen.add(origins[row]).size;
  return selectRows(data, range(data.rows).filter(isFirst));
}

/** Each row's fold, balanced and random. A resample's copies of one row share a fold, so none leaks. */
export function assignFolds(data: Dataset, folds: number, random: Random): Int32Array {
  const foldOfOrigin = new Map<number, number>();
  const assigned = new Int32Array(data.rows);
  for (const row of random.permutation(data.rows)) {
    const origin = data.origins?.[row] ?? row;
    assigned[row] = foldOfOrigin.get(origin) ?? foldOfOrigin.size % folds;
    foldOfOrigin.set(origin, assigned[row]);
  }
  return assigned;
}

/** The values as a rows × variables matrix. */
export function dataMatrix(data: Dataset, scaling: 'raw' | 'centred' | 'standardised'): Matrix {
  const matrix = zeros(data.rows, data.columns.length);
  data.columns.forEach((column, j) => {
    const values = scaling === 'standardised' ? standardise(column) : column;
    const shift = scaling === 'centred' ? column.reduce((total, value) => total + value, 0) / data.rows : 0;
    for (let i = 0; i < data.rows; i++) matrix.data[i * matrix.cols + j] = values[i] - shift;
  });
  return matrix;
}
