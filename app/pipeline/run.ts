/** The frame around every call: one context, its threads, its progress, and the warnings that it gathers. */
import { type Context, createContext } from '#src/method/context.ts';
import { type RunProgress, type StageProgress, trackProgress } from '#src/method/progress.ts';
import type { EngineName } from '#src/numeric/engine.ts';
import { PreparedTasks } from '#src/parallel/prepared-tasks.ts';
import { explainRefusal } from '#src/reservation.ts';
import { byGravity } from '#src/table/findings.ts';
import { withResources } from '../platform.node.ts';
import type { RunSettings } from './settings.ts';

export interface Run {
  readonly context: Context;
  /** So far, each once, the gravest first. */
  warnings(): string[];
  /** `native` once a product has gone to that engine. */
  engine(): EngineName;
}

export async function withRun<Result>(settings: RunSettings, work: (run: Run) => Promise<Result>): Promise<Result> {
  const { seed = 0, signal, timeLimit } = settings;
  const warnings = new Set<string>();
  const onWarning = (message: string): void => {
    if (!warnings.has(message)) settings.onWarning?.(message);
    warnings.add(message);
  };
  const track = trackProgress();
  let latest: RunProgress | undefined;
  const onProgress = (update: StageProgress): void => {
    latest = track(update);
    settings.onProgress?.(latest);
  };
  return withResources(settings, async (runner, engine) => {
    const prepared = new PreparedTasks();
    const context = createContext({
      seed,
      signal,
      onProgress: settings.onProgress && onProgress,
      onWarning,
      deadline: deadlineAfter(timeLimit),
      runner,
      prepared,
    });
    try {
      await context.checkpoint();
      const result = await work({
        context,
        warnings: () => byGravity(warnings),
        engine: () => (engine.wasNative ? 'native' : 'wasm'),
      });
      if (latest) settings.onProgress?.({ ...track(latest), share: 1, secondsLeft: 0 });
      return result;
    } catch (error) {
      throw explainRefusal(error);
    } finally {
      prepared.release();
    }
  });
}

export function deadlineAfter(seconds: number | undefined): number | undefined {
  return seconds === undefined ? undefined : Date.now() + 1000 * seconds;
}
