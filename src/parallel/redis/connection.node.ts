/** How a job or a worker reaches Redis, and what it says when Redis fails. */
import type { Redis } from 'ioredis';
import { EspalierError, messageOf } from '#src/errors.ts';
import { cancellation } from '#src/method/context.ts';
import { importOptional } from '#src/optional-package.ts';
import { describeAddress, parseAddress, type RedisAddress } from './address.ts';

const CONNECT_MS = 4000;
const RECONNECT_MS = 500;
/** How long Redis may be silent, which is enough for it to restart. */
export const ANSWER_MS = 20_000;

export interface Connection {
  readonly redis: Redis;
  readonly bullmq: typeof import('bullmq');
  /** BullMQ's own check of the server needs INFO, which some users may not call, and prints to the console. */
  readonly queueOptions: { readonly connection: Redis; readonly skipVersionCheck: true };
  /** Without the password. */
  readonly address: string;
  /** What a failed command means, and what to do. */
  explain(error: unknown): string;
}

/** Fails promptly when Redis cannot be reached. Once connected, it reconnects for ever. */
export async function connect(url: string): Promise<Connection> {
  const server = parseAddress(url);
  const [bullmq, { Redis }] = await loadPackages();
  let wasReady = false;
  const redis = new Redis({
    ...server,
    lazyConnect: true,
    enableReadyCheck: false,
    maxRetriesPerRequest: null,
    disconnectTimeout: 0,
    retryStrategy: () => (wasReady ? RECONNECT_MS : null),
  });
  let reason: unknown;
  redis.on('error', (error: unknown) => {
    reason ??= error instanceof AggregateError ? error.errors[0] : error;
  });
  const address = describeAddress(server);
  try {
    await withinTime(CONNECT_MS, greet(redis, server));
  } catch (error) {
    redis.disconnect();
    const said = withoutPassword(reason ?? error, server);
    throw new EspalierError(
      'unavailable',
      /DB index|SELECT is not allowed/i.test(said)
        ? `Redis at ${address} has no database ${server.db}. Give the number of one that it has, or none.`
        : `Cannot reach Redis at ${address}: ${said}. Check the address and the password, and that the server is running.`,
    );
  }
  wasReady = true;
  const explain = (error: unknown): string => explainFailure(address, withoutPassword(error, server));
  return { redis, bullmq, queueOptions: { connection: redis, skipVersionCheck: true }, address, explain };
}

/** For a job: the command's answer, or an error that says what to do. */
export function ask<Result>(
  { explain }: Connection,
  command: Promise<Result>,
  signal?: AbortSignal,
  patience = ANSWER_MS,
): Promise<Result> {
  return withinTime(patience, command, signal).catch((error: unknown) => {
    if (signal?.aborted) throw cancellation(signal);
    // The client's error is not kept as the cause, since it holds the command's arguments.
    throw new EspalierError('unavailable', `${explain(error)} ${RESUME}`);
  });
}

export const RESUME = 'Then run this again; finished tasks are kept.';

/** A command to a server that has gone would otherwise wait for it to come back. */
export function withinTime<Result>(
  milliseconds: number,
  pending: Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const settled = new AbortController();
  return new Promise<Result>((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Error(`no answer in ${Math.round(milliseconds / 1000)} s`)),
      milliseconds,
    );
    settled.signal.addEventListener('abort', () => clearTimeout(timer));
    signal?.addEventListener('abort', () => reject(signal.reason), { signal: settled.signal });
    if (signal?.aborted) reject(signal.reason);
    pending.then(resolve, reject);
  }).finally(() => settled.abort());
}

function loadPackages(): Promise<[typeof import('bullmq'), typeof import('ioredis')]> {
  return Promise.all([
    importOptional<typeof import('bullmq')>('bullmq'),
    importOptional<typeof import('ioredis')>('ioredis'),
  ]).catch((cause: unknown) => {
    throw new EspalierError(
      'unavailable',
      'Running on Redis needs two optional packages. Install them with: npm install bullmq ioredis',
      { cause },
    );
  });
}

async function greet(redis: Redis, { db }: RedisAddress): Promise<void> {
  await redis.connect();
  await redis.ping();
  // The client selects the database too, but carries on in database 0 if that fails.
  if (db !== 0) await redis.select(db);
  // With this check, the client waits for a restarted server to load its data. It needs leave to call INFO.
  redis.options.enableReadyCheck = await redis.info('server').then(
    () => true,
    () => false,
  );
}

function explainFailure(address: string, said: string): string {
  if (/\bOOM\b/.test(said))
    return `Redis at ${address} has reached its memory limit. Raise its maxmemory, or free some.`;
  if (/\bNOPERM\b/.test(said))
    return `Redis at ${address} refuses this user: ${said}. Grant that, or connect as another.`;
  return `Redis at ${address} failed: ${said}. Check the server.`;
}

/** A server that does not know a command repeats its arguments. */
function withoutPassword(error: unknown, { password }: RedisAddress): string {
  const said = messageOf(error).replace(/, with args beginning with.*/s, '');
  return (password ? said.replaceAll(password, '***') : said).trim().replace(/\.$/, '');
}
