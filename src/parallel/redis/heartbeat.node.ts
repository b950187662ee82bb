/** How a worker shows that it is alive, and how a job waits for that. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { EspalierError } from '#src/errors.ts';
import { ask, type Connection, RESUME } from './connection.node.ts';
import { HEARTBEAT_KEY, HEARTBEAT_MS, PROBE_KEY, RELEASE, SIGN_SECONDS } from './protocol.ts';

const POLL_MS = 100;

/** Beats until the signal aborts. */
export async function keepBeating(
  { redis }: Connection,
  signal: AbortSignal,
  onError: (error: unknown) => void,
): Promise<void> {
  while (!signal.aborted) {
    await redis.set(HEARTBEAT_KEY, randomUUID(), 'EX', SIGN_SECONDS).catch(onError);
    await sleep(HEARTBEAT_MS, undefined, { signal }).catch(() => undefined);
  }
}

/** Watches the heartbeat for a job. */
export class HeartbeatWatch {
  private readonly connection: Connection;
  private lastValue?: string | null;
  private changedAt = performance.now();

  constructor(connection: Connection) {
    this.connection = connection;
  }

  /** Resolves at the first new beat. An old one may be a dead worker's. */
  async awaitBeat(patience: number, signal?: AbortSignal): Promise<void> {
    while (!(await this.check(patience, signal))) await sleep(POLL_MS);
  }

  /** Whether there has been a beat since the last check. Throws when there has been none for `patience` milliseconds. */
  async check(patience: number, signal?: AbortSignal): Promise<boolean> {
    const { redis, address } = this.connection;
    // Workers cannot beat on a server that is full or read-only, and that must not be blamed on them.
    await ask(this.connection, redis.set(PROBE_KEY, '', 'EX', SIGN_SECONDS), signal);
    const value = await ask(this.connection, redis.get(HEARTBEAT_KEY), signal);
    const hasChanged = this.lastValue !== undefined && value !== this.lastValue;
    this.lastValue = value;
    if (hasChanged) this.changedAt = performance.now();
    if (performance.now() - this.changedAt <= patience) return hasChanged && value !== null;
    throw new EspalierError(
      'unavailable',
      `No worker of Espalier ${RELEASE} has shown a sign of life in ${patience / 1000} s on database ${redis.options.db} of ${address}. ` +
        `Start one with \`espalier worker --redis URL\`, on the same database, or restart one that is frozen. ${RESUME}`,
    );
  }
}
