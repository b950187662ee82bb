/** What a method gets besides its data: randomness, cancellation, progress, warnings and threads. */
import { EspalierError, setting } from '#src/errors.ts';
import { Random } from '#src/numeric/random.ts';
import { PreparedTasks } from '#src/parallel/prepared-tasks.ts';
import type { Caller, Job, Runner, Task, TaskOutcome } from '#src/parallel/task.ts';
import { type Progress, type StageProgress, trackProgress, withinSpan } from './progress.ts';

export type { Progress };

export interface MapSettings<Output = unknown> {
  /** A rough count of seconds for all the inputs on one core, worked out from sizes. Threads start only if it repays them. */
  readonly seconds: number;
  /** Reports progress under this name. */
  readonly stage?: string;
  /** The progress note, from the latest output. */
  readonly note?: (output: Output) => string;
  /** Stay on this thread, because `shared` holds a user's function. */
  readonly local?: boolean;
}

export interface Context {
  readonly random: Random;
  readonly signal: AbortSignal;
  /** Says how far a stage has got. A task may call it too, which moves the bar within its input. */
  progress(update: Progress): void;
  /**
   * This context, for the work that takes the stretch `from` to `to` of its time, both between 0 and 1. Only progress
   * differs: the random stream is the same one. Parts can be divided again.
   */
  part(from: number, to: number): Context;
  /** Adds a sentence to the result's warnings. */
  warn(message: string): void;
  /** Await this at least every few tenths of a second: it lets other events run, and throws if cancelled. Cheap. */
  checkpoint(): Promise<void>;
  /** Whether the time limit has passed. If so, return the best so far; the result's warning is added here. */
  outOfTime(): boolean;
  /** Infinite without a time limit. */
  secondsLeft(): number;
  /** A context for a whole run inside this one, with its own seed, warnings and time limit. */
  fork(settings: Pick<ContextSettings, 'seed' | 'deadline' | 'onWarning'>): Context;
  /** Runs a task on each input, on other threads when that pays. Each input has its own random stream, so the outputs never depend on the threads. */
  map<Shared extends object, Input, Output>(
    task: Task<Shared, Input, Output>,
    shared: Shared,
    inputs: readonly Input[],
    settings: MapSettings<Output>,
  ): Promise<Output[]>;
}

export interface ContextSettings {
  readonly seed?: number | string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (update: StageProgress) => void;
  readonly onWarning?: (message: string) => void;
  /** In milliseconds since 1970. */
  readonly deadline?: number;
  readonly runner?: Runner;
  /** Whoever passes this releases it. Without it, a task is prepared anew for each `map`. */
  readonly prepared?: PreparedTasks;
}

const YIELD_EVERY_MS = 50;
/** A task's progress crosses threads, so it is passed on no more often than this. */
const SHARE_EVERY_MS = 100;

export const TIME_LIMIT_WARNING = `The time limit stopped the search, so this is the best result so far. A rerun may differ; raise ${setting('timeLimit')} to finish.`;

export function createContext(settings: ContextSettings = {}, random = new Random(settings.seed ?? 0)): Context {
  const { signal = new AbortController().signal, deadline = Number.POSITIVE_INFINITY, runner } = settings;
  const prepared = settings.prepared ?? new PreparedTasks(0);
  const context: Context = {
    random,
    signal,
    progress: (update) => settings.onProgress?.(update),
    part(from, to) {
      const onProgress = (update: StageProgress): void => this.progress(withinSpan(update, [from, to]));
      const { progress, map, fork } = createContext(
        { ...settings, onProgress: settings.onProgress && onProgress },
        random,
      );
      return { ...this, progress, map, fork };
    },
    warn: (message) => settings.onWarning?.(message),
    checkpoint: () => checkpoint(signal),
    fork: (changes) => createContext({ ...settings, ...changes }),
    secondsLeft: () => Math.max(0, (deadline - Date.now()) / 1000),
    outOfTime() {
      if (Date.now() < deadline) return false;
      context.warn(TIME_LIMIT_WARNING);
      return true;
    },
    async map<Shared extends object, Input, Output>(
      task: Task<Shared, Input, Output>,
      shared: Shared,
      inputs: readonly Input[],
      mapping: MapSettings<Output>,
    ) {
      const base = random.seed();
      const seeds = inputs.map((_, index) => `${base}/${index}`);
      const job = { task: task.name, shared, inputs, seeds, seconds: mapping.seconds, deadline };
      const caller = { signal, prepared, ...followInputs(inputs.length, mapping, settings.onProgress) };
      const outcomes =
        !mapping.local && runner?.accepts(job)
          ? await runner.run(job, caller)
          : await runHere(task, job, inputs.keys(), caller, mapping.local ? undefined : runner);
      for (const outcome of outcomes) for (const warning of outcome.warnings) context.warn(warning);
      return outcomes.map((outcome) => outcome.output as Output);
    },
  };
  return context;
}

/** Reports a job as one stage, in which the inputs that are under way count for the share that they have done. */
function followInputs<Output>(
  total: number,
  { stage, note }: MapSettings<Output>,
  onProgress: ContextSettings['onProgress'],
): Pick<Caller, 'onDone' | 'onShare'> {
  if (!stage || !onProgress) return { onDone: () => undefined };
  const shares = new Map<number, number>();
  let done = 0;
  let noted: { note?: string } = {};
  const report = (): void =>
    onProgress({ stage, done, total, ...noted, underWay: [...shares.values()].reduce((a, b) => a + b, 0) });
  report();
  return {
    onDone(index, outcome) {
      shares.delete(index);
      done++;
      if (note) noted = { note: note(outcome.output as Output) };
      report();
    },
    onShare(index, share) {
      shares.set(index, Math.max(share, shares.get(index) ?? 0));
      report();
    },
  };
}

/** Runs some of a job's inputs on this thread, and gives their outcomes. Their own jobs may go to `runner`. */
export function runHere<Shared extends object, Input>(
  task: Task<Shared, Input, unknown>,
  { shared, inputs, seeds, deadline }: Job,
  indices: Iterable<number>,
  { signal, prepared, onDone, onShare }: Caller,
  runner?: Runner,
): Promise<TaskOutcome[]> {
  return prepared.use(task, shared as Shared, async (run) => {
    const outcomes: TaskOutcome[] = [];
    for (const index of indices) {
      const settings = { seed: seeds[index], signal, deadline, runner };
      const outcome = await runOne(run, inputs[index] as Input, settings, onShare?.bind(undefined, index));
      outcomes.push(outcome);
      onDone(index, outcome);
    }
    return outcomes;
  });
}

/** Runs one input of a prepared task in a context of its own. Every runner goes through this. */
export async function runOne<Input>(
  run: (input: Input, context: Context) => unknown,
  input: Input,
  settings: ContextSettings,
  onShare?: (share: number) => void,
): Promise<TaskOutcome> {
  const warnings = new Set<string>();
  const prepared = new PreparedTasks();
  const onProgress = onShare && passOnShare(onShare);
  const context = createContext({ ...settings, prepared, onProgress, onWarning: (message) => warnings.add(message) });
  try {
    await context.checkpoint();
    const output = await run(input, context);
    return { output, warnings: [...warnings] };
  } finally {
    prepared.release();
  }
}

function passOnShare(onShare: (share: number) => void): (update: StageProgress) => void {
  const track = trackProgress();
  let passedAt = 0;
  return (update) => {
    const { share, seconds } = track(update);
    if (1000 * (seconds - passedAt) < SHARE_EVERY_MS) return;
    passedAt = seconds;
    onShare(share);
  };
}

export function cancellation(signal: AbortSignal): EspalierError {
  return new EspalierError('cancelled', 'The run was cancelled.', { cause: signal.reason });
}

let lastYield = 0;

async function checkpoint(signal: AbortSignal): Promise<void> {
  if (performance.now() - lastYield > YIELD_EVERY_MS) {
    await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
    lastYield = performance.now();
  }
  if (signal.aborted) throw cancellation(signal);
}
