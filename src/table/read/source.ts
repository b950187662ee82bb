/** Bytes from anywhere: a file, a pipe or a blob. */
import { checkBytes, MOST_HELD_BYTES } from './limits.ts';

export interface RandomAccess {
  readonly size: number;
  slice(start: number, end: number): Promise<Uint8Array>;
}

export interface Source {
  readonly chunks: AsyncIterable<Uint8Array>;
  /** Absent for a pipe, and for what is unpacked on the way. */
  readonly file?: RandomAccess;
}

/** The first `bytes` bytes, or a few more, or all that there are; and the source again from its start. */
export async function peek(source: Source, bytes: number): Promise<{ start: Uint8Array; source: Source }> {
  const iterator = source.chunks[Symbol.asyncIterator]();
  const seen: Uint8Array[] = [];
  for (let size = 0; size < bytes; size += seen[seen.length - 1].length) {
    const { done, value } = await iterator.next();
    if (done) break;
    seen.push(value);
  }
  const start = joinBytes(seen);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { start, source: { ...source, chunks: chunks() } };
}

export async function readAll({ chunks, file }: Source, limit: number, what: string): Promise<Uint8Array> {
  checkBytes(file?.size ?? 0, limit, what);
  const all: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    checkBytes(size, limit, what);
    all.push(chunk);
  }
  return joinBytes(all);
}

export async function randomAccess(source: Source): Promise<RandomAccess> {
  if (source.file) return source.file;
  const bytes = await readAll(source, MOST_HELD_BYTES, 'a piped or gzipped binary file');
  return { size: bytes.length, slice: async (start, end) => bytes.slice(start, end) };
}

export function blobSource(blob: Blob): Source {
  const slice = async (start: number, end: number): Promise<Uint8Array> =>
    new Uint8Array(await blob.slice(start, end).arrayBuffer());
  return fileSource({ size: blob.size, slice });
}

export function bytesSource(bytes: Uint8Array): Source {
  return fileSource({ size: bytes.length, slice: async (start, end) => bytes.slice(start, end) });
}

/** Small enough that a chunk's text is collected young. */
export const CHUNK_BYTES = 1 << 16;

export function fileSource(file: RandomAccess): Source {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < file.size; at += CHUNK_BYTES)
      yield await file.slice(at, Math.min(file.size, at + CHUNK_BYTES));
  }
  return { chunks: chunks(), file };
}

export function joinBytes(pieces: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(pieces.reduce((total, piece) => total + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}
