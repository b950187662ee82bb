/** Refusing what the machine cannot hold, before the system ends the process without a word. */
import { EspalierError } from './errors.ts';

/** Asking the system costs more than a smaller allocation does. */
const SMALLEST_CHECKED = 1e6;

let gauge = (): number => Number.POSITIVE_INFINITY;

/** A platform that knows how many more bytes the process could have says so here. */
export function plugInMemoryGauge(plugged: () => number): void {
  gauge = plugged;
}

export function spareMemory(): number {
  return Math.max(0, gauge());
}

export function checkMemory(bytes: number, who: string, remedy: string): void {
  if (bytes < SMALLEST_CHECKED || bytes <= spareMemory()) return;
  throw new EspalierError(
    'too-large',
    `${who} needs another ${describeBytes(bytes)} of memory, and this machine has ${describeBytes(spareMemory())} left. ${remedy}`,
  );
}

export function describeBytes(bytes: number): string {
  return bytes >= 1e9 ? `${Number((bytes / 1e9).toFixed(1))} GB` : `${Math.round(bytes / 1e6)} MB`;
}

/** The bytes in the typed arrays of some plain data. */
export function bytesIn(value: unknown, seen = new Set<object>()): number {
  if (typeof value !== 'object' || value === null || seen.has(value)) return 0;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return value.byteLength;
  const parts: unknown[] = value instanceof Map ? [...value.values()] : Object.values(value);
  return parts.reduce((total: number, part) => total + bytesIn(part, seen), 0);
}
