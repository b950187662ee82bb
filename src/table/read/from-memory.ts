/** Tables that a program already holds. */
import type { Column, Table } from '../table.ts';

export type TableInput = Table | { readonly [name: string]: ArrayLike<number | string> };

export function toTable(input: TableInput): Table {
  if (Array.isArray(input.columns) && typeof input.rows === 'number') return input as Table;
  const columns = Object.entries(input).map(([name, cells]) =>
    toColumn(name, Array.from(cells as ArrayLike<number | string>)),
  );
  return { columns, rows: columns[0]?.values.length ?? 0, warnings: [] };
}

function toColumn(name: string, cells: readonly (number | string)[]): Column {
  if (cells.every((cell) => typeof cell === 'number' || !Number.isNaN(Number(cell)))) {
    return { name, values: Float64Array.from(cells, (cell) => (cell === '' ? Number.NaN : Number(cell))) };
  }
  const labels = [...new Set(cells.map(String))].sort();
  return { name, labels, values: Float64Array.from(cells, (cell) => labels.indexOf(String(cell))) };
}
