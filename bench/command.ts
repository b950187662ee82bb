/** Runs the built command as a user would. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { range } from '#src/numeric/matrix.ts';
import type { Table } from '#src/table/table.ts';

export const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

export async function runCommand(
  args: readonly string[],
  input: Iterable<string | Uint8Array> = [],
  cli = CLI,
): Promise<{ stdout: string; peakMegabytes: number }> {
  const child = spawn(process.execPath, ['--import', REPORT_PEAK, cli, ...args]);
  Readable.from(input, { objectMode: false }).pipe(child.stdin);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (code !== 0) throw new Error(stderr);
  return { stdout, peakMegabytes: Number(stderr.trim().split('\n').at(-1)) / 1024 };
}

export function csvLines({ columns, rows }: Table): { header: string; body: string } {
  const lines = range(rows).map((row) => `${columns.map(({ values }) => values[row].toPrecision(7)).join(',')}\n`);
  return { header: `${columns.map(({ name }) => name).join(',')}\n`, body: lines.join('') };
}

/** Gives `work` the path of a temporary file. */
export async function withFile<Result>(
  name: string,
  content: Iterable<string | Uint8Array>,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'espalier-'));
  try {
    await writeFile(join(folder, name), content);
    return await work(join(folder, name));
  } finally {
    await rm(folder, { recursive: true });
  }
}
