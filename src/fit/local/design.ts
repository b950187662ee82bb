/** A table made ready for coding: every variable's terms, their cross-products, and its values as a target. */
import { EspalierError } from '#src/errors.ts';
import { poolLevels } from '#src/fit/encoding.ts';
import type { Context } from '#src/method/context.ts';
import { copy, type Matrix, range } from '#src/numeric/matrix.ts';
import { gramInto } from '#src/numeric/products.ts';
import { countDistinct, mean, quantileOfSorted, variance } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type Response, responseOf } from './response.ts';
import { termsOf } from './terms.ts';

export interface DesignVariable {
  /** In the table's units, in every row. */
  readonly values: Float64Array;
  /** Indices into the design's terms. */
  readonly linear: readonly number[];
  readonly curved: readonly number[];
  /** The rows in which it followed its own causes: the only ones that are coded. */
  readonly rows: Int32Array;
  /** Each row's category, or for a number with many values its quantile bin. */
  readonly cells: Uint8Array;
  readonly levels: number;
  /** Whether `cells` tell all the values apart, so that it can be coded as a category. */
  readonly isDiscrete: boolean;
  /** Absent for a category. */
  readonly response?: Response;
  /** The mean and the standard deviation, in the table's units. */
  readonly centre: number;
  readonly unit: number;
  /** Small counts, in the coded rows. */
  readonly counts?: Int32Array;
}

/** Plain data, so that it can be sent to a thread. */
export interface Design {
  readonly rows: number;
  readonly variables: readonly DesignVariable[];
  /** The first is the constant. */
  readonly terms: readonly Float32Array[];
  readonly gram: Matrix;
  /** Rows that are equal in every column share a number. */
  readonly origins: Int32Array;
}

/** A number with no more values than this may also be coded as a category. */
const MOST_DISCRETE_VALUES = 8;
const QUANTILE_BINS = 4;
/** Larger counts are as well served by the models for measurements. */
const LARGEST_MEAN_COUNT = 50;
const LARGEST_COUNT = 10_000;
/** Wide tables get fewer curves for each variable, to keep to about this many terms. */
const USUAL_TERMS = 1600;
const MOST_TERMS = 8000;
const BLOCK_ROWS = 512;

type Columns = Pick<Dataset, 'rows' | 'columns' | 'levels' | 'types' | 'intervened'>;
type DesignContext = Pick<Context, 'checkpoint'> & Partial<Pick<Context, 'progress'>>;

export async function designOf(data: Columns, context: DesignContext): Promise<Design> {
  const mostCurved = Math.min(
    Math.round(Math.log(data.rows) * 1.6 - 2),
    Math.floor(USUAL_TERMS / data.columns.length) - 1,
  );
  const terms: Float32Array[] = [new Float32Array(data.rows).fill(1)];
  const register = (added: readonly Float32Array[]): number[] => added.map((term) => terms.push(term) - 1);
  const everyRow = Int32Array.from(range(data.rows));
  const variables: DesignVariable[] = [];
  for (const [index, values] of data.columns.entries()) {
    await context.checkpoint();
    context.progress?.({ stage: 'preparing', done: index, total: data.columns.length });
    const levels = data.levels[index];
    const { linear, curved } = termsOf(
      { values, levels },
      Math.min(mostCurved, countDistinct(values, mostCurved + 2) - 2),
    );
    const isSet = data.intervened?.[index];
    const rows = isSet ? everyRow.filter((row) => !isSet[row]) : everyRow;
    const isSmallCount =
      data.types[index] === 'count' &&
      mean(values) <= LARGEST_MEAN_COUNT &&
      values.every((count) => count <= LARGEST_COUNT);
    variables.push({
      values,
      linear: register(linear),
      curved: register(curved),
      rows,
      ...cellsOf(values, levels),
      response:
        levels === 0 && rows.length > 0
          ? responseOf(isSet ? linear[0].filter((_, row) => !isSet[row]) : linear[0])
          : undefined,
      centre: mean(values),
      unit: Math.sqrt(variance(values)) || 1,
      counts: isSmallCount ? rows.map((row) => values[row]) : undefined,
    });
    if (terms.length > MOST_TERMS) {
      throw new EspalierError(
        'too-large',
        `auto takes at most ${MOST_TERMS} columns, where a category counts once for each level. Use fewer columns, or order-search or triopt for numbers.`,
      );
    }
  }
  return { rows: data.rows, variables, terms, gram: await crossProducts(terms, context), origins: originsOf(data) };
}

function cellsOf(values: Float64Array, levels: number): Pick<DesignVariable, 'cells' | 'levels' | 'isDiscrete'> {
  if (levels > 0) {
    const { ranks, size } = poolLevels({ values, levels });
    return { cells: Uint8Array.from(values, (level) => ranks[level]), levels: size, isDiscrete: true };
  }
  const sorted = values.toSorted();
  const isDiscrete = countDistinct(values, MOST_DISCRETE_VALUES + 1) <= MOST_DISCRETE_VALUES;
  const quantiles = range(QUANTILE_BINS).map((bin) => quantileOfSorted(sorted, (bin + 1) / QUANTILE_BINS));
  const tops = [...new Set(isDiscrete ? sorted : quantiles)];
  const cells = Uint8Array.from(values, (value) => tops.findIndex((top) => value <= top));
  return { cells, levels: tops.length, isDiscrete };
}

function crossProducts(terms: readonly Float32Array[], context: DesignContext): Promise<Matrix> {
  const rows = terms[0].length;
  return withWorkspace(async (workspace) => {
    const gram = workspace.matrix(terms.length, terms.length);
    const data = workspace.float64(terms.length * Math.min(rows, BLOCK_ROWS));
    for (let start = 0; start < rows; start += BLOCK_ROWS) {
      await context.checkpoint();
      const length = Math.min(BLOCK_ROWS, rows - start);
      for (const [t, term] of terms.entries()) data.set(term.subarray(start, start + length), t * length);
      gramInto(gram, { rows: terms.length, cols: length, data }, 'AAt', 1, 1);
    }
    return copy(gram);
  });
}

function originsOf({ columns, rows }: Columns): Int32Array {
  const compare = (a: number, b: number): number => {
    for (const column of columns) if (column[a] !== column[b]) return column[a] - column[b];
    return 0;
  };
  const origins = new Int32Array(rows);
  const sorted = range(rows).sort(compare);
  for (let i = 1; i < rows; i++)
    origins[sorted[i]] = origins[sorted[i - 1]] + (compare(sorted[i - 1], sorted[i]) ? 1 : 0);
  return origins;
}

/** What turns a length for the standardised numbers into one for the table's own. */
export function unitsCost({ variables }: Design): number {
  return variables.reduce(
    (total, { response, rows, unit }) => total + (response ? rows.length * Math.log(unit) : 0),
    0,
  );
}
