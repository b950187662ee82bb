/** The entry of a worker thread. Importing the pipeline defines every task. */
import { parentPort } from 'node:worker_threads';
import { measureSpareMemory } from '#src/memory.node.ts';
import { plugInMemoryGauge } from '#src/memory.ts';
import { serveRequests } from '#src/parallel/thread-worker.node.ts';
import './pipeline/attempt.ts';
import './pipeline/bootstrap.ts';

plugInMemoryGauge(measureSpareMemory);
if (parentPort) serveRequests(parentPort);
