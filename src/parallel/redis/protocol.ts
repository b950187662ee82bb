/** What a job and its workers agree on. */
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

/** Every worker keeps writing a new value here. A job that sees it change knows that one is alive, whatever their clocks say. */
export const HEARTBEAT_KEY = `${QUEUE}:heartbeat`;
export const HEARTBEAT_MS = 500;
/** A job writes here to learn whether the server still takes writes. */
export const PROBE_KEY = `${QUEUE}:probe`;
/** How long those two keys outlive their last write. */
export const SIGN_SECONDS = 60;
