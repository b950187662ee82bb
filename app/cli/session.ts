/** A command's dealings with the terminal: results on standard output; notes, warnings and progress on standard error. */
import { EspalierError } from '#src/errors.ts';
import type { RunProgress } from '#src/method/progress.ts';
import { warningsWithFlags, withFlags } from './flag-wording.ts';
import { HeldWarnings } from './held-warnings.ts';
import { ProgressBar } from './progress-bar.ts';
import { printable } from './text.ts';

export interface Session {
  /** Spread these into the library's settings. */
  readonly hooks: {
    readonly signal: AbortSignal;
    onProgress(progress: RunProgress): void;
    onWarning(message: string): void;
  };
  /** A line on standard error, unless the user asked for quiet. */
  note(message: string): void;
  print(lines: readonly string[]): void;
  printJson(value: unknown): void;
}

/** After Ctrl-C, how long the work has to stop by itself. */
const GRACE_MS = 1500;

/** Runs a command's work. Ctrl-C cancels it. */
export async function withSession(
  flags: { readonly quiet?: boolean },
  work: (session: Session) => Promise<void>,
): Promise<void> {
  const controller = new AbortController();
  const bar = new ProgressBar(!flags.quiet && process.stderr.isTTY);
  const interrupt = (): void => {
    controller.abort();
    setTimeout(() => {
      bar.stop();
      throw new EspalierError('cancelled', 'The run was cancelled.');
    }, GRACE_MS).unref();
  };
  const tell = (text: string): void => {
    bar.clear();
    if (!flags.quiet) process.stderr.write(`${text}\n`);
  };
  const warnings = new HeldWarnings(tell, process.stderr.columns);
  const note = (message: string): void => {
    warnings.flush();
    tell(printable(message));
  };
  const print = (lines: readonly string[]): void => {
    warnings.flush();
    bar.stop();
    process.stdout.write(`${lines.join('\n')}\n`);
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    await work({
      hooks: {
        signal: controller.signal,
        onProgress: (progress) => bar.update(progress),
        onWarning: (message) => warnings.add(withFlags(message)),
      },
      note,
      print,
      printJson: (value) => print([JSON.stringify(warningsWithFlags(value), undefined, 2)]),
    });
  } finally {
    warnings.flush();
    bar.stop();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
