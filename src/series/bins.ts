import { range } from '#src/numeric/matrix.ts';
import { countDistinct, mean } from '#src/numeric/statistics.ts';
import type { Column, Table } from '#src/table/table.ts';

/** A time that is short of a bin's edge by this share of the width is short only by rounding. */
const ROUNDING = 1e-6;

/**
 * One row for each unit and each bin of time that has any. A number becomes its mean in the bin, and a label or a
 * yes/no value its last. Nothing is interpolated, which would leak the future into the past.
 */
export function binRows(table: Table, time: Column, unit: Column | undefined, width: number): Table {
  const binOf = (row: number): number => Math.floor(time.values[row] / width + ROUNDING);
  const timed = range(table.rows).filter((row) => !Number.isNaN(time.values[row]));
  const bins = new Map<string, number[]>();
  for (const row of timed.sort((a, b) => time.values[a] - time.values[b])) {
    const key = `${unit?.values[row]}/${binOf(row)}`;
    if (!bins.get(key)?.push(row)) bins.set(key, [row]);
  }
  const columns = table.columns.map((column) => {
    const { values, labels, type } = column;
    const present = (cells: number[]): number[] => cells.filter((cell) => !Number.isNaN(cell));
    const isLabel = column === unit || labels || type === 'categorical' || countDistinct(present([...values]), 3) < 3;
    const summarise = (rows: number[]): number => {
      if (column === time) return binOf(rows[0]) * width;
      const cells = present(rows.map((row) => values[row]));
      return isLabel ? (cells.at(-1) ?? Number.NaN) : mean(cells);
    };
    return { ...column, values: Float64Array.from(bins.values(), summarise) };
  });
  return { columns, rows: bins.size, warnings: table.warnings };
}
