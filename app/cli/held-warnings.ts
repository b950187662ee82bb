/** Warnings as people read them: together, the gravest first, and broken only between words. */
import { byGravity } from '#src/table/findings.ts';
import { printable } from './text.ts';

const PREFIX = 'warning: ';
/** The input check gives all its warnings within this time, and a long search need not be waited for to see them. */
const HOLD_MS = 1000;
/** Longer lines are hard to follow, however wide the terminal. */
const WIDEST = 120;
/** A word, with any quoted text in it whole, and a flag together with its value. */
const WORD = /(?:--[a-z-]+ (?="|\S*[=\d]))?(?:"(?:\\.|[^"\\])*"|\S)+/g;

export class HeldWarnings {
  private held: string[] = [];
  private timer?: NodeJS.Timeout;
  private readonly write: (text: string) => void;
  private readonly width?: number;

  /** Without a `width`, as in a pipe or a log, each warning stays on one line. */
  constructor(write: (text: string) => void, width?: number) {
    this.write = write;
    this.width = width;
  }

  add(message: string): void {
    this.held.push(message);
    this.timer ??= setTimeout(() => this.flush(), HOLD_MS).unref();
  }

  /** Call before anything else is printed. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const message of byGravity(this.held.splice(0))) this.write(wrapWarning(printable(message), this.width));
  }
}

function wrapWarning(message: string, width?: number): string {
  if (!width) return PREFIX + message;
  const room = Math.min(width - 1, WIDEST) - PREFIX.length;
  const lines: string[] = [];
  for (const word of message.match(WORD) ?? []) {
    if (lines.length > 0 && lines[lines.length - 1].length + 1 + word.length <= room)
      lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return PREFIX + lines.join(`\n${' '.repeat(PREFIX.length)}`);
}
