/** A command's dealings with the terminal: results on standard output; notes, warnings and progress on standard error. */
import { EspalierError } from '#src/errors.ts';
import type { Progress } from '#src/method/context.ts';
import { warningsWithFlags, withFlags } from './flag-wording.ts';
import { printable } from './text.ts';

export interface Session {
  /** Spread these into the library's settings. */
  readonly hooks: {
    readonly signal: AbortSignal;
    onProgress(progress: Progress): void;
    onWarning(message: string): void;
  };
  /** A line on standard error, unless the user asked for quiet. */
  note(message: string): void;
  print(lines: readonly string[]): void;
  printJson(value: unknown): void;
}

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
/** Quick jobs show no bar. */
const FIRST_DRAW_MS = 300;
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
      bar.clear();
      throw new EspalierError('cancelled', 'The run was cancelled.');
    }, GRACE_MS).unref();
  };
  const note = (message: string): void => {
    bar.clear();
    if (!flags.quiet) process.stderr.write(`${printable(message)}\n`);
  };
  const print = (lines: readonly string[]): void => {
    bar.clear();
    process.stdout.write(`${lines.join('\n')}\n`);
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    await work({
      hooks: {
        signal: controller.signal,
        onProgress: (progress) => bar.draw(progress),
        onWarning: (message) => note(`warning: ${withFlags(message)}`),
      },
      note,
      print,
      printJson: (value) => print([JSON.stringify(warningsWithFlags(value), undefined, 2)]),
    });
  } finally {
    bar.clear();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

class ProgressBar {
  private readonly isEnabled: boolean;
  private nextDraw = performance.now() + FIRST_DRAW_MS;
  private isShown = false;

  constructor(isEnabled: boolean) {
    this.isEnabled = isEnabled;
  }

  draw({ stage, done, total, note }: Progress): void {
    if (!this.isEnabled || performance.now() < this.nextDraw) return;
    this.nextDraw = performance.now() + REDRAW_MS;
    const share = Math.min(1, Math.max(0, done / total || 0));
    const filled = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const line = printable(`${stage} ${filled} ${Math.floor(100 * share)}% ${note ?? ''}`);
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }
}
