/**
 * The WebAssembly kernels and their memory, one instance for each thread.
 *
 * The memory is declared shared although no other thread sees it: growing a shared memory leaves existing typed
 * arrays valid, so operands can live there for a whole computation.
 */
import { EspalierError } from '#src/errors.ts';
import { checkMemory, describeBytes } from '#src/memory.ts';
import { addressSpace, explainRefusal } from '#src/reservation.ts';
import { KERNEL_BINARY } from './kernel-binary.generated.ts';

const PAGE = 65_536;
const INITIAL_PAGES = 64;
const MAXIMUM_PAGES = 65_536;
/** The address space that Node takes at its start, and the least that is worth trying with. */
const NODE_BYTES = 1e9;
const LEAST_BYTES = 64e6;
const ALIGNMENT = 64;
const REMEDY = 'Use fewer rows or columns, or a method that reduces the rows once, such as order-search or triopt.';

interface Span {
  start: number;
  end: number;
}

interface Engine {
  memory: WebAssembly.Memory;
  /** The most that it can grow to. */
  pages: number;
  exports: WebAssembly.Exports;
  /** Sorted, and never adjacent. */
  free: Span[];
}

let engine: Engine | undefined;
const kernelBuffers = new WeakSet<ArrayBufferLike>();

function start(): Engine {
  // A shared memory reserves its maximum at once. Under a limit, as much again is left for Node and its arrays.
  const pages = Math.min(
    MAXIMUM_PAGES,
    Math.floor(Math.max(addressSpace().bytes - NODE_BYTES, LEAST_BYTES) / 2 / PAGE),
  );
  const memory = reserve(pages);
  const binary = Uint8Array.from(atob(KERNEL_BINARY), (character) => character.charCodeAt(0));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory } });
  const heapStart = (exports.heapStart as () => number)();
  return { memory, pages, exports, free: [{ start: align(heapStart), end: (pages - 1) * PAGE }] };
}

function reserve(maximum: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum, shared: true });
  } catch (error) {
    throw explainRefusal(error);
  }
}

function running(): Engine {
  engine ??= start();
  return engine;
}

function align(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

/** The functions exported by the files in `kernels/`; the caller states the signatures that it uses. */
export function kernels<Signatures>(): Signatures {
  return running().exports as Signatures;
}

/** The kernels' memory as it is now. Arrays made on it stay valid when it grows. */
export function kernelBuffer(): ArrayBufferLike {
  const { buffer } = running().memory;
  kernelBuffers.add(buffer);
  return buffer;
}

/** Whether an array lives in the kernels' memory, so that its `byteOffset` is an address for them. */
export function isResident(array: ArrayBufferView): boolean {
  return kernelBuffers.has(array.buffer);
}

/** The address of `bytes` uninitialised bytes, to be given back with `free`. */
export function allocate(bytes: number): number {
  const { memory, free: spans } = running();
  const size = align(bytes);
  const index = spans.findIndex((span) => span.end - span.start >= size);
  if (index < 0) throw outOfMemory(bytes);
  const address = spans[index].start;
  const missingPages = Math.ceil((address + size - memory.buffer.byteLength) / PAGE);
  checkMemory(missingPages * PAGE, 'This method', REMEDY);
  try {
    if (missingPages > 0) memory.grow(missingPages);
  } catch {
    throw outOfMemory(bytes);
  }
  spans[index].start += size;
  if (spans[index].start === spans[index].end) spans.splice(index, 1);
  return address;
}

export function free(address: number, bytes: number): void {
  const spans = running().free;
  const freed = { start: address, end: address + align(bytes) };
  let index = spans.findIndex((span) => span.start > address);
  if (index < 0) index = spans.length;
  if (spans[index]?.start === freed.end) freed.end = spans.splice(index, 1)[0].end;
  if (index > 0 && spans[index - 1].end === freed.start) spans[index - 1].end = freed.end;
  else spans.splice(index, 0, freed);
}

function outOfMemory(bytes: number): EspalierError {
  const { pages } = running();
  const most =
    pages < MAXIMUM_PAGES
      ? `${describeBytes(pages * PAGE)} of working memory under this limit on address space (ulimit -v)`
      : '4 GB of working memory';
  return new EspalierError(
    'too-large',
    `This method needs another ${describeBytes(bytes)}, and a thread has ${most}. ${REMEDY}`,
  );
}
