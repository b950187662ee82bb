/** Tells a file's format from its first bytes, whatever its name, and reads it. */
import { EspalierError, messageOf } from '#src/errors.ts';
import type { Table } from '../table.ts';
import { Decoder } from './decode.ts';
import { isJson, readJson } from './json.ts';
import { checkBytes, MOST_DOCUMENT_BYTES, MOST_ROW_CHARACTERS, MOST_STREAMED_BYTES } from './limits.ts';
import { readNpy } from './npy.ts';
import { checkReadOptions, type ReadOptions } from './options.ts';
import { peek, randomAccess, readAll, type Source } from './source.ts';
import { readDelimited, type TextStream } from './text.ts';

export type Gunzip = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

const MAGIC_BYTES = 4096;
const SAMPLE_CHARACTERS = 1 << 19;
const SAMPLE_LINES = 12;
/** Each is the start of a format that is not read. */
const FOREIGN = [
  ['\xd0\xcf\x11\xe0', 'an old .xls workbook, or one with a password'],
  ['BZh91AY', 'compressed with bzip2'],
  ['\xfd7zXZ', 'compressed with xz'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard'],
  ['ARROW1', 'a Feather file'],
  ['\x89HDF', 'an HDF5 file'],
  ['$FL2', 'an SPSS file'],
  ['<stata_dta>', 'a Stata file'],
  ['MATLAB 5', 'a MATLAB file'],
  ['X\n\0', 'an R data file'],
  ['RDX3\n', 'an R data file'],
  ['SQLite format', 'an SQLite database'],
  ['%PDF', 'a PDF'],
  ['<!DOCTYPE', 'a web page'],
  ['<!doctype', 'a web page'],
  ['<html', 'a web page'],
  ['<table', 'a web page'],
  ['<?xml', 'XML'],
];

/** Yields a block whenever about `blockCells` cells have come, and at least one. JSON and workbooks come as one. */
export async function* readBlocks(
  given: Source,
  options: ReadOptions,
  blockCells: number,
  gunzip: Gunzip,
): AsyncGenerator<Table> {
  checkReadOptions(options);
  let { start, source } = await peek(cancellable(given, options.signal), MAGIC_BYTES);
  const isGzipped = start[0] === 0x1f && start[1] === 0x8b;
  if (isGzipped)
    ({ start, source } = await peek({ chunks: unpack(gunzip(source.chunks), options.signal) }, MAGIC_BYTES));
  for await (const block of readFormat(start, source, options, blockCells)) {
    const description = `${isGzipped ? 'gzipped ' : ''}${block.source?.description}`;
    yield { ...block, source: { ...block.source, description } };
  }
}

export async function readWhole(source: Source, options: ReadOptions, gunzip: Gunzip): Promise<Table> {
  const { value } = await readBlocks(source, options, Number.POSITIVE_INFINITY, gunzip).next();
  return value;
}

async function* readFormat(
  start: Uint8Array,
  source: Source,
  options: ReadOptions,
  blockCells: number,
): AsyncGenerator<Table> {
  const magic = String.fromCharCode(...start.subarray(0, 16));
  if (magic.startsWith('PK\x03\x04')) {
    const { readSheet } = await import('./workbook.ts');
    const bytes = await readAll(source, MOST_DOCUMENT_BYTES, 'a workbook');
    yield await readSheet(bytes, options).catch((error) => refuseDamaged('workbook', error));
    return;
  }
  if (options.sheet !== undefined)
    throw new EspalierError('bad-option', '--sheet is for an .xlsx workbook, and this is not one.');
  const foreign = FOREIGN.find(([prefix]) => magic.startsWith(prefix));
  if (foreign) refuseFormat(foreign[1]);

  if (magic.startsWith('\x93NUMPY')) {
    yield* readNpy(await randomAccess(source), options, blockCells);
  } else if (magic.startsWith('PAR1\x15')) {
    const { readParquet } = await import('./parquet.ts');
    try {
      yield* readParquet(await randomAccess(source), options, blockCells);
    } catch (error) {
      refuseDamaged('Parquet file', error);
    }
  } else {
    const stream = await openText(start, source, options);
    if (options.delimiter === undefined && isJson(stream.start)) yield await readJson(stream, options);
    else yield* readDelimited(stream, options, blockCells);
  }
}

async function openText(magic: Uint8Array, source: Source, { encoding, skip = 0 }: ReadOptions): Promise<TextStream> {
  const decoder = new Decoder(magic, encoding);
  if (decoder.isBinary) refuseFormat('not text');
  let bytes = 0;
  async function* decode(): AsyncGenerator<string> {
    for await (const chunk of source.chunks) {
      bytes += chunk.length;
      yield decoder.decode(chunk);
    }
    yield decoder.decode();
  }
  const rest = decode();
  let start = '';
  let lines = 0;
  let isWhole = false;
  while (
    !isWhole &&
    (start.length < SAMPLE_CHARACTERS || (lines < skip + SAMPLE_LINES && start.length <= MOST_ROW_CHARACTERS))
  ) {
    const { done, value = '' } = await rest.next();
    isWhole = Boolean(done);
    start += value;
    lines += value.split(/\r\n?|\n/).length - 1;
  }
  if (isWhole && start.trim() === '')
    throw new EspalierError('bad-input', 'There is no table here: the input is empty.');
  return {
    start,
    rest,
    isWhole,
    characters: source.file && (source.file.size * start.length) / bytes,
    describeEncoding: () => (decoder.encoding === 'UTF-8' ? [] : [decoder.encoding]),
  };
}

function cancellable({ chunks, file }: Source, signal?: AbortSignal): Source {
  async function* checked(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      checkSignal(signal);
      yield chunk;
    }
  }
  if (!file) return { chunks: checked() };
  const slice = (start: number, end: number): Promise<Uint8Array> => {
    checkSignal(signal);
    return file.slice(start, end);
  };
  return { chunks: checked(), file: { size: file.size, slice } };
}

function checkSignal(signal?: AbortSignal): void {
  if (signal?.aborted) throw new EspalierError('cancelled', 'Reading was cancelled.', { cause: signal.reason });
}

async function* unpack(chunks: AsyncIterable<Uint8Array>, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  try {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      checkBytes(bytes, MOST_STREAMED_BYTES, 'a gzipped file');
      checkSignal(signal);
      yield chunk;
    }
  } catch (error) {
    refuseDamaged('gzip archive', error);
  }
}

function refuseFormat(what: string): never {
  throw new EspalierError(
    'bad-input',
    `The input is ${what}, which Espalier does not read. Give it as CSV (plain or gzipped), .xlsx, Parquet, JSON or .npy.`,
  );
}

function refuseDamaged(what: string, error: unknown): never {
  if (error instanceof EspalierError) throw error;
  const message = `The ${what} is damaged or cut short (${messageOf(error)}). Save or download it again.`;
  throw new EspalierError('bad-input', message, { cause: error });
}
