/** Parquet, one column of one row group at a time. */
import { parquetMetadataAsync, parquetRead, parquetReadObjects, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { Table } from '../table.ts';
import { checkCells } from './limits.ts';
import type { ReadOptions } from './options.ts';
import type { RandomAccess } from './source.ts';
import { SAMPLE_ROWS, TableBuilder } from './table-builder.ts';
import { NESTED } from './words.ts';

const TICKS_A_MILLISECOND = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

export async function* readParquet(
  source: RandomAccess,
  options: ReadOptions,
  blockCells: number,
): AsyncGenerator<Table> {
  const file = {
    byteLength: source.size,
    slice: async (start: number, end = source.size) => new Uint8Array(await source.slice(start, end)).buffer,
  };
  const metadata = await parquetMetadataAsync(file);
  const builder = new TableBuilder(options);
  const allRows = Number(metadata.num_rows);
  const fields = parquetSchema(metadata).children.map(({ element }) => element);
  // Text may hold numbers, whose format the first rows show.
  const columns = fields
    .filter(({ name, type }) => type === 'BYTE_ARRAY' && builder.isUsed(name))
    .map(({ name }) => name);
  const sample =
    columns.length > 0
      ? await parquetReadObjects({ file, metadata, compressors, columns, rowEnd: Math.min(allRows, SAMPLE_ROWS) })
      : [];
  builder.addColumns(fields.map(({ name }) => ({ name, cells: sample.map((row) => row[name]) })));
  if (allRows * builder.width <= blockCells) {
    checkCells(allRows * builder.width);
    builder.reserve(allRows);
  }

  // The library does not convert an INTERVAL, which is months, days and milliseconds together.
  const intervals = new Set(fields.filter((field) => field.converted_type === 'INTERVAL').map(({ name }) => name));
  const take = (): Table => {
    const table = builder.take('Parquet');
    const unusable = 'it holds intervals of months, days and milliseconds.';
    return {
      ...table,
      columns: table.columns.map((column) => (intervals.has(column.name) ? { ...column, unusable } : column)),
    };
  };

  let rowStart = 0;
  for (const group of metadata.row_groups) {
    if (builder.rows * builder.width >= blockCells) yield take();
    const rowEnd = rowStart + Number(group.num_rows);
    const shift = builder.addRows(rowEnd - rowStart) - rowStart;
    for (const [j, column] of builder.columns.entries()) {
      if (intervals.has(fields[j].name)) column?.values.fill(Number.NaN, shift + rowStart, shift + rowEnd);
      if (!column || intervals.has(column.name)) continue;
      const type = fields[j].logical_type;
      const ticks = type?.type === 'TIME' && TICKS_A_MILLISECOND[type.unit];
      // A list or a record is never a variable, and may have parts that cannot be read.
      if (fields[j].num_children) {
        for (let row = rowStart; row < rowEnd; row++) column.setText(shift + row, NESTED);
        continue;
      }
      await parquetRead({
        file,
        metadata,
        compressors,
        columns: [column.name],
        rowStart,
        rowEnd,
        onChunk: ({ columnData, rowStart: first }) => {
          for (let i = 0; i < columnData.length; i++) {
            const cell = columnData[i];
            column.setValue(shift + first + i, ticks && cell !== null ? new Date(Number(cell) / ticks) : cell);
          }
        },
      });
    }
    rowStart = rowEnd;
  }
  yield take();
}
