/** Tells a file's format from its first bytes, whatever its name, and reads it. */
import { EspalierError, setting } from '#src/errors.ts';
import type { Table } from '../table.ts';
import { isArff, readArff } from './arff.ts';
import { Decoder } from './decode.ts';
import { refuseDamaged, refuseForeign, refuseForeignArchive, refuseFormat } from './foreign.ts';
import { isJson, readJson } from './json.ts';
import { checkBytes, MOST_HELD_BYTES, MOST_ROW_CHARACTERS, MOST_STREAMED_BYTES } from './limits.ts';
import { readNpy } from './npy.ts';
import { checkReadOptions, type ReadOptions } from './options.ts';
import { isReshaped } from './reshape.ts';
import { bytesSource, peek, randomAccess, readAll, type Source } from './source.ts';
import { readDelimited, type TextStream } from './text.ts';
import { isTriangle, readTriangle } from './triangle.ts';

export type Gunzip = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

const MAGIC_BYTES = 4096;
const SAMPLE_CHARACTERS = 1 << 19;
const SAMPLE_LINES = 12;

/** Yields a block whenever about `blockCells` cells have come, and at least one. Only text, Parquet and .npy come in several. */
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
  for await (const block of readFormat(
    start,
    source,
    options,
    isReshaped(options) ? Number.POSITIVE_INFINITY : blockCells,
  )) {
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
  isUnzipped = false,
): AsyncGenerator<Table> {
  const magic = String.fromCharCode(...start.subarray(0, 32));
  if (magic.startsWith('PK\x03\x04') || magic.startsWith('PK\x05\x06')) {
    yield* readZip(source, options, blockCells, isUnzipped);
    return;
  }
  if (options.sheet !== undefined)
    throw new EspalierError(
      'bad-option',
      `${setting('read.sheet')} is for an .xlsx workbook or a zip archive, and this is neither.`,
    );
  refuseForeign(magic);

  if (magic.startsWith('\x93NUMPY')) {
    yield* readNpy(await randomAccess(source), options, blockCells);
  } else if (magic.startsWith('PAR1\x15')) {
    const { readParquet } = await import('./parquet.ts');
    try {
      yield* readParquet(await randomAccess(source), options, blockCells);
    } catch (error) {
      refuseDamaged('Parquet file', error);
    }
  } else if (/^(ARROW1\0\0|\xff{4}.{3}\0)/s.test(magic)) {
    const { readArrow } = await import('./arrow.ts');
    const bytes = await readAll(source, MOST_HELD_BYTES, 'an Arrow file');
    yield guarded('Arrow file', () => readArrow(bytes, options));
  } else {
    const stream = await openText(start, source, options);
    const mayGuess = options.delimiter === undefined && options.skip === undefined;
    if (options.delimiter === undefined && isJson(stream.start)) yield await readJson(stream, options);
    else if (mayGuess && isArff(stream.start)) yield await readArff(stream, options);
    else if (mayGuess && isTriangle(stream.start)) yield await readTriangle(stream, options);
    else yield* readDelimited(stream, options, blockCells);
  }
}

/** A workbook, or an archive with a table in it, which may be a workbook but not another archive. */
async function* readZip(
  source: Source,
  options: ReadOptions,
  blockCells: number,
  isUnzipped: boolean,
): AsyncGenerator<Table> {
  const { findTableIn, openArchive } = await import('./zip.ts');
  const bytes = await readAll(source, MOST_HELD_BYTES, 'a zip archive');
  const archive = guarded('zip archive or workbook', () => openArchive(bytes));
  if (archive.names.includes('xl/workbook.xml')) {
    const { readWorkbook } = await import('./xlsx/workbook.ts');
    yield guarded('workbook', () => readWorkbook(archive, options));
    return;
  }
  refuseForeignArchive(archive.names);
  if (isUnzipped) refuseFormat('a zip archive inside another');
  const name = findTableIn(archive, options.sheet);
  const content = guarded('zip archive', () => archive.unpack(name, MOST_HELD_BYTES, 'a zipped file'));
  const inner = cancellable(bytesSource(content), options.signal);
  for await (const block of readFormat(
    content.subarray(0, MAGIC_BYTES),
    inner,
    { ...options, sheet: undefined },
    blockCells,
    true,
  ))
    yield { ...block, source: { ...block.source, description: `zipped ${block.source?.description}` } };
}

function guarded<Result>(what: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    return refuseDamaged(what, error);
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
