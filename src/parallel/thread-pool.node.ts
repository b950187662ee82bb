/** Runs jobs on worker threads, which start only once there is enough work to repay them. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { bytesIn, spareMemory } from '../memory.ts';
import { cancellation } from '../method/context.ts';
import type { EngineName, EngineUse } from '../numeric/engine.ts';
import { openReply, type Reply, type Request } from './messages.ts';
import type { Job, OnDone, Runner, TaskOutcome } from './task.ts';

/** A thread takes about a tenth of a second to start, and as long again to reach full speed. */
const SECONDS_TO_START = 0.5;
/** Below this, copying the data costs more than a running thread saves. */
const SECONDS_TO_SHARE = 0.02;
/** How many prepared tasks a thread keeps, so that alternating jobs do not resend their data. */
const KEPT_TASKS = 3;
/** A thread holds its task's data, a resample of it, and a method's working copies. */
const COPIES_A_THREAD = 4;
const BYTES_A_THREAD = 50e6;

interface Thread {
  readonly worker: Worker;
  /** Most recently used last. */
  keys: number[];
}

export class ThreadPool implements Runner {
  private readonly size: number;
  private readonly entry: () => string;
  private readonly engine: EngineUse;
  private readonly keys = new WeakMap<object, Map<string, number>>();
  private threads: Thread[] = [];
  private nextKey = 0;
  private secondsOffered = 0;
  private queue: Promise<unknown> = Promise.resolve();

  /** `entry` gives the path of a script that calls `serveRequests`. */
  constructor(size: number, entry: () => string, engine: EngineUse) {
    this.size = size;
    this.entry = entry;
    this.engine = engine;
  }

  accepts(job: Job): boolean {
    if (this.size < 2 || job.inputs.length < 2 || job.seconds < SECONDS_TO_SHARE) return false;
    this.secondsOffered += job.seconds;
    return this.secondsOffered >= SECONDS_TO_START && this.threadsFor(job) > 1;
  }

  run(job: Job, signal: AbortSignal, onDone: OnDone, engine = this.engine): Promise<TaskOutcome[]> {
    const outcomes = this.queue.then(() => this.runAlone(job, signal, onDone, engine));
    this.queue = outcomes.catch(() => undefined);
    return outcomes;
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.splice(0).map(({ worker }) => worker.terminate()));
  }

  private async runAlone(job: Job, signal: AbortSignal, onDone: OnDone, engine: EngineUse): Promise<TaskOutcome[]> {
    const wanted = this.threadsFor(job);
    while (this.threads.length < wanted) {
      this.threads.push({ worker: new Worker(this.entry(), { execArgv: [] }), keys: [] });
    }
    const key = this.keyOf(job);
    const outcomes = new Array<TaskOutcome>(job.inputs.length);
    let next = 0;
    const drain = async (thread: Thread): Promise<void> => {
      while (next < job.inputs.length) {
        const index = next++;
        thread.worker.postMessage(requestFor(thread, key, job, index, engine.name));
        // Each wait has its own signal: one shared by many threads would warn about its number of listeners.
        const [reply] = await once(thread.worker, 'message', { signal: AbortSignal.any([signal]) });
        outcomes[index] = openReply(reply as Reply, engine);
        onDone(outcomes[index]);
      }
    };
    try {
      await Promise.all(this.threads.map(drain));
      return outcomes;
    } catch (error) {
      await this.close();
      throw signal.aborted ? cancellation(signal) : error;
    }
  }

  /** No more than memory holds. */
  private threadsFor({ shared, inputs }: Job): number {
    const wanted = Math.min(this.size, inputs.length);
    if (wanted <= this.threads.length) return wanted;
    const more = Math.floor(spareMemory() / (BYTES_A_THREAD + COPIES_A_THREAD * bytesIn(shared)));
    return Math.max(1, Math.min(wanted, this.threads.length + more));
  }

  private keyOf({ task, shared }: Job): number {
    const byTask = this.keys.get(shared) ?? new Map<string, number>();
    const key = byTask.get(task) ?? this.nextKey++;
    this.keys.set(shared, byTask.set(task, key));
    return key;
  }
}

function requestFor(thread: Thread, key: number, job: Job, index: number, engine: EngineName): Request {
  const setup = thread.keys.includes(key) ? undefined : { task: job.task, shared: job.shared };
  thread.keys = [...thread.keys.filter((held) => held !== key), key];
  const forget = thread.keys.length > KEPT_TASKS ? thread.keys.shift() : undefined;
  return { key, setup, forget, input: job.inputs[index], seed: job.seeds[index], deadline: job.deadline, engine };
}
