/** The frame around every call: one context, its threads, and the warnings that it gathers. */
import { type Context, createContext } from '#src/method/context.ts';
import type { EngineName } from '#src/numeric/engine.ts';
import { withResources } from '../platform.node.ts';
import type { RunSettings } from './settings.ts';

export interface Run {
  readonly context: Context;
  /** So far, each once. */
  warnings(): string[];
  /** `native` once a product has gone to that engine. */
  engine(): EngineName;
}

export async function withRun<Result>(settings: RunSettings, work: (run: Run) => Promise<Result>): Promise<Result> {
  const { seed = 0, signal, onProgress, timeLimit } = settings;
  const warnings = new Set<string>();
  const onWarning = (message: string): void => {
    if (!warnings.has(message)) settings.onWarning?.(message);
    warnings.add(message);
  };
  return withResources(settings, async (runner, engine) => {
    const context = createContext({ seed, signal, onProgress, onWarning, deadline: deadlineAfter(timeLimit), runner });
    await context.checkpoint();
    return work({ context, warnings: () => [...warnings], engine: () => (engine.wasNative ? 'native' : 'wasm') });
  });
}

export function deadlineAfter(seconds: number | undefined): number | undefined {
  return seconds === undefined ? undefined : Date.now() + 1000 * seconds;
}
