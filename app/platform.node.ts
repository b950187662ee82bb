/** All that the library needs of Node. The browser bundle has its own version of this module. */
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { measureSpareMemory } from '#src/memory.node.ts';
import { plugInMemoryGauge } from '#src/memory.ts';
import type { EngineName, EngineUse } from '#src/numeric/engine.ts';
import { chooseEngine, withEngine } from '#src/numeric/native-engine.node.ts';
import type { Runner } from '#src/parallel/task.ts';
import { ThreadPool } from '#src/parallel/thread-pool.node.ts';

export { readTable, scanTable } from '#src/table/read/read-table.node.ts';

plugInMemoryGauge(measureSpareMemory);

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
  let runner: Runner = new ThreadPool(settings.threads ?? availableParallelism(), workerEntry, engine, {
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

/** The script of a worker thread. */
export function workerEntry(): string {
  return createRequire(import.meta.url).resolve('#worker');
}
export { readModelFile, withOnnxRuntime } from './onnx-runtime.node.ts';
export { readGraph, writeGraph } from './output/graph-files.node.ts';
