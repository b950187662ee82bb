/**
 * Sends large products to ONNX Runtime. Its interface is asynchronous and a product is not, so it runs on a thread
 * of its own, started at the first large product, while the caller sleeps.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { EspalierError, setting } from '#src/errors.ts';
import { findEntry, isInstalled } from '#src/own-files.node.ts';
import { type EngineName, type EngineUse, type LargeProduct, plugInEngine } from './engine.ts';
import { kernelBuffer } from './kernel-memory.ts';

export interface EngineRequest extends LargeProduct {
  readonly memory: ArrayBufferLike;
}

export interface EngineLink {
  /** Takes requests, and sends back the message of a failure. */
  readonly port: MessagePort;
  /** Set to 1 when a request has been answered. */
  readonly answered: Int32Array;
}

const PACKAGE = 'onnxruntime-node';
const PATIENCE_MS = 60_000;
/** Far slower than any machine, so that only a dead thread is given up on. */
const MULTIPLICATIONS_PER_MS = 1e5;

// Runs that overlap in one process may have chosen differently.
const current = new AsyncLocalStorage<EngineUse>();
let activeRuns = 0;
let link: EngineLink | undefined;

export function chooseEngine(choice: EngineName | 'auto' = 'auto'): EngineName {
  if (choice === 'wasm') return choice;
  const hasEntry = findEntry('#engine') !== undefined;
  if (hasEntry && isInstalled(PACKAGE)) return 'native';
  if (choice === 'auto') return 'wasm';
  const need = hasEntry
    ? `needs the optional package ${PACKAGE}. Install it`
    : 'cannot run from a bundle. Mark espalier as external';
  throw new EspalierError('unavailable', `The native engine ${need}, or use ${setting('engine', 'wasm')}.`);
}

/** Large products made on the way by `work` go to the engine that `use` names. */
export async function withEngine<Result>(use: EngineUse, work: () => Promise<Result>): Promise<Result> {
  if (use.name === 'wasm' && activeRuns === 0) return work();
  plugInEngine(multiply);
  activeRuns++;
  try {
    return await current.run(use, work);
  } finally {
    // While it is enabled, every promise in the process is slower.
    if (--activeRuns === 0) current.disable();
  }
}

function multiply(product: LargeProduct): boolean {
  const use = current.getStore();
  if (use?.name !== 'native') return false;
  link ??= startThread();
  const { port, answered } = link;
  Atomics.store(answered, 0, 0);
  port.postMessage({ ...product, memory: kernelBuffer() } satisfies EngineRequest);
  const patience = PATIENCE_MS + (product.rows * product.cols * product.depth) / MULTIPLICATIONS_PER_MS;
  const failure =
    Atomics.wait(answered, 0, 0, patience) === 'timed-out' ? 'it does not answer' : receiveMessageOnPort(port)?.message;
  if (failure !== undefined)
    throw new EspalierError(
      'unavailable',
      `The native engine, ${PACKAGE}, failed: ${failure}. Use ${setting('engine', 'wasm')}.`,
    );
  use.wasNative = true;
  return true;
}

function startThread(): EngineLink {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const workerData: EngineLink = { port: port2, answered };
  new Worker(String(findEntry('#engine')), { execArgv: [], workerData, transferList: [port2] }).unref();
  return { port: port1, answered };
}
