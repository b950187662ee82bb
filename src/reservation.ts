/** What happens when the system refuses to reserve memory, which it may do while plenty is free. */
import { EspalierError } from './errors.ts';
import { describeBytes } from './memory.ts';

export interface AddressSpace {
  /** The limit, in bytes. */
  readonly bytes: number;
  readonly remedy: string;
}

/** How V8 words it, for WebAssembly and for arrays. */
const REFUSAL = /could not allocate memory|Cannot allocate Wasm memory|Array buffer allocation failed/i;

let measure = (): AddressSpace => ({ bytes: Number.POSITIVE_INFINITY, remedy: '' });

/** A platform that can have a limit on address space says so here. */
export function plugInAddressSpace(plugged: () => AddressSpace): void {
  measure = plugged;
}

export function addressSpace(): AddressSpace {
  return measure();
}

/** An error that names the cause and the remedy, if `error` is such a refusal. Otherwise `error` itself. */
export function explainRefusal(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof EspalierError || !REFUSAL.test(error.message)) return error;
  const { bytes, remedy } = addressSpace();
  const message = Number.isFinite(bytes)
    ? `Memory could not be reserved, because this process is limited to ${describeBytes(bytes)} of address space (ulimit -v). ${remedy}`
    : 'The system refused to reserve more memory. Use fewer threads, rows or columns.';
  return new EspalierError('too-large', message, { cause: error });
}
