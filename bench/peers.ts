/** Runs other tools beside ours. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Table } from '#src/table/table.ts';
import type { Bench } from './case.ts';

/** Debian's own Python is the one that sees its python3-numpy. */
const PYTHON = process.env.PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');
const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };

/** What a Python script prints as JSON, run on one core. The case is skipped without numpy. */
export function runPython<Result>(bench: Bench, script: string, input?: Uint8Array): Result {
  if (spawnSync(PYTHON, ['-c', 'import numpy']).status !== 0) bench.skip('it needs Python with numpy');
  const { status, stdout, stderr } = spawnSync(PYTHON, ['-c', script], {
    env,
    input,
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout) as Result;
}

/** What an R script that uses mgcv prints, run on one core. The case is skipped without them. */
export function runMgcv(bench: Bench, script: string, args: readonly string[]): string {
  if (spawnSync('Rscript', ['-e', 'find.package("mgcv")']).status !== 0) bench.skip('it needs R with mgcv');
  const { status, stdout, stderr } = spawnSync('Rscript', ['-', ...args], { env, input: script, encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return stdout;
}

/** Python that runs a method's authors' code, which must be on `PYTHONPATH`. */
export interface AuthorsCode {
  readonly needs: string;
  readonly imports: string;
  /** Timed. It gets the table as `x`, and sets `result` to plain data. */
  readonly work: string;
}

export function runAuthors<Result>(
  bench: Bench,
  { needs, imports, work }: AuthorsCode,
  { columns, rows }: Table,
): { result: Result; cpuSeconds: number } {
  const script = `
import json, sys, time, numpy
x = numpy.frombuffer(sys.stdin.buffer.read()).reshape(-1, ${rows}).T.copy()
answer, sys.stdout = sys.stdout, sys.stderr
try:
    ${imports}
except ImportError:
    print('null', file=answer)
    sys.exit()
started = time.process_time()
${work}
json.dump({'result': result, 'cpuSeconds': time.process_time() - started}, answer)`;
  const input = Buffer.concat(columns.map(({ values }) => new Uint8Array(values.slice().buffer)));
  return (
    runPython<{ result: Result; cpuSeconds: number } | null>(bench, script, input) ?? bench.skip(`it needs ${needs}`)
  );
}
