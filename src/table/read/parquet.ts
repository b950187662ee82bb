/** Parquet, one column of one row group at a time. */
import { parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { Table } from '../table.ts';
import { checkCells } from './limits.ts';
import type { ReadOptions } from './options.ts';
import type { RandomAccess } from './source.ts';
import { TableBuilder } from './table-builder.ts';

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
  builder.addColumns(parquetSchema(metadata).children.map(({ element }) => ({ name: element.name, cells: [] })));
  const allRows = Number(metadata.num_rows);
  if (allRows * builder.width <= blockCells) {
    checkCells(allRows * builder.width);
    builder.reserve(allRows);
  }

  let rowStart = 0;
  for (const group of metadata.row_groups) {
    if (builder.rows * builder.width >= blockCells) yield builder.take('Parquet');
    const rowEnd = rowStart + Number(group.num_rows);
    const shift = builder.addRows(rowEnd - rowStart) - rowStart;
    for (const column of builder.columns) {
      if (!column) continue;
      await parquetRead({
        file,
        metadata,
        compressors,
        columns: [column.name],
        rowStart,
        rowEnd,
        onChunk: ({ columnData, rowStart: first }) => {
          for (let i = 0; i < columnData.length; i++) column.setValue(shift + first + i, columnData[i]);
        },
      });
    }
    rowStart = rowEnd;
  }
  yield builder.take('Parquet');
}
