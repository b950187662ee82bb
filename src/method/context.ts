/** What a method gets besides its data: randomness, cancellation, progress, warnings and threads. */
import { EspalierError, setting } from '#src/errors.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Runner, Task, TaskOutcome } from '#src/parallel/task.ts';

export interface Progress {
  /** What is being done: `training`, `pruning`. */
  readonly stage: string;
  readonly done: number;
  readonly total: number;
  /** Such as the current loss. */
  readonly note?: string;
}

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
  progress(update: Progress): void;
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
  readonly onProgress?: (update: Progress) => void;
  readonly onWarning?: (message: string) => void;
  /** In milliseconds since 1970. */
  readonly deadline?: number;
  readonly runner?: Runner;
}

const YIELD_EVERY_MS = 50;

export const TIME_LIMIT_WARNING = `The time limit stopped the search, so this is the best result so far. A rerun may differ; raise ${setting('timeLimit')} to finish.`;

export function createContext(settings: ContextSettings = {}): Context {
  const { signal = new AbortController().signal, deadline = Number.POSITIVE_INFINITY, runner } = settings;
  const context: Context = {
    random: new Random(settings.seed ?? 0),
    signal,
    progress: (update) => settings.onProgress?.(update),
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
      { seconds, stage, note, local }: MapSettings<Output>,
    ) {
      const base = context.random.seed();
      const seeds = inputs.map((_, index) => `${base}/${index}`);
      let done = 0;
      const onDone = (outcome?: TaskOutcome): void => {
        const noted = outcome && note && { note: note(outcome.output as Output) };
        if (stage) context.progress({ stage, done: ++done, total: inputs.length, ...noted });
      };
      if (stage) context.progress({ stage, done, total: inputs.length });

      const job = { task: task.name, shared, inputs, seeds, seconds, deadline };
      const outcomes =
        !local && runner?.accepts(job)
          ? await runner.run(job, signal, onDone)
          : await withWorkspace(async (workspace) => {
              const run = task.prepare(shared, workspace);
              const results: TaskOutcome[] = [];
              for (const [index, input] of inputs.entries()) {
                results.push(
                  await runOne(run, input, {
                    seed: seeds[index],
                    signal,
                    deadline,
                    runner: local ? undefined : runner,
                  }),
                );
                onDone(results[index]);
              }
              return results;
            });
      for (const outcome of outcomes) for (const warning of outcome.warnings) context.warn(warning);
      return outcomes.map((outcome) => outcome.output as Output);
    },
  };
  return context;
}

/** Runs one input of a prepared task in a context of its own. Every runner goes through this. */
export async function runOne<Input>(
  run: (input: Input, context: Context) => unknown,
  input: Input,
  settings: ContextSettings,
): Promise<TaskOutcome> {
  const warnings = new Set<string>();
  const context = createContext({ ...settings, onWarning: (message) => warnings.add(message) });
  await context.checkpoint();
  const output = await run(input, context);
  return { output, warnings: [...warnings] };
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
