/** Context columns as a network's inputs: a number is standardised, and a label becomes one input among several. */
import { EspalierError } from '#src/errors.ts';
import { fromColumns, type Matrix } from '#src/numeric/matrix.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { findColumn } from '#src/table/check/select.ts';
import { isConstant } from '#src/table/check/variables.ts';
import { type Column, locateRow, type Table } from '#src/table/table.ts';
import { listNames, quote } from '#src/wording.ts';

/** How one context column was read in training, and so must be read again. */
export type ContextColumn = { readonly name: string } & (
  | { readonly centre: number; readonly spread: number; readonly low: number; readonly high: number }
  | { readonly labels: readonly string[] }
);

const MOST_LABELS = 100;
/** A context this many times the training range from its centre is a mistake, not an extrapolation. */
const FARTHEST = 100;

/** The column must have no missing cell. */
export function describeContext(column: Column): ContextColumn {
  const { name, values } = column;
  if (isConstant(values)) refuse(`The context ${quote(name)} is constant. Choose a column that varies.`);
  if (!column.labels && column.type !== 'categorical') {
    const sorted = values.toSorted();
    return {
      name,
      centre: mean(values),
      spread: Math.sqrt(variance(values)),
      low: sorted[0],
      high: sorted[sorted.length - 1],
    };
  }
  const labels = [...new Set(values)].map((value) => String(cellOf(column, value))).sort();
  if (labels.length > MOST_LABELS) {
    refuse(`The context ${quote(name)} has ${labels.length} labels, and the limit is ${MOST_LABELS}. Group them.`);
  }
  return { name, labels };
}

export function featureCount(columns: readonly ContextColumn[]): number {
  return columns.reduce((total, column) => total + ('labels' in column ? column.labels.length : 1), 0);
}

export function encodeContexts(
  columns: readonly ContextColumn[],
  table: Table,
  warn: (message: string) => void,
): Matrix {
  return fromColumns(
    columns.flatMap((known) => {
      const column = findColumn(table, known.name);
      const { name, values } = column;
      const gap = values.findIndex((value) => !Number.isFinite(value));
      if (gap >= 0)
        refuse(`The context ${quote(name)} is missing or infinite on ${locateRow(table, gap)}. Give it a value.`);
      if ('labels' in known) return indicators(column, known.labels);
      if (column.labels) refuse(`The context ${quote(name)} must be a number, not ${quote(column.labels[0])}.`);
      if (values.some((value) => value < known.low || value > known.high)) {
        const [low, high] = [known.low, known.high].map((end) => Number(end.toPrecision(4)));
        const seen = `The model has seen ${quote(name)} only from ${low} to ${high}`;
        const isFar = (value: number): boolean => Math.abs(value - known.centre) > FARTHEST * (known.high - known.low);
        if (values.some(isFar)) refuse(`${seen}, and a context is too far outside that range. Check its units.`);
        warn(`${seen}, so a graph outside that range is a guess.`);
      }
      return [values.map((value) => (value - known.centre) / known.spread)];
    }),
  );
}

/** One row's context, in the user's own numbers and labels. */
export function contextAt(
  columns: readonly ContextColumn[],
  table: Table,
  row: number,
): Record<string, number | string> {
  const cells = columns.map(({ name }) => findColumn(table, name));
  return Object.fromEntries(cells.map((column) => [column.name, cellOf(column, column.values[row])]));
}

function indicators(column: Column, labels: readonly string[]): Float64Array[] {
  const codes = column.values.map((value) => {
    const label = String(cellOf(column, value));
    if (labels.includes(label)) return labels.indexOf(label);
    return refuse(`The model has not seen ${quote(label)} in ${quote(column.name)}. It knows ${listNames(labels)}.`);
  });
  return labels.map((_, code) => codes.map((found) => Number(found === code)));
}

function cellOf({ labels }: Column, value: number): number | string {
  return labels ? labels[value] : value;
}

function refuse(message: string): never {
  throw new EspalierError('bad-input', message);
}
