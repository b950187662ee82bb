/** Takes tickets from Redis and runs each on a thread, so that this one is always free to beat and to renew their locks. */
import { once } from 'node:events';
import { deserialize, serialize } from 'node:v8';
import type { Redis } from 'ioredis';
import { EspalierError } from '#src/errors.ts';
import { replyWith } from '../messages.ts';
import { PreparedTasks } from '../prepared-tasks.ts';
import { ThreadPool } from '../thread-pool.node.ts';
import { connect, withinTime } from './connection.node.ts';
import { keepBeating } from './heartbeat.node.ts';
import { KEEP_SECONDS, QUEUE, REMOTE_TASKS, repliesKey, sharedKey, type Ticket } from './protocol.ts';

export interface WorkerSettings {
  readonly url: string;
  readonly threads: number;
  /** The script of a worker thread. */
  readonly entry: () => string;
  readonly signal: AbortSignal;
  log(message: string): void;
}

/** A ticket whose lock is not renewed for this long goes to another worker. */
const LOCK_MS = 6000;
const STALLED_CHECK_MS = 1500;
/** A ticket that has brought down this many workers is given up on. */
const MOST_STALLS = 5;
const KEPT_TABLES = 3;
const CLOSE_MS = 1000;

/** Serves until the signal aborts. */
export async function serveQueue({ url, threads, entry, signal, log }: WorkerSettings): Promise<void> {
  const connection = await connect(url);
  const { redis, bullmq, address } = connection;
  const tables = new Map<string, Promise<object | undefined>>();
  const idle = Array.from({ length: threads }, () => new ThreadPool(1, entry, { name: 'wasm', wasNative: false }));
  const lanes = [...idle];

  /** Nothing if Redis has lost it. */
  const sharedOf = (job: string): Promise<object | undefined> => {
    const table = tables.get(job) ?? fetchShared(redis, job, () => tables.delete(job));
    tables.delete(job);
    tables.set(job, table);
    for (const oldest of [...tables.keys()].slice(0, -KEPT_TABLES)) tables.delete(oldest);
    return table;
  };

  const serve = async (id: string, { job, task, input, seed, deadline, engine }: Ticket): Promise<void> => {
    if (await redis.hexists(repliesKey(job), id)) return;
    const shared = await sharedOf(job);
    // The job notices the loss, and sends the table and this ticket again.
    if (!shared) return;
    const started = performance.now();
    const lane = idle.pop() ?? lanes[0];
    const reply = await replyWith(async () => {
      if (!REMOTE_TASKS.includes(task))
        throw new EspalierError('bad-input', 'A worker runs only methods of the catalogue.');
      const inputs = [deserialize(Buffer.from(input, 'base64'))];
      const work = {
        task,
        shared,
        inputs,
        seeds: [seed],
        seconds: 0,
        deadline: deadline ?? Number.POSITIVE_INFINITY,
      };
      const use = { name: engine, wasNative: false };
      const [outcome] = await lane.run(work, { signal, prepared: new PreparedTasks(0), onDone: () => undefined }, use);
      return { outcome, wasNative: use.wasNative };
    });
    idle.push(lane);
    // A stopped worker leaves its ticket locked, and another takes it when the lock lapses.
    if (signal.aborted) return new Promise(() => undefined);
    await Promise.all([redis.hset(repliesKey(job), id, serialize(reply)), redis.expire(repliesKey(job), KEEP_SECONDS)]);
    log(
      'failure' in reply
        ? `A ${task} task failed: ${reply.failure.message}`
        : `Finished a ${task} task in ${((performance.now() - started) / 1000).toFixed(1)} s.`,
    );
  };

  const worker = new bullmq.Worker<Ticket>(QUEUE, (ticket) => serve(ticket.id ?? '', ticket.data), {
    ...connection.queueOptions,
    concurrency: threads,
    lockDuration: LOCK_MS,
    stalledInterval: STALLED_CHECK_MS,
    maxStalledCount: MOST_STALLS,
  });
  let lastError = '';
  const onError = (error: unknown): void => {
    const explained = connection.explain(error);
    if (!signal.aborted && explained !== lastError) log(`${explained} Still trying.`);
    lastError = explained;
  };
  worker.on('error', onError).on('failed', (_ticket, error) => onError(error));
  await worker.waitUntilReady();
  void keepBeating(connection, signal, onError);
  log(`Ready for tasks from ${address}, ${threads} at a time.`);

  if (!signal.aborted) await once(signal, 'abort');
  await withinTime(CLOSE_MS, worker.close(true)).catch(() => undefined);
  redis.disconnect();
  await Promise.all(lanes.map((lane) => lane.close()));
}

async function fetchShared(redis: Redis, job: string, onMiss: () => void): Promise<object | undefined> {
  let shared: object | undefined;
  try {
    const bytes = await redis.getBuffer(sharedKey(job));
    shared = bytes ? deserialize(bytes) : undefined;
    return shared;
  } finally {
    if (!shared) onMiss();
  }
}
