/** All that the library needs of Node. The browser bundle has its own version of this module. */
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Runner } from '../src/parallel/task.ts';
import { ThreadPool } from '../src/parallel/thread-pool.node.ts';

export { readTable } from '../src/table/read/read-table.node.ts';
export { readGraph, writeGraph } from './output/graph-files.node.ts';

export interface RunnerSettings {
  readonly threads?: number;
}

export async function openRunner({ threads = availableParallelism() }: RunnerSettings): Promise<Runner | undefined> {
  return new ThreadPool(threads, () => createRequire(import.meta.url).resolve('#worker'));
}
