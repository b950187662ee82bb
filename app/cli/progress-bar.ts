/** One line on a terminal for the whole run. */
import type { RunProgress } from '#src/method/progress.ts';
import { printable } from './text.ts';

const BAR_WIDTH = 20;
const REDRAW_MS = 100;
/** Quick jobs show no bar. */
const FIRST_DRAW_MS = 300;
/** The clock goes on while a stage has nothing to report. */
const TICK_MS = 500;

export class ProgressBar {
  private readonly isEnabled: boolean;
  private nextDraw = performance.now() + FIRST_DRAW_MS;
  private latest?: { readonly progress: RunProgress; readonly at: number };
  private ticker?: NodeJS.Timeout;
  private isShown = false;

  constructor(isEnabled: boolean) {
    this.isEnabled = isEnabled;
  }

  update(progress: RunProgress): void {
    if (!this.isEnabled) return;
    if (progress.share === 1) {
      this.stop();
      return;
    }
    this.latest = { progress, at: performance.now() };
    this.ticker ??= setInterval(() => this.draw(), TICK_MS).unref();
    this.draw();
  }

  /** Makes room for a line of text. The bar comes back below it. */
  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }

  stop(): void {
    clearInterval(this.ticker);
    this.ticker = undefined;
    this.clear();
  }

  private draw(): void {
    const now = performance.now();
    if (!this.latest || now < this.nextDraw) return;
    this.nextDraw = now + REDRAW_MS;
    const line = progressLine(this.latest.progress, (now - this.latest.at) / 1000);
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.isShown = true;
  }
}

/** `████░░░░ 45%  0:12, about 0:15 left  pruning`, for an update that is `age` seconds old. */
export function progressLine({ stage, note, share, seconds, secondsLeft = 0 }: RunProgress, age = 0): string {
  const bar = '█'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
  const left = secondsLeft > age ? `, about ${clockTime(roughly(secondsLeft - age))} left` : '';
  const doing = note ? `${stage}: ${note}` : stage;
  return printable(`${bar} ${Math.floor(100 * share)}%  ${clockTime(seconds + age)}${left}  ${doing}`);
}

/** Rounded up, the more coarsely the longer it is, so that the figure does not flicker. */
function roughly(seconds: number): number {
  const step = seconds > 600 ? 60 : seconds > 120 ? 15 : seconds > 20 ? 5 : 1;
  return step * Math.ceil(seconds / step);
}

function clockTime(seconds: number): string {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const two = (value: number): string => String(value).padStart(2, '0');
  return hours > 0 ? `${hours}:${two(minutes)}:${two(rest)}` : `${minutes}:${two(rest)}`;
}
