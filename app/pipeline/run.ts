/** The frame around every call: one context, its threads, and the warnings that it gathers. */
import { type Context, createContext } from '../../src/method/context.ts';
import { openRunner } from '../platform.node.ts';
import type { RunSettings } from './settings.ts';

export interface Run {
  readonly context: Context;
  /** A context with its own random stream, so that one stage's draws do not shift another's. */
  stream(name: string): Context;
  /** So far, each once. */
  warnings(): string[];
}

export async function withRun<Result>(settings: RunSettings, work: (run: Run) => Promise<Result>): Promise<Result> {
  const { seed = 0, signal, onProgress, timeLimit } = settings;
  const warnings = new Set<string>();
  const onWarning = (message: string): void => {
    if (!warnings.has(message)) settings.onWarning?.(message);
    warnings.add(message);
  };
  const deadline = timeLimit === undefined ? undefined : Date.now() + 1000 * timeLimit;
  const runner = await openRunner(settings);
  const shared = { signal, onProgress, onWarning, deadline, runner };
  try {
    const context = createContext({ ...shared, seed });
    await context.checkpoint();
    return await work({
      context,
      stream: (name) => createContext({ ...shared, seed: `${seed}/${name}` }),
      warnings: () => [...warnings],
    });
  } finally {
    await runner?.close();
  }
}
