import { totalmem } from 'node:os';

/**
 * The machine's memory, or its container's, less what this process holds. What other programs hold does not count:
 * they may yield it, and a run should not be refused one day and pass the next.
 */
export function measureSpareMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) - process.memoryUsage.rss();
}
