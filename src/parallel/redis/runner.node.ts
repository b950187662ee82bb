/** Sends whole runs to other machines through BullMQ, and waits only while a worker is alive and the job progresses. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { EngineUse } from '#src/numeric/engine.ts';
import { openReply } from '../messages.ts';
import type { Caller, Job, Runner, TaskOutcome } from '../task.ts';
import { type Connection, connect, withinTime } from './connection.node.ts';
import { HeartbeatWatch } from './heartbeat.node.ts';
import { QUEUE, REMOTE_TASKS, type Ticket } from './protocol.ts';
import { RemoteJob } from './remote-job.node.ts';

const POLL_MS = 100;
const AUDIT_MS = 1000;
const CLOSE_MS = 1000;
/** How long to wait for a first worker, and for another when all have gone. */
const FIRST_WORKER_MS = 5000;
const NEXT_WORKER_MS = 20_000;

export class RedisRunner implements Runner {
  private readonly connection: Connection;
  private readonly queue: Queue<Ticket>;
  private readonly local: Runner;
  private readonly engine: EngineUse;

  private constructor(connection: Connection, local: Runner, engine: EngineUse) {
    this.connection = connection;
    this.queue = new connection.bullmq.Queue<Ticket>(QUEUE, connection.queueOptions);
    // A failure reaches the command that it affects.
    this.queue.on('error', () => undefined);
    this.local = local;
    this.engine = engine;
  }

  /** Checks, before any long work, that there is a server and a worker. Finer tasks go to `local`. */
  static async open(url: string, local: Runner, engine: EngineUse, signal?: AbortSignal): Promise<Runner> {
    const runner = new RedisRunner(await connect(url), local, engine);
    try {
      await new HeartbeatWatch(runner.connection).awaitBeat(FIRST_WORKER_MS, signal);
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
    const remote = new RemoteJob(this.connection, this.queue, job, this.engine.name, caller.signal);
    const outcomes = new Array<TaskOutcome>(job.inputs.length);
    try {
      await remote.start();
      const heartbeat = new HeartbeatWatch(this.connection);
      for (let nextAudit = 0; ; await sleep(POLL_MS)) {
        for (const [index, reply] of await remote.collect()) {
          outcomes[index] = openReply(reply, this.engine);
          caller.onDone(index, outcomes[index]);
        }
        if (remote.isFinished) break;
        if (performance.now() < nextAudit) continue;
        await heartbeat.check(NEXT_WORKER_MS, caller.signal);
        await remote.audit();
        nextAudit = performance.now() + AUDIT_MS;
      }
    } catch (error) {
      await remote.withdraw();
      throw error;
    }
    await remote.finish();
    return outcomes;
  }

  async close(): Promise<void> {
    await withinTime(CLOSE_MS, this.queue.close()).catch(() => undefined);
    this.connection.redis.disconnect();
    await this.local.close();
  }
}
