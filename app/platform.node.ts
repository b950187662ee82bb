/** All that the library needs of Node. The browser bundle has its own version of this module. */
import { availableParallelism } from 'node:os';
import { addressLimit, addressRemedy, threadsWithinLimit } from '#src/address-space.node.ts';
import { measureSpareMemory } from '#src/memory.node.ts';
import { plugInMemoryGauge } from '#src/memory.ts';
import type { EngineName, EngineUse } from '#src/numeric/engine.ts';
import { chooseEngine, withEngine } from '#src/numeric/native-engine.node.ts';
import { findEntry } from '#src/own-files.node.ts';
import type { Runner } from '#src/parallel/task.ts';
import { ThreadPool } from '#src/parallel/thread-pool.node.ts';
import { plugInAddressSpace } from '#src/reservation.ts';

export { readTable, scanTable } from '#src/table/read/read-table.node.ts';

plugInMemoryGauge(measureSpareMemory);
plugInAddressSpace(() => ({ bytes: addressLimit(), remedy: addressRemedy() }));

export interface ResourceSettings {
  readonly threads?: number;
  readonly engine?: EngineName | 'auto';
  readonly redis?: string;
  readonly signal?: AbortSignal;
}

/** Gives `work` somewhere to run tasks and an engine for its products, and closes them afterwards. */
export async function withResources<Result>(
  settings: ResourceSettings,
  work: (runner: Runner | undefined, engine: EngineUse) => Promise<Result>,
): Promise<Result> {
  const engine = { name: chooseEngine(settings.engine), wasNative: false };
  let runner: Runner = new ThreadPool(usableThreads(settings.threads), workerEntry, engine, {
    callerWorks: true,
  });
  if (settings.redis !== undefined) {
    const { RedisRunner } = await import('#src/parallel/redis/runner.node.ts');
    runner = await RedisRunner.open(settings.redis, runner, engine, settings.signal);
  }
  try {
    return await withEngine(engine, () => work(runner, engine));
  } finally {
    await runner.close();
  }
}

/** As many of those wanted as can start: one, in a program that has bundled Espalier without its threads' script. */
export function usableThreads(wanted = availableParallelism()): number {
  return wanted > 1 && findEntry('#worker') ? Math.min(wanted, threadsWithinLimit()) : 1;
}

/** The script of a worker thread. */
export function workerEntry(): string {
  const path = findEntry('#worker');
  if (path === undefined) throw new Error('The script of a worker thread is missing.');
  return path;
}
export { readModelFile, withOnnxRuntime } from './onnx-runtime.node.ts';
export { readGraph, writeGraph } from './output/graph-files.node.ts';
export { rasterise } from './output/png.node.ts';
