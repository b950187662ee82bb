/** Delimited text as records of fields. It finds where the fields lie, and makes a string only when asked. */
import { EspalierError } from '#src/errors.ts';

const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const BACKSLASH = 92;
const UNFINISHED = -1;
const NOT_QUOTED = -2;

export interface TextRecord {
  readonly cells: readonly string[];
  readonly line: number;
  readonly quoted?: readonly boolean[];
}

export class Splitter {
  text = '';
  /** Of the current record. */
  fields = 0;
  line = 0;
  /** A field's text lies between these, without its padding and quotes. */
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  private readonly quoted: boolean[] = [];
  private readonly delimiter: number;
  /** A space as the delimiter stands for any run of spaces and tabs. */
  private readonly otherDelimiter: number;
  private position = 0;
  private nextLine: number;
  private breaksInQuotes = 0;

  constructor(delimiter: string, firstLine = 1) {
    this.delimiter = delimiter.charCodeAt(0);
    this.otherDelimiter = this.delimiter === SPACE ? TAB : this.delimiter;
    this.nextLine = firstLine;
  }

  /** The number of characters that wait for the rest of their record. */
  get pending(): number {
    return this.text.length - this.position;
  }

  feed(text: string): void {
    // Joining gives a flat string, which is faster to scan than the pair that `+` makes.
    this.text = [this.text.slice(this.position), text].join('');
    this.position = 0;
  }

  /** Lets the last record end. Two characters, because a lone CR at the end may yet be half of a CRLF. */
  feedEnd(): void {
    this.feed('\r\n');
  }

  refuseOpenQuote(): void {
    if (this.pending === 0) return;
    throw new EspalierError(
      'bad-input',
      `A quotation mark on line ${this.nextLine} is never closed. Close it, or double it if it is part of the cell.`,
    );
  }

  /** Moves to the next record, if all of it has arrived. */
  next(): boolean {
    const { text, starts, ends, quoted, delimiter, otherDelimiter } = this;
    const { length } = text;
    let at = this.position;
    let fields = 0;
    let code = 0;
    this.breaksInQuotes = 0;
    do {
      at = this.afterPadding(at);
      if (at >= length) return false;
      code = text.charCodeAt(at);
      if (delimiter === SPACE && fields > 0 && isBreak(code)) break;
      const close = code === QUOTE ? this.closingQuote(at + 1) : NOT_QUOTED;
      if (close === UNFINISHED) return false;
      const start = close < 0 ? at : at + 1;
      for (at = Math.max(at, close); at < length; at++) {
        code = text.charCodeAt(at);
        if (code === delimiter || (code <= RETURN && (isBreak(code) || code === otherDelimiter))) break;
      }
      if (at >= length) return false;
      let end = close < 0 ? at : close;
      while (close < 0 && end > start && text.charCodeAt(end - 1) <= SPACE) end--;
      starts[fields] = start;
      ends[fields] = end;
      quoted[fields++] = close >= 0;
      if (!isBreak(code)) at++;
    } while (!isBreak(code));

    if (code === RETURN) {
      while (at < length && text.charCodeAt(at) === RETURN && text.startsWith('\r\n', at + 1)) at++;
      if (at + 1 >= length) return false;
      if (text.charCodeAt(at + 1) === LINE_FEED) at++;
    }
    this.position = at + 1;
    this.fields = fields;
    this.line = this.nextLine;
    this.nextLine += 1 + this.breaksInQuotes;
    return true;
  }

  cell(field: number): string {
    const cell = this.text.slice(this.starts[field], this.ends[field]);
    // R's write.table escapes a quote with a backslash.
    return this.quoted[field] && cell.includes('"') ? cell.replace(/""|\\"(?!")/g, '"') : cell;
  }

  record(): TextRecord {
    const quoted = this.quoted.slice(0, this.fields);
    return { cells: quoted.map((_, field) => this.cell(field)), line: this.line, quoted };
  }

  private afterPadding(from: number): number {
    const { text } = this;
    let at = from;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code !== SPACE && (code !== TAB || this.delimiter === TAB)) break;
    }
    return at;
  }

  /** A field such as `"Big" Joe`, whose quotes end before it does, is taken as it stands. */
  private closingQuote(from: number): number {
    const { text } = this;
    let usesBackslashes = false;
    for (let at = text.indexOf('"', from); at >= 0; at = text.indexOf('"', at + 1)) {
      const after = this.delimiter === SPACE ? at + 1 : this.afterPadding(at + 1);
      if (after >= text.length) break;
      const code = text.charCodeAt(after);
      if (code === this.delimiter || code === this.otherDelimiter || isBreak(code)) {
        this.countBreaks(from, at);
        return at;
      }
      const followsBackslash = text.charCodeAt(at - 1) === BACKSLASH;
      if (text.charCodeAt(at + 1) === QUOTE && !(followsBackslash && usesBackslashes)) at++;
      else if (followsBackslash) usesBackslashes = true;
      else return NOT_QUOTED;
    }
    return UNFINISHED;
  }

  private countBreaks(start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const code = this.text.charCodeAt(at);
      if (code === LINE_FEED || (code === RETURN && this.text.charCodeAt(at + 1) !== LINE_FEED)) this.breaksInQuotes++;
    }
  }
}

function isBreak(code: number): boolean {
  return code === LINE_FEED || code === RETURN;
}

export function isBlank({ cells }: TextRecord): boolean {
  return cells.every((cell) => cell === '');
}

/** Every record of a whole text that is not blank. */
export function splitRecords(text: string, delimiter: string): TextRecord[] {
  const splitter = new Splitter(delimiter);
  splitter.feed(text);
  splitter.feedEnd();
  const records: TextRecord[] = [];
  while (splitter.next()) records.push(splitter.record());
  splitter.refuseOpenQuote();
  return records.filter((record) => !isBlank(record));
}
