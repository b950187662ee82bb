/** Arrow's file and stream formats. Feather, since its version 2, is the file format. */
import {
  CompressionType,
  type DataType,
  getCompressionCodec,
  setCompressionCodec,
  Type,
  tableFromIPC,
} from '@uwdata/flechette';
import { decompressZstd } from 'hyparquet-compressors';
import type { Table } from '../table.ts';
import { decompressLz4Frame } from './lz4.ts';
import type { ReadOptions } from './options.ts';
import { SAMPLE_ROWS, TableBuilder } from './table-builder.ts';

const TICKS_A_SECOND = [1, 1e3, 1e6, 1e9];
const DECODERS = [
  [CompressionType.LZ4_FRAME, decompressLz4Frame],
  [CompressionType.ZSTD, (bytes: Uint8Array, length: number) => decompressZstd(bytes, new Uint8Array(length))],
] as const;

export function readArrow(bytes: Uint8Array, options: ReadOptions): Table {
  // The library's codecs are global, so those of a program that embeds this one are left in place.
  for (const [type, decode] of DECODERS)
    if (!getCompressionCodec(type)) setCompressionCodec(type, { decode, encode: (plain) => plain });
  const arrow = tableFromIPC(bytes, { useDate: true, useBigInt: true });
  const columns = arrow.schema.fields.map(({ name, type }, j) => {
    const column = arrow.getChildAt(j);
    return { name, cellAt: (row: number): unknown => convert(column.at(row), type) };
  });
  const builder = new TableBuilder(options);
  const length = Math.min(SAMPLE_ROWS, arrow.numRows);
  builder.addColumns(
    columns.map(({ name, cellAt }) => ({ name, cells: Array.from({ length }, (_, row) => cellAt(row)) })),
  );
  builder.addRows(arrow.numRows);
  for (const [j, column] of builder.columns.entries()) {
    if (column) for (let row = 0; row < arrow.numRows; row++) column.setValue(row, columns[j].cellAt(row));
  }
  return builder.take('Arrow');
}

/** A time of day comes as a count of ticks, and would pass for a measurement. A duration is one, and is put in seconds. */
function convert(cell: unknown, type: DataType): unknown {
  if (cell === null || (type.typeId !== Type.Time && type.typeId !== Type.Duration)) return cell;
  const seconds = Number(cell) / TICKS_A_SECOND[type.unit];
  return type.typeId === Type.Time ? new Date(1000 * seconds) : seconds;
}
