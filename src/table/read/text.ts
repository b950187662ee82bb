/** Delimited text, read as a stream. */
import { EspalierError, setting } from '#src/errors.ts';
import { count } from '#src/wording.ts';
import type { Table } from '../table.ts';
import { detectDelimiter, sampleRecords } from './delimiter.ts';
import { Grid } from './grid.ts';
import { checkBytes, checkCells, MOST_ROW_CHARACTERS } from './limits.ts';
import { DELIMITERS, type ReadOptions, statedDelimiter } from './options.ts';
import { Splitter } from './splitter.ts';
import { SAMPLE_ROWS } from './table-builder.ts';

export interface TextStream {
  /** Enough of the text to show its layout, or all of it. */
  readonly start: string;
  readonly rest: AsyncIterable<string>;
  readonly isWhole: boolean;
  /** An estimate, when the source has a size. */
  readonly characters?: number;
  /** Known for certain only at the end. */
  describeEncoding(): string[];
}

const SAMPLE_CELLS = 100_000;
/** The first rows foretell the number of rows only roughly. */
const SLACK = 1.25;
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*(?=[\r\n])/i;

export async function* readDelimited(
  stream: TextStream,
  options: ReadOptions,
  blockCells: number,
): AsyncGenerator<Table> {
  const skip = options.skip ?? bangLines(stream.start);
  const whole = withoutLines(stream.isWhole ? `${stream.start}\r\n` : stream.start, skip);
  const start = whole.replace(SEPARATOR_LINE, '');
  const delimiter = statedDelimiter(options) ?? SEPARATOR_LINE.exec(whole)?.[1] ?? detectDelimiter(start);
  const splitter = new Splitter(delimiter, skip + 1);
  splitter.feed(start);
  const sample = sampleRecords(start, delimiter, skip + 1, SAMPLE_ROWS, SAMPLE_CELLS);
  if (sample.length === 0) {
    while (splitter.next());
    refuseLongRow(splitter);
    splitter.refuseOpenQuote();
  }
  const grid = new Grid(sample, options, delimiter);
  const { builder } = grid;
  const name = [...DELIMITERS].find(([, character]) => character === delimiter)?.[0];
  const format = delimiter === ',' ? 'CSV' : `${name ?? JSON.stringify(delimiter)}-separated text`;
  const take = (): Table => grid.take([format, ...stream.describeEncoding()]);
  const addRecords = (): void => {
    while (splitter.next()) grid.addFrom(splitter);
    refuseLongRow(splitter);
  };

  addRecords();
  const blockRows = blockCells / Math.max(1, builder.width);
  if (stream.characters && !stream.isWhole) {
    const rows = Math.min(blockRows, (builder.rows * stream.characters) / (start.length - splitter.pending));
    checkCells((rows * builder.width) / SLACK);
    builder.reserve(Math.ceil(rows * SLACK));
  }
  for await (const text of stream.rest) {
    // A block ends only when more text has come, so that the last is seldom empty.
    if (builder.rows >= blockRows && text.trim() !== '') {
      yield take();
      builder.reserve(Math.ceil(blockRows * SLACK));
    }
    splitter.feed(text);
    addRecords();
  }
  splitter.feedEnd();
  addRecords();
  splitter.refuseOpenQuote();
  grid.finish();
  yield take();
}

/** The lines that are not blank, in batches. `what` is a line's name in the error for one that is too long. */
export async function* linesOf(stream: TextStream, what: string): AsyncGenerator<{ text: string; line: number }[]> {
  let line = 0;
  let pending = '';
  const split = (piece: string) => {
    const texts = (pending + piece).split(/\r\n|\r(?!$)|\n/);
    pending = texts.pop() ?? '';
    checkBytes(pending.length, MOST_ROW_CHARACTERS, what);
    return texts.map((text) => ({ text, line: ++line })).filter(({ text }) => text.trim() !== '');
  };
  yield split(stream.start);
  for await (const piece of stream.rest) yield split(piece);
  yield split('\n');
}

/** How many lines at the top describe the table after a `!`, as in GEO's series matrices. One alone may be the header. */
function bangLines(text: string): number {
  const top = /^(?:"?!.*(?:\r\n?|\n)+){2,}/.exec(text)?.[0] ?? '';
  return top.split(/\r\n?|\n/).length - 1;
}

function withoutLines(text: string, lines: number): string {
  const lineBreak = /\r\n?|\n/g;
  for (let line = 0; line < lines; line++) {
    if (!lineBreak.test(text))
      throw new EspalierError('bad-option', `${setting('read.skip', lines)} leaves no table. Skip fewer lines.`);
  }
  return text.slice(lineBreak.lastIndex);
}

function refuseLongRow(splitter: Splitter): void {
  if (splitter.pending <= MOST_ROW_CHARACTERS) return;
  throw new EspalierError(
    'too-large',
    `${splitter.line === 0 ? 'The first row' : `The row after line ${splitter.line}`} runs past the limit of ${count(MOST_ROW_CHARACTERS, 'character')}. Look for a quotation mark that is never closed.`,
  );
}
