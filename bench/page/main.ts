/** `npm run bench:page`: puts saved results into docs/benchmarks.md, keeps the rows that were not rerun, and redraws the plot. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadCases } from '../catalogue.ts';
import type { Recorded } from '../record.ts';
import { type Panel, plot } from './plot.ts';
import { type Measured, readTables, toMeasured, writeTables } from './tables.ts';

const PAGE = new URL('../../docs/benchmarks.md', import.meta.url);
const PLOT = new URL('../../docs/images/accuracy-and-time.svg', import.meta.url);
const PLOTTED = ['nongauss-30', 'mixed-20', 'gp-10-dense', 'gp-20-sparse'];

/** Whole methods only: a pruner's cases are given the true order. */
const SHOWN = ['auto', 'order-search', 'direct-lingam', 'dagma', 'drbo', 'score+cam', 'diffan+cam'];

/** Our points are the cases called `method/set`; the others' are in the page's own table of them. */
function panelOf(set: string, page: string, measured: ReadonlyMap<string, Measured>): Panel {
  const ours = [...measured].flatMap(([name, { result, cpuSeconds }]) => {
    const errors = /^SHD ([\d.]+)/.exec(result)?.[1];
    const [label, where] = name.split('/');
    return errors && where === set && SHOWN.includes(label)
      ? [{ label, errors: Number(errors), cpuSeconds: Number(cpuSeconds), ours: true }]
      : [];
  });
  const rowOf = (first: string): string[] =>
    (page.split('\n').find((line) => line.startsWith(`| ${first} `)) ?? '')
      .split('|')
      .slice(2, -1)
      .map((cell) => cell.trim());
  const [[, ...tools], [empty, ...cells]] = [rowOf('Set'), rowOf(`\`${set}\``)];
  const theirs = cells.flatMap((cell, k) => {
    const [, errors, seconds] = /^([\d.]+) in ([\d.]+) s/.exec(cell) ?? [];
    return errors ? [{ label: tools[k], errors: Number(errors), cpuSeconds: Number(seconds), ours: false }] : [];
  });
  return { title: set, empty: Number(empty), points: [...ours, ...theirs] };
}

const old = readFileSync(PAGE, 'utf8');
const measured = readTables(old);
for (const folder of process.argv.slice(2)) {
  for (const file of readdirSync(folder)) {
    const record = JSON.parse(readFileSync(join(folder, file), 'utf8')) as Recorded;
    measured.set(record.name, toMeasured(record));
  }
}
const page = writeTables(old, await loadCases(), measured);
writeFileSync(PAGE, page);
writeFileSync(PLOT, plot(PLOTTED.map((set) => panelOf(set, page, readTables(page)))));
