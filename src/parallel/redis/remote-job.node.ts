/**
 * One job's table, tickets and replies on Redis. A ticket's id is a digest of all that decides its result, so a job
 * that is started again finds the replies that it already has.
 */
import { createHash } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import type { Queue } from 'bullmq';
import { EspalierError, setting } from '#src/errors.ts';
import type { EngineName } from '#src/numeric/engine.ts';
import type { Reply } from '../messages.ts';
import type { Job } from '../task.ts';
import { ANSWER_MS, ask, type Connection, RESUME, withinTime } from './connection.node.ts';
import { KEEP_SECONDS, repliesKey, sharedKey, type Ticket } from './protocol.ts';

/** An upload is given the time that it would take at this slow rate. */
const BYTES_A_MS = 500;
const BYTES_A_TICKET = 500;
const WITHDRAW_MS = 1000;
/** A finished job's keys outlive it by this long, for another client that may be running the same job. */
const LINGER_SECONDS = 60;
/** Redis's limit on one value. */
const MOST_BYTES = 512 * 2 ** 20;
/** A restart loses the table or the tickets once. A server that evicts keys may lose them every time. */
const MOST_LOSSES = 3;
/** How long tickets may wait while no worker has any in hand. It outlasts a worker's reconnection. */
const IDLE_MS = 30_000;
const TICKET_OPTIONS = { attempts: 3, removeOnComplete: true, removeOnFail: { age: KEEP_SECONDS } };

export class RemoteJob {
  private readonly connection: Connection;
  private readonly queue: Queue<Ticket>;
  private readonly signal: AbortSignal;
  private readonly key: string;
  private readonly shared: object;
  /** By id, with the index of the input. */
  private readonly pending = new Map<string, { readonly index: number; readonly ticket: Ticket }>();
  private lossesSinceReply = 0;
  private busyAt = performance.now();

  constructor(connection: Connection, queue: Queue<Ticket>, job: Job, engine: EngineName, signal: AbortSignal) {
    this.connection = connection;
    this.queue = queue;
    this.signal = signal;
    this.key = digest([job.task, job.shared]);
    this.shared = job.shared;
    const deadline = Number.isFinite(job.deadline) ? job.deadline : null;
    for (const [index, input] of job.inputs.entries()) {
      const terms = { job: this.key, task: job.task, seed: job.seeds[index], deadline, engine };
      const ticket = { ...terms, input: serialize(input).toString('base64') };
      this.pending.set(`t${digest([terms, input])}`, { index, ticket });
    }
  }

  get isFinished(): boolean {
    return this.pending.size === 0;
  }

  /** Sends whatever Redis lacks. An earlier run's failures may have been a worker's own, so those are tried again. */
  async start(): Promise<void> {
    await this.ask(this.connection.redis.expire(repliesKey(this.key), KEEP_SECONDS));
    await this.readReplies();
    for (const { id } of await this.failedTickets()) await this.ask(this.queue.remove(id));
    if (!(await this.keepTable())) await this.sendTable();
    await this.sendTickets(await this.unanswered());
    this.busyAt = performance.now();
  }

  /** The replies that have come since the last call, with their inputs' indices. */
  async collect(): Promise<[number, Reply][]> {
    return (await this.readReplies()).map(([id, reply]) => {
      const index = this.pending.get(id)?.index ?? -1;
      this.pending.delete(id);
      this.lossesSinceReply = 0;
      this.busyAt = performance.now();
      return [index, reply];
    });
  }

  /** Sends again what Redis has lost, and throws if the job cannot progress. */
  async audit(): Promise<void> {
    const { address, explain } = this.connection;
    const [failed] = await this.failedTickets();
    if (failed && /\bOOM\b/.test(failed.reason))
      throw new EspalierError('unavailable', `${explain(failed.reason)} ${RESUME}`);
    if (failed) {
      throw new EspalierError(
        'failed',
        `A task failed on every worker that tried it (${failed.reason}). Check the workers' memory. ${RESUME}`,
      );
    }

    const { waiting, active, paused = 0 } = await this.ask(this.queue.getJobCounts('waiting', 'active'));
    const hasTable = await this.keepTable();
    const lost = !hasTable || waiting + active + paused === 0 ? await this.unanswered() : [];
    if (lost.length > 0) {
      if (++this.lossesSinceReply > MOST_LOSSES) {
        throw new EspalierError(
          'unavailable',
          `Redis at ${address} keeps losing this job's table or tasks. Raise its maxmemory, and set its maxmemory-policy to noeviction. ${RESUME}`,
        );
      }
      if (!hasTable) await this.sendTable();
      await this.sendTickets(lost);
    }

    if (active > 0 || lost.length > 0) this.busyAt = performance.now();
    if (performance.now() - this.busyAt > IDLE_MS) {
      throw new EspalierError(
        'unavailable',
        `No worker on ${address} has taken a task in ${IDLE_MS / 1000} s. See what the workers print, and that the queue is not paused. ${RESUME}`,
      );
    }
  }

  /** Takes back the tickets that no worker has started. The others finish, and count when the job is resumed. */
  async withdraw(): Promise<void> {
    const removals = [...this.pending.keys()].map((id) => this.queue.remove(id));
    await withinTime(WITHDRAW_MS, Promise.all(removals)).catch(() => undefined);
  }

  /** Every reply is in hand by now, so a failure here must not lose them. The keys expire later in any case. */
  async finish(): Promise<void> {
    const expiries = [sharedKey, repliesKey].map((keyOf) =>
      this.connection.redis.expire(keyOf(this.key), LINGER_SECONDS),
    );
    await this.ask(Promise.all(expiries)).catch(() => undefined);
  }

  /** Whether Redis has the table, which it then keeps for longer. */
  private async keepTable(): Promise<boolean> {
    return (await this.ask(this.connection.redis.expire(sharedKey(this.key), KEEP_SECONDS))) === 1;
  }

  private async sendTable(): Promise<void> {
    const bytes = serialize(this.shared);
    if (bytes.length > MOST_BYTES) {
      throw new EspalierError(
        'too-large',
        `The table takes more than the 512 MB that Redis holds in one value. Use fewer rows or columns, or run without ${setting('redis')}.`,
      );
    }
    await this.ask(this.connection.redis.set(sharedKey(this.key), bytes, 'EX', KEEP_SECONDS), bytes.length);
  }

  /** A ticket that is still in the queue is not added twice. */
  private async sendTickets(tickets: readonly [id: string, ticket: Ticket][]): Promise<void> {
    const jobs = tickets.map(([jobId, data]) => ({ name: data.task, data, opts: { ...TICKET_OPTIONS, jobId } }));
    if (jobs.length > 0) await this.ask(this.queue.addBulk(jobs), jobs.length * BYTES_A_TICKET);
  }

  private async unanswered(): Promise<[id: string, ticket: Ticket][]> {
    const answered = new Set(await this.ask(this.connection.redis.hkeys(repliesKey(this.key))));
    return [...this.pending].filter(([id]) => !answered.has(id)).map(([id, { ticket }]) => [id, ticket]);
  }

  /** The stored replies to pending tickets. A failure is deleted as it is read. */
  private async readReplies(): Promise<[string, Reply][]> {
    const { redis } = this.connection;
    const key = repliesKey(this.key);
    const ids = (await this.ask(redis.hkeys(key))).filter((id) => this.pending.has(id));
    const stored = await this.ask(Promise.all(ids.map((id) => redis.hgetBuffer(key, id))));
    const replies = stored.flatMap((bytes, k): [string, Reply][] => (bytes ? [[ids[k], deserialize(bytes)]] : []));
    for (const [id, reply] of replies) if ('failure' in reply) await this.ask(redis.hdel(key, id));
    return replies;
  }

  /** Those that BullMQ has given up on. */
  private async failedTickets(): Promise<{ id: string; reason: string }[]> {
    return (await this.ask(this.queue.getFailed())).flatMap((failed) =>
      failed?.id && this.pending.has(failed.id) ? { id: failed.id, reason: failed.failedReason } : [],
    );
  }

  private ask<Result>(command: Promise<Result>, bytes = 0): Promise<Result> {
    return ask(this.connection, command, this.signal, ANSWER_MS + bytes / BYTES_A_MS);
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
