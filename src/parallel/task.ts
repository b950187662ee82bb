/** Units of parallel work. A task travels as a name and plain data, never as code. */
import type { Context } from '#src/method/context.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import type { PreparedTasks } from './prepared-tasks.ts';

/**
 * `shared`, inputs and outputs must survive `structuredClone`, and must not be workspace arrays.
 * `prepare` runs once on each thread for a `shared` object, which must not change afterwards, and serves later jobs
 * that pass the very same object. Its workspace lasts as long as the function that it returns. That function may
 * cache, but its output must not depend on earlier inputs.
 */
export interface Task<Shared, Input, Output> {
  readonly name: string;
  prepare(shared: Shared, workspace: Workspace): (input: Input, context: Context) => Output | Promise<Output>;
}

export interface Job {
  readonly task: string;
  readonly shared: object;
  readonly inputs: readonly unknown[];
  readonly seeds: readonly string[];
  readonly seconds: number;
  readonly deadline: number;
}

export interface TaskOutcome {
  readonly output: unknown;
  readonly warnings: readonly string[];
}

/** The side that waits for a job. */
export interface Caller {
  readonly signal: AbortSignal;
  /** The calling thread's tasks, for a runner that has it work too. */
  readonly prepared: PreparedTasks;
  onDone(index: number, outcome: TaskOutcome): void;
  /** Hears how much of an unfinished input is done. Absent when nobody follows the progress. */
  readonly onShare?: (index: number, share: number) => void;
}

/** Somewhere else to run jobs: threads, or other machines. A job that it does not accept runs on the calling thread. */
export interface Runner {
  accepts(job: Job): boolean;
  /** The outcomes, in the order of the inputs. */
  run(job: Job, caller: Caller): Promise<TaskOutcome[]>;
  close(): Promise<void>;
}

const tasks = new Map<string, Task<never, never, unknown>>();

/** Call this at the top level of a module that the catalogue imports, so that every thread knows the task. */
export function defineTask<Shared extends object, Input, Output>(
  name: string,
  prepare: Task<Shared, Input, Output>['prepare'],
): Task<Shared, Input, Output> {
  const task = { name, prepare };
  tasks.set(name, task);
  return task;
}

export function findTask(name: string): Task<unknown, unknown, unknown> {
  const task = tasks.get(name);
  if (!task) throw new Error(`No task is called "${name}".`);
  return task as Task<unknown, unknown, unknown>;
}
