/** Tables from disk and from standard input. */
import { type FileHandle, open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { EspalierError } from '#src/errors.ts';
import { fileError } from '#src/file-errors.ts';
import type { Table } from '../table.ts';
import type { ReadOptions } from './options.ts';
import { type Gunzip, readBlocks, readWhole } from './read-blocks.ts';
import { blobSource, CHUNK_BYTES, fileSource, type Source } from './source.ts';

/** 16 MB of numbers. */
const BLOCK_CELLS = 2_000_000;

/** Reads a file, a blob, or standard input for `-`. The content shows the format. */
export function readTable(input: string | URL | Blob, options: ReadOptions = {}): Promise<Table> {
  return withSource(input, (source) => readWhole(source, options, gunzip));
}

/**
 * Hands over a table as successive blocks, in bounded memory. All have the same columns. The first settles which
 * hold labels; later ones may add labels, but a label's code never changes. Each has its own warnings and lines.
 */
export function scanTable(
  path: string,
  options: ReadOptions,
  onBlock: (block: Table) => void | Promise<void>,
  blockCells = BLOCK_CELLS,
): Promise<void> {
  return withSource(path, async (source) => {
    for await (const block of readBlocks(source, options, blockCells, gunzip)) await onBlock(block);
  });
}

const gunzip: Gunzip = (chunks) =>
  // The error reaches the reader through the last stream.
  pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});

async function withSource<Result>(
  input: string | URL | Blob,
  use: (source: Source) => Promise<Result>,
): Promise<Result> {
  if (input instanceof Blob) return use(blobSource(input));
  if (input === '-') return use({ chunks: process.stdin }).finally(() => process.stdin.destroy());
  if (typeof input !== 'string' && !(input instanceof URL)) {
    throw new EspalierError('bad-option', 'readTable takes a path. A table in memory goes straight to discover.');
  }
  const path = String(input);
  if (/^https?:\/\//.test(path))
    throw new EspalierError('bad-input', `Espalier reads no addresses. Download ${path} first.`);
  const fail = (error: unknown): never => {
    throw fileError('read', path, error);
  };
  const handle = await open(input).catch(fail);
  try {
    const stats = await handle.stat();
    if (stats.isDirectory()) fail({ code: 'EISDIR' });
    const slice = (start: number, end: number): Promise<Uint8Array> => readRange(handle, start, end).catch(fail);
    const isSeekable = stats.isFile() && stats.size > 0;
    return await use(isSeekable ? fileSource({ size: stats.size, slice }) : { chunks: handle.createReadStream() });
  } finally {
    await handle.close();
  }
}

async function readRange(handle: FileHandle, start: number, end: number): Promise<Uint8Array> {
  const bytes = Buffer.allocUnsafeSlow(end - start);
  for (let filled = 0; filled < bytes.length; ) {
    const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, start + filled);
    if (bytesRead === 0) throw new Error('it ends sooner than it should');
    filled += bytesRead;
  }
  return bytes;
}
