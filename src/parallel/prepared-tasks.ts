/** Keeps a thread's prepared tasks between jobs, so that a task's set-up and caches serve the whole run. */
import { bytesIn } from '#src/memory.ts';
import { Workspace } from '#src/numeric/workspace.ts';
import type { Task } from './task.ts';

/** Enough for the jobs of one method to alternate without being prepared again. */
export const KEPT_TASKS = 3;
/** Above this, idle tasks are dropped before another is prepared, so that the stages of a large run do not add up. */
const MOST_IDLE_BYTES = 256e6;

interface Prepared {
  readonly task: object;
  readonly shared: object;
  readonly workspace: Workspace;
  readonly run: unknown;
}

export class PreparedTasks {
  /** Most recently used last. A task in use is taken out, so two jobs at once never share its scratch arrays. */
  private readonly idle: Prepared[] = [];
  private capacity: number;

  constructor(capacity = KEPT_TASKS) {
    this.capacity = capacity;
  }

  /** Gives `work` the task's function, and keeps it unless `work` fails, which may leave its caches half written. */
  async use<Shared extends object, Input, Output, Result>(
    task: Task<Shared, Input, Output>,
    shared: Shared,
    work: (run: ReturnType<typeof task.prepare>) => Promise<Result>,
  ): Promise<Result> {
    const at = this.idle.findIndex((held) => held.task === task && held.shared === shared);
    const held = at < 0 ? undefined : this.idle.splice(at, 1)[0];
    if (!held) this.trim(this.capacity - 1, MOST_IDLE_BYTES);
    const workspace = held?.workspace ?? new Workspace();
    try {
      const run = (held?.run as ReturnType<typeof task.prepare> | undefined) ?? task.prepare(shared, workspace);
      const result = await work(run);
      this.idle.push({ task, shared, workspace, run });
      this.trim(this.capacity);
      return result;
    } catch (error) {
      workspace.release();
      throw error;
    }
  }

  /** Frees the idle tasks now, and any in use when their job ends. */
  release(): void {
    this.capacity = 0;
    this.trim(0);
  }

  private trim(mostTasks: number, mostBytes?: number): void {
    const isOver = (): boolean => this.idle.length > mostTasks || (mostBytes !== undefined && this.bytes() > mostBytes);
    while (this.idle.length > 0 && isOver()) this.idle.shift()?.workspace.release();
  }

  private bytes(): number {
    return this.idle.reduce(
      (total, { workspace }) => total + workspace.bytes,
      bytesIn(this.idle.map(({ shared }) => shared)),
    );
  }
}
