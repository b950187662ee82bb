/**
 * Sends whole runs to other machines through BullMQ. A ticket's id is a digest of all that decides its result, so a
 * job that is started again finds the replies that it already has.
 */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import type { Queue } from 'bullmq';
import { EspalierError, messageOf, setting } from '#src/errors.ts';
import { cancellation } from '#src/method/context.ts';
import type { EngineUse } from '#src/numeric/engine.ts';
import { openReply, type Reply } from '../messages.ts';
import type { Caller, Job, Runner, TaskOutcome } from '../task.ts';
import {
  type Connection,
  connect,
  KEEP_SECONDS,
  QUEUE,
  RELEASE,
  REMOTE_TASKS,
  repliesKey,
  sharedKey,
  type Ticket,
  withinTime,
} from './connection.node.ts';

const POLL_MS = 100;
const AUDIT_MS = 1000;
/** How long Redis may be silent, and how long the upload of a table may take. */
const ANSWER_MS = 10_000;
const UPLOAD_MS = 600_000;
const WITHDRAW_MS = 1000;
/** How long to wait for a first worker, and for another when all have gone. */
const FIRST_WORKER_MS = 5000;
const NEXT_WORKER_MS = 20_000;
/** A finished job's keys outlive it by this long, for another client that may be running the same job. */
const LINGER_SECONDS = 60;
/** Redis's limit on one value. */
const MOST_BYTES = 512 * 2 ** 20;

export class RedisRunner implements Runner {
  private readonly connection: Connection;
  private readonly queue: Queue<Ticket>;
  private readonly local: Runner;
  private readonly engine: EngineUse;

  private constructor(connection: Connection, local: Runner, engine: EngineUse) {
    this.connection = connection;
    this.queue = new connection.bullmq.Queue<Ticket>(QUEUE, { connection: connection.redis });
    // A failure reaches the command that it affects.
    this.queue.on('error', () => undefined);
    this.local = local;
    this.engine = engine;
  }

  /** Checks, before any long work, that there is a server and a worker. Finer tasks go to `local`. */
  static async open(url: string, local: Runner, engine: EngineUse, signal?: AbortSignal): Promise<Runner> {
    const runner = new RedisRunner(await connect(url), local, engine);
    try {
      await runner.awaitWorker(FIRST_WORKER_MS, signal);
      return runner;
    } catch (error) {
      await runner.close();
      throw error;
    }
  }

  accepts(job: Job): boolean {
    return REMOTE_TASKS.includes(job.task) || this.local.accepts(job);
  }

  async run(job: Job, caller: Caller): Promise<TaskOutcome[]> {
    if (!REMOTE_TASKS.includes(job.task)) return this.local.run(job, caller);
    const { signal, onDone } = caller;
    const key = digest([job.task, job.shared]);
    const ids: string[] = [];
    const pending = new Map<string, Ticket>();
    for (const [index, input] of job.inputs.entries()) {
      const deadline = Number.isFinite(job.deadline) ? job.deadline : null;
      const ticket = { job: key, task: job.task, seed: job.seeds[index], deadline, engine: this.engine.name };
      ids.push(`t${digest([ticket, input])}`);
      pending.set(ids[index], { ...ticket, input: serialize(input).toString('base64') });
    }

    const outcomes = new Map<string, TaskOutcome>();
    try {
      await this.upload(key, job.shared);
      for (let nextAudit = 0; ; await sleep(POLL_MS)) {
        for (const [id, reply] of await this.collect(key, pending)) {
          const outcome = openReply(reply, this.engine);
          outcomes.set(id, outcome);
          pending.delete(id);
          onDone(ids.indexOf(id), outcome);
        }
        if (pending.size === 0) break;
        if (signal.aborted) throw cancellation(signal);
        if (Date.now() < nextAudit) continue;
        await this.audit(key, pending, nextAudit === 0, signal);
        nextAudit = Date.now() + AUDIT_MS;
      }
    } catch (error) {
      // Tickets that no worker has started are taken back; the others finish, and count when the job is resumed.
      await withinTime(WITHDRAW_MS, Promise.all([...pending.keys()].map((id) => this.queue.remove(id)))).catch(
        () => undefined,
      );
      throw error;
    }
    await this.ask(
      this.connection.redis
        .multi()
        .expire(sharedKey(key), LINGER_SECONDS)
        .expire(repliesKey(key), LINGER_SECONDS)
        .exec(),
    );
    return ids.flatMap((id) => outcomes.get(id) ?? []);
  }

  async close(): Promise<void> {
    await withinTime(WITHDRAW_MS, this.queue.close()).catch(() => undefined);
    this.connection.redis.disconnect();
    await this.local.close();
  }

  /** The table is sent once, and not again when the job is resumed. */
  private async upload(key: string, shared: object): Promise<void> {
    const { redis } = this.connection;
    await this.ask(redis.expire(repliesKey(key), KEEP_SECONDS));
    if (await this.ask(redis.expire(sharedKey(key), KEEP_SECONDS))) return;
    const bytes = serialize(shared);
    if (bytes.length > MOST_BYTES)
      throw new EspalierError(
        'too-large',
        `The table takes more than the 512 MB that Redis holds in one value. Use fewer rows or columns, or run without ${setting('redis')}.`,
      );
    await this.ask(redis.set(sharedKey(key), bytes, 'EX', KEEP_SECONDS), UPLOAD_MS);
  }

  private async collect(key: string, pending: ReadonlyMap<string, Ticket>): Promise<[string, Reply][]> {
    const { redis } = this.connection;
    const finished = (await this.ask(redis.hkeys(repliesKey(key)))).filter((id) => pending.has(id));
    const stored = await this.ask(Promise.all(finished.map((id) => redis.hgetBuffer(repliesKey(key), id))));
    const replies = stored.flatMap((bytes, k): [string, Reply][] => (bytes ? [[finished[k], deserialize(bytes)]] : []));
    // A failure may be the worker's own, so it is reported once and not kept.
    for (const [id, reply] of replies) if ('failure' in reply) await this.ask(redis.hdel(repliesKey(key), id));
    return replies;
  }

  /** Queues the tickets, at the start or when they have been lost, and makes sure that someone is working on them. */
  private async audit(
    key: string,
    pending: ReadonlyMap<string, Ticket>,
    isFirst: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    for (const failed of await this.ask(this.queue.getFailed())) {
      if (!failed?.id || !pending.has(failed.id)) continue;
      if (isFirst) await this.ask(this.queue.remove(failed.id));
      else
        throw new EspalierError(
          'failed',
          `A task failed on every worker that tried it (${failed.failedReason}). Check the workers' memory, then run the job again to resume it.`,
        );
    }
    if (isFirst || (await this.ask(this.queue.getJobCountByTypes('waiting', 'active'))) === 0) {
      const finished = new Set(await this.ask(this.connection.redis.hkeys(repliesKey(key))));
      const opts = { attempts: 3, removeOnComplete: true, removeOnFail: { age: KEEP_SECONDS } };
      const tickets = [...pending]
        .filter(([id]) => !finished.has(id))
        .map(([jobId, data]) => ({ name: data.task, data, opts: { ...opts, jobId } }));
      if (tickets.length > 0) await this.ask(this.queue.addBulk(tickets), UPLOAD_MS);
    }
    await this.awaitWorker(NEXT_WORKER_MS, signal);
  }

  private async awaitWorker(patience: number, signal?: AbortSignal): Promise<void> {
    const giveUp = Date.now() + patience;
    while ((await this.ask(this.queue.getWorkersCount())) === 0) {
      if (signal?.aborted) throw cancellation(signal);
      if (Date.now() > giveUp) {
        throw new EspalierError(
          'unavailable',
          `No worker of Espalier ${RELEASE} is connected to ${this.connection.address}. Start one with \`espalier worker --redis URL\`, then run this again; finished tasks are kept.`,
        );
      }
      await sleep(POLL_MS);
    }
  }

  private ask<Result>(command: Promise<Result>, patience = ANSWER_MS): Promise<Result> {
    return withinTime(patience, command).catch((cause: unknown) => {
      throw new EspalierError(
        'unavailable',
        `Redis at ${this.connection.address} failed: ${messageOf(cause)}. When it is back, run this again; finished tasks are kept.`,
        { cause },
      );
    });
  }
}

function digest(value: unknown): string {
  const hash = createHash('sha256');
  const outline = JSON.stringify(value, (_key, item: unknown) => {
    if (!ArrayBuffer.isView(item)) return item;
    hash.update(new Uint8Array(item.buffer, item.byteOffset, item.byteLength));
    return item.byteLength;
  });
  return hash.update(outline).digest('hex').slice(0, 32);
}
