/** NumPy's .npy: a line that describes the array, then its bytes. */
import { EspalierError } from '#src/errors.ts';
import type { Table } from '../table.ts';
import type { ReadOptions } from './options.ts';
import type { RandomAccess } from './source.ts';
import { defaultNames, TableBuilder } from './table-builder.ts';

type Getter = (view: DataView, at: number, isLittleEndian: boolean) => number;

const GETTERS = new Map<string, Getter>([
  ['f8', (view, at, little) => view.getFloat64(at, little)],
  ['f4', (view, at, little) => view.getFloat32(at, little)],
  ['i8', (view, at, little) => Number(view.getBigInt64(at, little))],
  ['i4', (view, at, little) => view.getInt32(at, little)],
  ['i2', (view, at, little) => view.getInt16(at, little)],
  ['i1', (view, at) => view.getInt8(at)],
  ['u8', (view, at, little) => Number(view.getBigUint64(at, little))],
  ['u4', (view, at, little) => view.getUint32(at, little)],
  ['u2', (view, at, little) => view.getUint16(at, little)],
  ['u1', (view, at) => view.getUint8(at)],
  ['b1', (view, at) => view.getUint8(at)],
]);
const VERSION_AT = 6;
const LENGTH_AT = 8;
const LONGEST_HEADER = 1 << 16;
const PIECE_BYTES = 1 << 21;

interface Header {
  readonly rows: number;
  readonly width: number;
  readonly isByColumn: boolean;
  readonly get: Getter;
  readonly isLittleEndian: boolean;
  readonly cellBytes: number;
  readonly dataAt: number;
}

export async function* readNpy(file: RandomAccess, options: ReadOptions, blockCells: number): AsyncGenerator<Table> {
  const header = await readHeader(file);
  const builder = new TableBuilder(options);
  builder.addColumns(defaultNames(header.width).map((name) => ({ name, cells: [] })));
  const blockRows = Math.ceil(blockCells / Math.max(1, builder.width));
  let first = 0;
  do {
    builder.addRows(Math.min(blockRows, header.rows - first));
    await fillBlock(file, header, builder, first);
    first += builder.rows;
    yield builder.take('NumPy array');
  } while (first < header.rows);
}

async function fillBlock(file: RandomAccess, header: Header, builder: TableBuilder, first: number): Promise<void> {
  const { width, isByColumn, get, isLittleEndian, cellBytes, dataAt } = header;
  const stride = isByColumn ? cellBytes : width * cellBytes;
  const pieceRows = Math.ceil(PIECE_BYTES / stride);
  for (let start = 0; start < builder.rows; start += pieceRows) {
    const rows = Math.min(pieceRows, builder.rows - start);
    const load = async (column: number): Promise<DataView> => {
      const at = dataAt + column * header.rows * cellBytes + (first + start) * stride;
      const { buffer, byteOffset, byteLength } = await file.slice(at, at + rows * stride);
      return new DataView(buffer, byteOffset, byteLength);
    };
    const wholeRows = isByColumn ? undefined : await load(0);
    for (const [j, column] of builder.columns.entries()) {
      if (!column) continue;
      const view = wholeRows ?? (await load(j));
      const offset = wholeRows ? j * cellBytes : 0;
      const { values } = column;
      for (let row = 0; row < rows; row++) values[start + row] = get(view, offset + row * stride, isLittleEndian);
    }
  }
}

async function readHeader(file: RandomAccess): Promise<Header> {
  const start = await file.slice(0, Math.min(file.size, LONGEST_HEADER));
  const textAt = LENGTH_AT + (start[VERSION_AT] === 1 ? 2 : 4);
  const dataAt = textAt + start.subarray(LENGTH_AT, textAt).reduceRight((total, byte) => total * 256 + byte, 0);
  const text = new TextDecoder().decode(start.subarray(textAt, dataAt));
  const shape = /'shape':\s*\(([^)]*)\)/.exec(text)?.[1];
  if (shape === undefined) refuse('The .npy file has a damaged header. Save it again.');
  const [, byteOrder, type = ''] = /'descr':\s*'([<>|=])(\w+)'/.exec(text) ?? [];
  const get = GETTERS.get(type);
  if (!get) refuse('The .npy file does not hold plain numbers. Save it with .astype(float), or as CSV or Parquet.');
  const sizes = shape.match(/\d+/g)?.map(Number) ?? [];
  if (sizes.length !== 2)
    refuse(`The array has the shape (${shape}), and a table has two dimensions: rows, then columns.`);
  const [rows, width] = sizes;
  const cellBytes = Number(type[1]);
  if (file.size < dataAt + rows * width * cellBytes)
    refuse(`The .npy file is cut short: it should hold ${rows} by ${width} numbers. Save it again.`);
  if (width === 0) refuse('The array has no columns.');
  const isByColumn = /'fortran_order':\s*True/.test(text);
  return { rows, width, isByColumn, get, isLittleEndian: byteOrder !== '>', cellBytes, dataAt };
}

function refuse(message: string): never {
  throw new EspalierError('bad-input', message);
}
