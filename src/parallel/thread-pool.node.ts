/** Runs jobs on worker threads, which start only once there is enough work to repay them. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { bytesIn, spareMemory } from '#src/memory.ts';
import { cancellation, runHere } from '#src/method/context.ts';
import type { EngineUse } from '#src/numeric/engine.ts';
import { claims, openReply, type Report, type Request } from './messages.ts';
import { KEPT_TASKS } from './prepared-tasks.ts';
import { type Caller, findTask, type Job, type Runner, type TaskOutcome } from './task.ts';

/** A thread takes a tenth of a second to start, and compiling its code takes a core for half a second or more. */
const SECONDS_TO_START = 1.5;
/** Below this, copying the data costs more than a running thread saves. */
const SECONDS_TO_SHARE = 0.02;
/** A thread holds its task's data, a resample of it, and a method's working copies. */
const COPIES_A_THREAD = 4;
const BYTES_A_THREAD = 50e6;
/** Of copying to a thread. */
const BYTES_A_SECOND = 1e9;

interface Thread {
  readonly worker: Worker;
  /** Most recently used last. */
  keys: number[];
}

export class ThreadPool implements Runner {
  private readonly size: number;
  private readonly entry: () => string;
  private readonly engine: EngineUse;
  private readonly callers: number;
  private readonly keys = new WeakMap<object, Map<string, number>>();
  private threads: Thread[] = [];
  private nextKey = 0;
  private secondsOffered = 0;
  private queue: Promise<unknown> = Promise.resolve();

  /**
   * `entry` gives the path of a script that calls `serveRequests`. With `callerWorks`, the calling thread is one of the
   * `size`. Its code is already compiled, so a short job does not wait for the others to warm up.
   */
  constructor(size: number, entry: () => string, engine: EngineUse, { callerWorks = false } = {}) {
    this.callers = Number(callerWorks);
    this.size = size;
    this.entry = entry;
    this.engine = engine;
  }

  accepts(job: Job): boolean {
    if (this.size < 2 || job.inputs.length < 2 || job.seconds < SECONDS_TO_SHARE) return false;
    this.secondsOffered += job.seconds;
    return this.secondsOffered >= SECONDS_TO_START && this.threadsFor(job) > 1;
  }

  run(job: Job, caller: Caller, engine = this.engine): Promise<TaskOutcome[]> {
    if (job.inputs.length === 0) return Promise.resolve([]);
    const outcomes = this.queue.then(() => this.runAlone(job, caller, engine));
    this.queue = outcomes.catch(() => undefined);
    return outcomes;
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.splice(0).map(({ worker }) => worker.terminate()));
  }

  private async runAlone(job: Job, caller: Caller, engine: EngineUse): Promise<TaskOutcome[]> {
    const { signal, onDone, onShare } = caller;
    const wanted = this.threadsFor(job) - this.callers;
    while (this.threads.length < wanted) this.threads.push(this.startThread());
    const next = new Int32Array(new SharedArrayBuffer(4));
    const outcomes = new Array<TaskOutcome>(job.inputs.length);
    let left = job.inputs.length;
    // Aborts when the last input is finished, or at the first failure.
    const ending = new AbortController();
    const ended = once(ending.signal, 'abort');
    const fail = (error: unknown): void => ending.abort(error);
    const finish = (index: number, outcome: TaskOutcome): void => {
      outcomes[index] = outcome;
      onDone(index, outcome);
      if (--left === 0) ending.abort();
    };
    const hear = (report: Report): void => {
      if (ending.signal.aborted) return;
      try {
        if ('share' in report) onShare?.(report.index, report.share);
        else finish(report.index, openReply(report.reply, engine));
      } catch (error) {
        fail(error);
      }
    };
    const cancel = (): void => fail(cancellation(signal));

    const threads = this.threads.slice(0, wanted);
    const workers = threads.map(({ worker }) => worker.on('message', hear).on('error', fail));
    signal.addEventListener('abort', cancel);
    try {
      if (signal.aborted) throw cancellation(signal);
      const key = this.keyOf(job);
      const terms = { next, engine: engine.name, wantsShares: onShare !== undefined };
      for (const thread of threads)
        thread.worker.postMessage({ ...requestFor(thread, key, job), ...terms } satisfies Request);
      const here = { ...caller, signal: ending.signal, onDone: finish };
      if (this.callers > 0) await runHere(findTask(job.task), job, claims({ inputs: job.inputs, next }), here);
    } catch (error) {
      fail(error);
    }
    await ended;
    signal.removeEventListener('abort', cancel);
    for (const worker of workers) worker.off('message', hear).off('error', fail);
    if (left === 0) return outcomes;
    await this.close();
    throw ending.signal.reason;
  }

  /** A thread that fails between jobs is dropped, and the next job starts another. */
  private startThread(): Thread {
    const worker = new Worker(this.entry(), { execArgv: [] });
    worker.on('error', () => {
      this.threads = this.threads.filter((thread) => thread.worker !== worker);
    });
    return { worker, keys: [] };
  }

  /** No more than memory holds or than repay their copy of the inputs; the calling one included if it works. */
  private threadsFor({ shared, inputs, seconds }: Job): number {
    const inputBytes = bytesIn(inputs);
    const repaid = Math.ceil(Math.sqrt((seconds * BYTES_A_SECOND) / (inputBytes || 1)));
    const wanted = Math.max(1, Math.min(this.size, inputs.length, repaid));
    const running = this.threads.length + this.callers;
    if (wanted <= running) return wanted;
    const more = Math.floor(spareMemory() / (BYTES_A_THREAD + inputBytes + COPIES_A_THREAD * bytesIn(shared)));
    return Math.max(1, Math.min(wanted, running + more));
  }

  private keyOf({ task, shared }: Job): number {
    const byTask = this.keys.get(shared) ?? new Map<string, number>();
    const key = byTask.get(task) ?? this.nextKey++;
    this.keys.set(shared, byTask.set(task, key));
    return key;
  }
}

function requestFor(thread: Thread, key: number, job: Job): Omit<Request, 'next' | 'engine' | 'wantsShares'> {
  const { task, shared, inputs, seeds, deadline } = job;
  const setup = thread.keys.includes(key) ? undefined : { task, shared };
  thread.keys = [...thread.keys.filter((held) => held !== key), key];
  const forget = thread.keys.length > KEPT_TASKS ? thread.keys.shift() : undefined;
  return { key, setup, forget, inputs, seeds, deadline };
}
