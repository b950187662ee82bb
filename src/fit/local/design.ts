/** A table made ready for coding: every variable's terms, their cross-products, and its values as a target. */
import { EspalierError } from '#src/errors.ts';
import type { Context } from '#src/method/context.ts';
import { copy, type Matrix, range } from '#src/numeric/matrix.ts';
import { gramInto } from '#src/numeric/products.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { type Cells, cellsOf } from './cells.ts';
import { type Interaction, withInteractions } from './interactions.ts';
import { type Response, responseOf } from './response.ts';
import { type Spikes, spikesOf } from './spikes.ts';
import { termsOf } from './terms.ts';

export interface DesignVariable extends Cells {
  /** In the table's units, in every row. */
  readonly values: Float64Array;
  /** Indices into the design's terms. */
  readonly linear: readonly number[];
  readonly curved: readonly number[];
  /** The rows in which it followed its own causes: the only ones that are coded. */
  readonly rows: Int32Array;
  /** Absent for a category. */
  readonly response?: Response;
  /** The mean and the standard deviation, in the table's units. */
  readonly centre: number;
  readonly unit: number;
  /** Only for a small count. */
  readonly counts?: { readonly largest: number; readonly zeroShare: number };
  readonly spikes?: Spikes;
}

/** Plain data, so that it can be sent to a thread. */
export interface Design {
  readonly rows: number;
  readonly variables: readonly DesignVariable[];
  /** The first is the constant. */
  readonly terms: readonly Float32Array[];
  readonly gram: Matrix;
  /** Their terms come after all the variables' own. */
  readonly interactions: readonly Interaction[];
  /** Rows that are equal in every column share a number. */
  readonly origins: Int32Array;
  /** No model fits this table, so that a rough kernel fit serves as well as a fine one. */
  readonly fitsNoModel?: boolean;
}

/** Larger counts are as well served by the models for measurements. */
const LARGEST_MEAN_COUNT = 50;
const LARGEST_COUNT = 10_000;
/** Wide tables get fewer curves for each variable, to keep to about this many terms. */
const USUAL_TERMS = 1600;
const MOST_TERMS = 8000;
const BLOCK_ROWS = 512;

type Columns = Pick<Dataset, 'rows' | 'columns' | 'levels' | 'types' | 'intervened' | 'knowledge'>;
type DesignContext = Pick<Context, 'checkpoint'> & Partial<Pick<Context, 'progress'>>;

export async function designOf(data: Columns, context: DesignContext): Promise<Design> {
  const mostCurved = Math.floor(USUAL_TERMS / data.columns.length) - 1;
  const terms: Float32Array[] = [new Float32Array(data.rows).fill(1)];
  const register = (added: readonly Float32Array[]): number[] => added.map((term) => terms.push(term) - 1);
  const everyRow = Int32Array.from(range(data.rows));
  const variables: DesignVariable[] = [];
  for (const [index, values] of data.columns.entries()) {
    await context.checkpoint();
    context.progress?.({ stage: 'preparing', done: index, total: data.columns.length });
    const levels = data.levels[index];
    const cells = cellsOf({ values, levels }, data.columns.toSpliced(index, 1));
    const { linear, curved } = termsOf({ values, levels }, cells, mostCurved);
    const isSet = data.intervened?.[index];
    const rows = isSet ? everyRow.filter((row) => !isSet[row]) : everyRow;
    const variable = {
      values,
      linear: register(linear),
      curved: register(curved),
      rows,
      ...cells,
      response:
        levels === 0 && rows.length > 0
          ? responseOf(isSet ? linear[0].filter((_, row) => !isSet[row]) : linear[0])
          : undefined,
      centre: mean(values),
      unit: Math.sqrt(variance(values)) || 1,
      counts: data.types[index] === 'count' ? countsOf(values) : undefined,
    };
    variables.push({ ...variable, spikes: spikesOf(variable) });
    if (terms.length > MOST_TERMS) {
      throw new EspalierError(
        'too-large',
        `auto takes at most ${MOST_TERMS} columns, where a category counts once for each level. Use fewer columns, or order-search or triopt for numbers.`,
      );
    }
  }
  const gram = await crossProducts(terms, context);
  return withInteractions(
    { rows: data.rows, variables, terms, gram, interactions: [], origins: originsOf(data) },
    data.knowledge,
    context,
  );
}

function countsOf(values: Float64Array): DesignVariable['counts'] {
  const largest = values.reduce((most, count) => Math.max(most, count), 0);
  const zeroShare = values.filter((count) => count === 0).length / values.length;
  return mean(values) <= LARGEST_MEAN_COUNT && largest <= LARGEST_COUNT ? { largest, zeroShare } : undefined;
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
