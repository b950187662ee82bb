/** What passes between a runner and its workers. */
import { type ErrorCode, EspalierError, messageOf } from '#src/errors.ts';
import type { EngineName, EngineUse } from '#src/numeric/engine.ts';
import type { TaskOutcome } from './task.ts';

export interface Request {
  /** Identifies a task together with its shared data. */
  readonly key: number;
  /** Sent with the first request for a key. */
  readonly setup?: { readonly task: string; readonly shared: object };
  /** A key that will not come again without its setup. */
  readonly forget?: number;
  readonly inputs: readonly unknown[];
  readonly seeds: readonly string[];
  /** The index of the next input that no thread has taken, in shared memory. */
  readonly next: Int32Array;
  readonly deadline: number;
  readonly engine: EngineName;
  readonly wantsShares: boolean;
}

export type Reply = Success | { readonly failure: Failure };

/** What a thread says of an input: its reply, or before that how much of it is done. */
export type Report = { readonly index: number } & ({ readonly reply: Reply } | { readonly share: number });

/** Takes inputs until there are none left, so that no thread waits for another to hand them out. */
export function* claims({ inputs, next }: Pick<Request, 'inputs' | 'next'>): Generator<number> {
  for (let index = Atomics.add(next, 0, 1); index < inputs.length; index = Atomics.add(next, 0, 1)) yield index;
}

interface Success {
  readonly outcome: TaskOutcome;
  readonly wasNative: boolean;
}

interface Failure {
  readonly code?: ErrorCode;
  readonly message: string;
  readonly stack?: string;
}

/** Catches what `work` throws, in a form that survives the journey. */
export async function replyWith(work: () => Promise<Success>): Promise<Reply> {
  try {
    return await work();
  } catch (error) {
    const code = error instanceof EspalierError ? error.code : undefined;
    return { failure: { code, message: messageOf(error), stack: error instanceof Error ? error.stack : undefined } };
  }
}

/** The outcome, or the worker's error thrown again here. */
export function openReply(reply: Reply, engine: EngineUse): TaskOutcome {
  if ('outcome' in reply) {
    engine.wasNative ||= reply.wasNative;
    return reply.outcome;
  }
  const { code, message, stack } = reply.failure;
  throw code ? new EspalierError(code, message) : Object.assign(new Error(message), { stack });
}
