/** The default's CPU time beside that of release 0.1.0, each as a command on one thread. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '#app/index.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Bench, Case } from '../case.ts';
import { csvLines, runCommand, withFile } from '../command.ts';

/** A checkout of that release, built. */
const RELEASE = process.env.ESPALIER_RELEASE;
const SUITE = ['gauss-50', 'nongauss-30', 'mixed-20', 'gp-10-dense', 'gp-20-sparse', 'pnl-10-dense'];

/** Nothing if the release refuses the file. */
async function timeBoth(bench: Bench, file: string): Promise<{ before: number; now: number } | undefined> {
  const cli = join(RELEASE ?? bench.skip('ESPALIER_RELEASE names no build of release 0.1.0'), 'dist/cli.js');
  const args = ['discover', file, '--threads', '1', '--json'];
  const before = await bench.measure(() => runCommand(args, [], cli).catch(() => undefined));
  if (!before.result) return undefined;
  const now = await bench.measure(() => bench.time(() => runCommand(args)));
  return { before: before.cpuSeconds, now: now.cpuSeconds };
}

const speedUp = (times: readonly { before: number; now: number }[]): number =>
  sum(times.map(({ before }) => before)) / sum(times.map(({ now }) => now));

export const cases: Case[] = [
  {
    name: 'speed/real',
    setting: '`auto` beside release 0.1.0, on the real tables which that release takes',
    target: '4 times as fast in all, and 10 times on `adult`',
    slow: true,
    async run(bench) {
      const times = [];
      for (const name of readdirSync(bench.path('real'))) {
        const file = join(bench.path('real'), name, 'data.csv');
        const pair = existsSync(file) && (await timeBoth(bench, file));
        if (pair) times.push({ name, ...pair });
      }
      const [all, adult] = [speedUp(times), speedUp(times.filter(({ name }) => name === 'adult'))];
      const total = sum(times.map(({ now }) => now));
      const figures = { tables: times.length, 'CPU s in all': total, 'times as fast': all, 'on adult': adult };
      return { figures, met: all >= 4 && adult >= 10 };
    },
  },
  {
    name: 'speed/suite',
    setting:
      '`auto` beside release 0.1.0: times as fast on the first two tables of each set, and on 25 mixed variables with 5000 rows',
    target: '3 times as fast on each',
    slow: true,
    async run(bench) {
      const figures: Record<string, number> = {};
      for (const set of SUITE) {
        const times = [];
        for (const file of ['data-01.csv', 'data-02.csv'])
          times.push(await timeBoth(bench, bench.path(`suite/${set}/${file}`)));
        figures[set] = speedUp(times.filter((pair) => !!pair));
      }
      const mixed = { mechanism: 'mixed', weights: [0.25, 1], noiseVariance: [0.4, 0.8] } as const;
      const { header, body } = csvLines(simulate({ ...mixed, variables: 25, rows: 5000, standardise: true }).table);
      const pair = await withFile('data.csv', [header, body], (file) => timeBoth(bench, file));
      figures['25 mixed'] = speedUp(pair ? [pair] : []);
      return { figures, met: Object.values(figures).every((ratio) => ratio >= 3) };
    },
  },
];
