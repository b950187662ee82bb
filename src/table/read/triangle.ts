/** A covariance matrix written as its lower triangle, with the sample size above it as Tetrad has it, or without. */
import { EspalierError } from '#src/errors.ts';
import { count } from '#src/wording.ts';
import type { Table } from '../table.ts';
import { toTable } from './from-memory.ts';
import type { ReadOptions } from './options.ts';
import { linesOf, type TextStream } from './text.ts';

const OPENING = /^\s*(?:\/covariance\s+)?(?:(\d+)[ \t,]*[\r\n]+)?(.+)[\r\n]+(.+)[\r\n]+(.+)(?:[\r\n]+(.+))?/;

/** Whether a line of names is followed by lines of one, two and three numbers. */
export function isTriangle(text: string): boolean {
  const [, , header = '', ...rows] = OPENING.exec(text) ?? [];
  const size = fieldsOf(header).length;
  const isRow = (row: string | undefined, k: number): boolean => numbersOf(row ?? '')?.length === k + 1;
  return size > 1 && !numbersOf(header) && rows.slice(0, size).every(isRow) && nonBlankLines(text) <= size + 3;
}

export async function readTriangle(stream: TextStream, options: ReadOptions): Promise<Table> {
  const lines: { text: string; line: number }[] = [];
  for await (const some of linesOf(stream, 'a line')) lines.push(...some);
  const [, sampleSize, header] = OPENING.exec(stream.start) ?? [];
  const names = fieldsOf(header);
  const rows = lines
    .slice(lines.findIndex(({ text }) => text.trim() === header.trim()) + 1)
    .map(({ text, line }, k) => {
      const numbers = numbersOf(text);
      if (numbers?.length === k + 1) return numbers;
      throw new EspalierError(
        'bad-input',
        `Line ${line} of the covariance matrix should have ${count(k + 1, 'number')}. Correct it.`,
      );
    });
  if (rows.length !== names.length) {
    throw new EspalierError(
      'bad-input',
      `The covariance matrix has ${count(names.length, 'name')} but ${count(rows.length, 'row')}. Complete it.`,
    );
  }
  const square = names.map((_, i) => names.map((_name, j) => rows[Math.max(i, j)][Math.min(i, j)]));
  const stated = { ...options, header: true, rows: options.rows ?? (sampleSize ? Number(sampleSize) : undefined) };
  return toTable([names, ...square], stated, 'covariance matrix');
}

function fieldsOf(line: string): string[] {
  const fields = line.split(/[\t,;]/.test(line.trim()) ? /[\t,;]/ : /\s+/);
  return fields.map((field) => field.trim().replace(/^"(.*)"$/, '$1')).filter(Boolean);
}

function numbersOf(line: string): number[] | undefined {
  const numbers = fieldsOf(line).map(Number);
  return numbers.some(Number.isNaN) ? undefined : numbers;
}

function nonBlankLines(text: string): number {
  return text.split(/[\r\n]+/).filter((line) => line.trim() !== '').length;
}
