/** The entry of a worker thread. Importing the pipeline defines every task. */
import { parentPort } from 'node:worker_threads';
import { serveRequests } from '../src/parallel/thread-worker.node.ts';
import './pipeline/bootstrap.ts';

if (parentPort) serveRequests(parentPort);
