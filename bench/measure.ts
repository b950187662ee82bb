/** Runs one case in this process, which is its own, so that the peak memory is the case's. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTable } from '#src/table/read/read-table.node.ts';
import type { Bench, KnownTable, Outcome } from './case.ts';
import { loadCases } from './catalogue.ts';

export interface Request {
  readonly name: string;
  readonly data: string;
  readonly threads: number;
  readonly repeats?: number;
}

export interface Measurement extends Outcome {
  /** Means over the timed repeats. */
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly repeats: number;
  readonly peakMegabytes: number;
}

export type Answer = { readonly measurement: Measurement } | { readonly skipped: string };

class Skip extends Error {}

async function measureCase(request: Request): Promise<Answer> {
  const chosen = (await loadCases()).find(({ name }) => name === request.name);
  if (!chosen) throw new Error(`No case is called ${request.name}.`);
  const total = { seconds: 0, cpuSeconds: 0, repeats: 0 };
  const bench: Bench = {
    threads: request.threads,
    measure,
    async time(work) {
      const { result, seconds, cpuSeconds } = await measure(work);
      total.seconds += seconds;
      total.cpuSeconds += cpuSeconds;
      total.repeats++;
      return result;
    },
    path(relative) {
      const path = join(request.data, relative);
      return existsSync(path) ? path : bench.skip(`${relative} is not in the data folder; name the folder with --data`);
    },
    tables: (set) => readKnownTables(bench.path(set), request.repeats),
    repeats: (usual) => Math.min(usual, request.repeats ?? usual),
    skip(reason) {
      throw new Skip(reason);
    },
  };
  try {
    const outcome = await chosen.run(bench);
    const each = Math.max(1, total.repeats);
    const peakMegabytes = outcome.peakMegabytes ?? process.resourceUsage().maxRSS / 1024;
    return {
      measurement: {
        ...outcome,
        seconds: total.seconds / each,
        cpuSeconds: total.cpuSeconds / each,
        repeats: total.repeats,
        peakMegabytes,
      },
    };
  } catch (error) {
    if (error instanceof Skip) return { skipped: error.message };
    throw error;
  }
}

async function measure<Result>(
  work: () => Result | Promise<Result>,
): Promise<{ result: Result; seconds: number; cpuSeconds: number }> {
  const [started, before] = [performance.now(), cpuSecondsSoFar()];
  const result = await work();
  return { result, seconds: (performance.now() - started) / 1000, cpuSeconds: cpuSecondsSoFar() - before };
}

/** This process and its threads and, on Linux, the child processes that have ended. */
function cpuSecondsSoFar(): number {
  const { user, system } = process.cpuUsage();
  const fields = existsSync('/proc/self/stat')
    ? readFileSync('/proc/self/stat', 'utf8')
        .replace(/^.*\) /s, '')
        .split(' ')
    : [];
  return (user + system) / 1e6 + (Number(fields[13] ?? 0) + Number(fields[14] ?? 0)) / 100;
}

async function readKnownTables(folder: string, limit?: number): Promise<KnownTable[]> {
  const files = readdirSync(folder).filter((file) => /^data.*\.csv$/.test(file));
  const known: KnownTable[] = [];
  for (const file of files.sort().slice(0, limit)) {
    const table = await readTable(join(folder, file));
    const lines = readFileSync(join(folder, file.replace('data', 'truth')), 'utf8')
      .trim()
      .split(/\r?\n/)
      .slice(1);
    const edges = lines.map((line) => line.split(',')).map(([from, to]) => ({ from, to, directed: true }));
    known.push({ table, truth: { nodes: table.columns.map(({ name }) => name), edges } });
  }
  return known;
}

const answer = await measureCase(JSON.parse(process.argv[2]) as Request);
process.send?.(answer, () => process.exit());
