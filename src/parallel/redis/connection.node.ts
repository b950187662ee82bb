/** What a job and its workers agree on, and how each reaches Redis. */
import type { Redis } from 'ioredis';
import { EspalierError, messageOf } from '#src/errors.ts';
import type { EngineName } from '#src/numeric/engine.ts';
import manifest from '../../../package.json' with { type: 'json' };

/** Another release may compute other bytes, so each has a queue of its own. */
export const QUEUE = `espalier-${manifest.version}`;
export const RELEASE = manifest.version;

/** Whole runs of a catalogue method. Finer tasks would spend their time on the network. */
export const REMOTE_TASKS: readonly string[] = ['bootstrap', 'compare'];

/** How long an unfinished job's table and results wait for it to be resumed. */
export const KEEP_SECONDS = 7 * 24 * 3600;

/** One input of a job, as it waits in the queue. */
export interface Ticket {
  /** A digest of the task and its shared data. */
  readonly job: string;
  readonly task: string;
  /** Serialised, in base 64. */
  readonly input: string;
  readonly seed: string;
  /** Null without a time limit. */
  readonly deadline: number | null;
  readonly engine: EngineName;
}

export const sharedKey = (job: string): string => `${QUEUE}:shared:${job}`;
/** A hash from each finished ticket's id to its reply. */
export const repliesKey = (job: string): string => `${QUEUE}:replies:${job}`;

const CONNECT_MS = 4000;
const RECONNECT_MS = 500;

export interface Connection {
  readonly redis: Redis;
  readonly bullmq: typeof import('bullmq');
  /** Without the password. */
  readonly address: string;
}

/** Fails promptly when Redis cannot be reached. Once connected, it reconnects for ever. */
export async function connect(url: string): Promise<Connection> {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !['redis:', 'rediss:'].includes(parsed.protocol)) {
    throw new EspalierError(
      'bad-option',
      'The address of Redis must look like redis://host:6379, or rediss://user:password@host:6380.',
    );
  }
  const address = `${parsed.protocol}//${parsed.host}`;
  const [bullmq, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]).catch((cause: unknown) => {
    throw new EspalierError(
      'unavailable',
      'Running on Redis needs two optional packages. Install them with: npm install bullmq ioredis',
      { cause },
    );
  });

  let wasReady = false;
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    disconnectTimeout: 0,
    retryStrategy: () => (wasReady ? RECONNECT_MS : null),
  });
  let reason: unknown;
  redis.on('error', (error: unknown) => {
    reason ??= error instanceof AggregateError ? error.errors[0] : error;
  });
  try {
    await withinTime(
      CONNECT_MS,
      redis.connect().then(() => redis.ping()),
    );
  } catch (error) {
    redis.disconnect();
    throw new EspalierError(
      'unavailable',
      `Cannot reach Redis at ${address}: ${messageOf(reason ?? error)}. Check the address and the password, and that the server is running.`,
    );
  }
  wasReady = true;
  return { redis, bullmq, address };
}

/** A command to a server that has gone would otherwise wait for it to come back. */
export function withinTime<Result>(milliseconds: number, pending: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${milliseconds / 1000} s`)), milliseconds);
    pending.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
