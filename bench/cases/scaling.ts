import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { discover, evaluate, type Graph, prune, type SimulateSettings, simulate } from '#app/index.ts';
import { median } from '#src/numeric/statistics.ts';
import type { Table } from '#src/table/table.ts';
import type { Case } from '../case.ts';
import { CLI, csvLines, runCommand } from '../command.ts';

const LEAST_SPEED_UP = 1.7;

function twoThreads(
  name: string,
  setting: string,
  data: SimulateSettings,
  work: (table: Table, order: readonly string[], threads: number) => Promise<Graph>,
): Case {
  return {
    name: `threads/${name}`,
    setting,
    target: `two threads give ${LEAST_SPEED_UP} times the speed of one`,
    async run(bench) {
      const { table, truth } = simulate(data);

      const two = await bench.measure(() => bench.time(() => work(table, truth.order, 2)));
      const one = await bench.measure(() => work(table, truth.order, 1));
      if (JSON.stringify(one.result) !== JSON.stringify(two.result)) throw new Error('The threads changed the result.');
      return { figures: { 'speed-up': one.seconds / two.seconds }, met: one.seconds / two.seconds >= LEAST_SPEED_UP };
    },
  };
}

function tenfoldRows(name: string, mechanism: SimulateSettings['mechanism'], flags: readonly string[]): Case {
  return {
    name: `rows/${name}`,
    setting: `\`${['discover', ...flags].join(' ')}\`, 12 ${mechanism} variables, 100,000 rows against 10,000, from a file. The method takes a sample of so long a table`,
    target: 'at most ten times the time and memory',
    async run(bench) {
      const folder = mkdtempSync(join(tmpdir(), 'espalier-'));
      const run = (rows: number) => {
        const { header, body } = csvLines(simulate({ variables: 12, edges: 18, rows, mechanism }).table);
        writeFileSync(join(folder, 'data.csv'), header + body);
        const work = () =>
          runCommand(['discover', join(folder, 'data.csv'), '--threads', `${bench.threads}`, ...flags]);
        return bench.measure(rows > 10_000 ? () => bench.time(work) : work);
      };
      try {
        const [few, many] = [await run(10_000), await run(100_000)];
        const { peakMegabytes } = many.result;
        const [time, memory] = [many.seconds / few.seconds, peakMegabytes / few.result.peakMegabytes];
        return { figures: { 'time ×': time, 'memory ×': memory }, met: time <= 10 && memory <= 10, peakMegabytes };
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}

export const cases: Case[] = [
  {
    name: 'command/help',
    setting: '`espalier --help`, the median of 15',
    target: 'under 150 ms',
    async run(bench) {
      const times = [];
      while (times.length < 15)
        times.push(
          (await bench.measure(() => bench.time(() => execFileSync(process.execPath, [CLI, '--help'])))).seconds,
        );
      return {
        figures: { ms: 1000 * median(times) },
        met: median(times) < 0.15,
        peakMegabytes: (await runCommand(['--help'])).peakMegabytes,
      };
    },
  },
  twoThreads(
    'auto',
    '`auto`, 40 variables, half nonlinear, 5000 rows',
    { variables: 40, rows: 5000, mechanism: 'mixed', noiseVariance: [0.4, 0.8], weights: [0.25, 1] },
    (table, _, threads) => discover(table, { threads }),
  ),
  twoThreads(
    'cam',
    '`cam`, 500 variables, 10,000 rows',
    { variables: 500, rows: 10_000, mechanism: 'gp' },
    (table, order, threads) => prune(table, order, { prune: 'cam', threads }),
  ),
  twoThreads('pep', '`pep`, 80 variables, 1000 rows', { variables: 80, mechanism: 'gp' }, (table, order, threads) =>
    prune(table, order, { prune: 'pep', threads }),
  ),
  twoThreads(
    'restarts',
    '`order-search`, 100 variables, 400 edges, 100 restarts',
    { variables: 100, edges: 400, weights: [0.25, 1] },
    (table, _, threads) => discover(table, { method: 'order-search', options: { restarts: 100 }, threads }),
  ),
  twoThreads(
    'bootstrap',
    '`order-search`, 30 variables, 200 bootstrap runs',
    { variables: 30, weights: [0.25, 1] },
    (table, _, threads) => discover(table, { method: 'order-search', bootstrap: 200, threads }),
  ),
  {
    name: 'threads/small',
    setting: '`espalier discover`, 8 nonlinear variables, 500 rows, the median of 7 in turn',
    target: 'no slower with two threads, within a tenth',
    async run(bench) {
      const { header, body } = csvLines(simulate({ variables: 8, rows: 500, mechanism: 'gp' }).table);
      const run = (threads: number) => runCommand(['discover', '-', '--threads', `${threads}`], [header + body]);
      const [one, two]: number[][] = [[], []];
      while (one.length < 7) {
        one.push((await bench.measure(() => run(1))).seconds);
        two.push((await bench.measure(() => bench.time(() => run(2)))).seconds);
      }
      const speedUp = median(one) / median(two);
      return { figures: { 'speed-up': speedUp }, met: speedUp >= 0.9, peakMegabytes: (await run(2)).peakMegabytes };
    },
  },
  tenfoldRows('auto-linear', 'linear', []),
  tenfoldRows('auto-nonlinear', 'gp', []),
  tenfoldRows('diffan', 'gp', ['--method', 'diffan']),
  tenfoldRows('score', 'gp', ['--method', 'score']),
  {
    name: 'rows/streamed',
    setting: '`order-search` on 10,000,000 rows of 20 variables, as CSV on standard input: 100,000 rows, 100 times',
    target: 'under 500 MB',
    async run(bench) {
      const { table, truth } = simulate({ variables: 20, rows: 100_000, weights: [0.25, 1] });
      const { header, body } = csvLines(table);
      const input = [header, ...new Array<Buffer>(100).fill(Buffer.from(body))];
      // Each row comes a hundred times, so an edge's price is raised to match.
      const args = ['discover', '-', '--method', 'order-search', '--set', 'penalty=200', '--json'];
      const { stdout, peakMegabytes } = await bench.time(() => runCommand(args, input));
      const graph = JSON.parse(stdout) as Graph;
      return {
        figures: { rows: graph.rows, 'CPDAG SHD': evaluate(graph, truth).cpdagShd },
        met: peakMegabytes < 500,
        peakMegabytes,
      };
    },
  },
];
