import { readFile } from 'node:fs/promises';
import type { Table } from '../table.ts';
import { toTable } from './from-memory.ts';
import type { ReadOptions } from './options.ts';

/** Reads plain comma-separated text. */
export async function readTable(path: string, _options: ReadOptions = {}): Promise<Table> {
  const [names, ...rows] = (await readFile(path, 'utf8'))
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return toTable(Object.fromEntries(names.map((name, j) => [name, rows.map((row) => row[j])])));
}
