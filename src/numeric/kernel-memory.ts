/**
 * The WebAssembly kernels and their memory, one instance for each thread.
 *
 * The memory is declared shared although no other thread sees it: growing a shared memory leaves existing typed
 * arrays valid, so operands can live there for a whole computation.
 */
import { EspalierError } from '#src/errors.ts';
import { checkMemory, describeBytes } from '#src/memory.ts';
import { KERNEL_BINARY } from './kernel-binary.generated.ts';

const PAGE = 65_536;
const INITIAL_PAGES = 64;
const MAXIMUM_PAGES = 65_536;
const ALIGNMENT = 64;
const REMEDY = 'Use fewer rows or columns, or a method that reduces the rows once, such as order-search or triopt.';

interface Span {
  start: number;
  end: number;
}

interface Engine {
  memory: WebAssembly.Memory;
  exports: WebAssembly.Exports;
  /** Sorted, and never adjacent. */
  free: Span[];
}

let engine: Engine | undefined;
const kernelBuffers = new WeakSet<ArrayBufferLike>();

function start(): Engine {
  const memory = new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum: MAXIMUM_PAGES, shared: true });
  const binary = Uint8Array.from(atob(KERNEL_BINARY), (character) => character.charCodeAt(0));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory } });
  const heapStart = (exports.heapStart as () => number)();
  return { memory, exports, free: [{ start: align(heapStart), end: (MAXIMUM_PAGES - 1) * PAGE }] };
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
  return new EspalierError(
    'too-large',
    `This method needs another ${describeBytes(bytes)}, and a thread has 4 GB of working memory. ${REMEDY}`,
  );
}
