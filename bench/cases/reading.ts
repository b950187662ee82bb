/** Reading a large file: its time, and its memory beside that of the numbers. */
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { readTable } from '#src/table/read/read-table.node.ts';
import type { Case } from '../case.ts';

const ROWS = 1_000_000;
const COLUMNS = 50;
/** The file repeats these rows, because writing numbers takes far longer than reading them. */
const DISTINCT_ROWS = 10_000;
const TARGET_SECONDS = 15;

function writeCsv(path: string, spell: (value: number) => string): void {
  const random = new Random(1);
  const line = (cell: (column: number) => string): string => `${range(COLUMNS).map(cell).join(',')}\n`;
  const block = Buffer.from(
    range(DISTINCT_ROWS)
      .map(() => line(() => spell(random.normal())))
      .join(''),
  );
  const file = openSync(path, 'w');
  writeSync(
    file,
    line((column) => `x${column + 1}`),
  );
  for (let row = 0; row < ROWS; row += DISTINCT_ROWS) writeSync(file, block);
  closeSync(file);
}

function readingCase(name: string, digits: string, spell: (value: number) => string): Case {
  return {
    name: `reading/${name}`,
    setting: `CSV of 1,000,000 rows and 50 columns, ${digits}`,
    target: `about ${TARGET_SECONDS} s, in under twice the memory of the numbers`,
    async run(bench) {
      const folder = mkdtempSync(join(tmpdir(), 'espalier-'));
      try {
        const path = join(folder, 'data.csv');
        writeCsv(path, spell);
        const { result: table, cpuSeconds } = await bench.measure(() => bench.time(() => readTable(path)));
        const numbers = table.rows * table.columns.length * Float64Array.BYTES_PER_ELEMENT;
        const memory = (process.resourceUsage().maxRSS * 1024) / numbers;
        return {
          figures: { 'file MB': Math.round(statSync(path).size / 1e6), 'peak memory / numbers': memory },
          met: table.rows === ROWS && memory < 2 && cpuSeconds < TARGET_SECONDS,
        };
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}

export const cases: Case[] = [
  readingCase('csv-6-decimals', 'with 6 decimals', (value) => value.toFixed(6)),
  readingCase('csv-17-digits', 'with all 17 digits, as pandas writes them', String),
];
