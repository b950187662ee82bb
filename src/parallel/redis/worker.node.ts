/** Takes tickets from Redis and runs each on a thread, so that this one is always free to renew their locks. */
import { once } from 'node:events';
import { deserialize, serialize } from 'node:v8';
import { EspalierError, messageOf } from '#src/errors.ts';
import { replyWith } from '../messages.ts';
import { PreparedTasks } from '../prepared-tasks.ts';
import { ThreadPool } from '../thread-pool.node.ts';
import {
  connect,
  KEEP_SECONDS,
  QUEUE,
  REMOTE_TASKS,
  repliesKey,
  sharedKey,
  type Ticket,
  withinTime,
} from './connection.node.ts';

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
  const { redis, bullmq, address } = await connect(url);
  const tables = new Map<string, Promise<object>>();
  const idle = Array.from({ length: threads }, () => new ThreadPool(1, entry, { name: 'wasm', wasNative: false }));
  const lanes = [...idle];

  const sharedOf = (job: string): Promise<object> => {
    const table =
      tables.get(job) ??
      redis.getBuffer(sharedKey(job)).then((bytes) => {
        if (bytes) return deserialize(bytes) as object;
        tables.delete(job);
        throw new EspalierError(
          'unavailable',
          "Redis no longer holds this job's table. Run the job again, and check the server's memory limit.",
        );
      });
    tables.delete(job);
    tables.set(job, table);
    for (const oldest of [...tables.keys()].slice(0, -KEPT_TABLES)) tables.delete(oldest);
    return table;
  };

  const serve = async (id: string, { job, task, input, seed, deadline, engine }: Ticket): Promise<void> => {
    if (await redis.hexists(repliesKey(job), id)) return;
    const started = performance.now();
    const lane = idle.pop() ?? lanes[0];
    const reply = await replyWith(async () => {
      if (!REMOTE_TASKS.includes(task))
        throw new EspalierError('bad-input', 'A worker runs only methods of the catalogue.');
      const inputs = [deserialize(Buffer.from(input, 'base64'))];
      const work = {
        task,
        shared: await sharedOf(job),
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
    await redis.multi().hset(repliesKey(job), id, serialize(reply)).expire(repliesKey(job), KEEP_SECONDS).exec();
    log(
      'failure' in reply
        ? `A ${task} task failed: ${reply.failure.message}`
        : `Finished a ${task} task in ${((performance.now() - started) / 1000).toFixed(1)} s.`,
    );
  };

  const worker = new bullmq.Worker<Ticket>(QUEUE, (ticket) => serve(ticket.id ?? '', ticket.data), {
    connection: redis,
    concurrency: threads,
    lockDuration: LOCK_MS,
    stalledInterval: STALLED_CHECK_MS,
    maxStalledCount: MOST_STALLS,
  });
  let lastError = '';
  worker.on('error', (error) => {
    if (!signal.aborted && messageOf(error) !== lastError) log(`Redis: ${messageOf(error)}. Still trying.`);
    lastError = messageOf(error);
  });
  await worker.waitUntilReady();
  log(`Ready for tasks from ${address}, ${threads} at a time.`);

  if (!signal.aborted) await once(signal, 'abort');
  await withinTime(CLOSE_MS, worker.close(true)).catch(() => undefined);
  redis.disconnect();
  await Promise.all(lanes.map((lane) => lane.close()));
}
