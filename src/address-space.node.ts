/**
 * Working under a limit on address space (`ulimit -v`), as on shared clusters. It counts what is reserved, used or
 * not, and Node reserves 10 GB around each WebAssembly memory unless it is started with a flag.
 */
import { readFileSync } from 'node:fs';

/** Node then checks each access, in place of reserving a guard region. It has the flag from 20.15 and 22.2. */
export const NO_GUARDS_FLAG = '--disable-wasm-trap-handler';

/** What Node takes for itself, with room for a table. */
const PROCESS_BYTES = 2e9;
/** A thread's kernel memory, with and without its guard region, and a gigabyte for its code and heap. */
const THREAD_BYTES = { guarded: 11 * 2 ** 30, unguarded: 5 * 2 ** 30 };
/** The solver, the layout and Parquet's codecs have guarded memories of their own. */
const OTHER_MEMORIES = 3;

/** In bytes. Only Linux tells it, and macOS does not enforce one. */
export function addressLimit(): number {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
    return Number(limit ?? Number.POSITIVE_INFINITY);
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/** Node aborts when a new thread cannot reserve its space, so this must be known beforehand. */
export function threadsWithinLimit(): number {
  const fitting = (addressLimit() - PROCESS_BYTES) / THREAD_BYTES[hasGuards() ? 'guarded' : 'unguarded'];
  return Math.max(1, Math.floor(fitting));
}

/** Whether the guard regions could exhaust the limit on this many threads, and Node can do without them. */
export function shouldDropGuards(threads: number): boolean {
  const isTight = hasGuards() && threadsWithinLimit() < threads + OTHER_MEMORIES && Number.isFinite(addressLimit());
  return isTight && process.allowedNodeEnvironmentFlags.has(NO_GUARDS_FLAG);
}

export function addressRemedy(): string {
  return hasGuards()
    ? `Raise it, or start Node (20.15 or later) with ${NO_GUARDS_FLAG}, without which it reserves 10 GB for WebAssembly.`
    : 'Raise it, or use fewer rows or columns.';
}

function hasGuards(): boolean {
  return !process.execArgv.includes(NO_GUARDS_FLAG) && !process.env.NODE_OPTIONS?.includes(NO_GUARDS_FLAG);
}
