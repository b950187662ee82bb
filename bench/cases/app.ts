import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Page } from 'playwright-core';
import { simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { median } from '#src/numeric/statistics.ts';
import type { Case } from '../case.ts';
import { runCommand } from '../command.ts';

const CHROMIUM = process.env.CHROMIUM ?? '/usr/bin/chromium';
const MOST_SECONDS = 2;
const LONGEST_FREEZE_MS = 100;

interface Timing {
  readonly firstSeconds: number;
  readonly freezeMs: number;
}

/** Runs in the page, from the choice of a file to the end of the search. A freeze is the wait between a timer's ticks. */
const WATCH = `new Promise((resolve) => addEventListener('change', () => {
  const started = performance.now();
  let [last, freezeMs, firstSeconds] = [started, 0];
  const timer = setInterval(() => {
    const now = performance.now();
    [last, freezeMs] = [now, Math.max(freezeMs, now - last)];
    if (document.querySelector('#picture .edge')) firstSeconds ??= (now - started) / 1000;
    if (!document.querySelector('[data-status=done] .key li')) return;
    clearInterval(timer);
    resolve({ firstSeconds, freezeMs });
  }, 4);
}, { capture: true, once: true }))`;

async function searchIn(page: Page, folder: string): Promise<Timing> {
  await page.goto(pathToFileURL(join(folder, 'app.html')).href);
  const watched = page.evaluate<Timing>(WATCH);
  await page.setInputFiles('input[type=file]', join(folder, 'data.csv'));
  return watched;
}

export const cases: Case[] = [
  {
    name: 'app/first-graph',
    setting: 'the app in Chromium, from disk; 20 nonlinear variables, 2000 rows',
    target: `a first graph within about ${MOST_SECONDS} s, and no freeze of over ${LONGEST_FREEZE_MS} ms during the search`,
    async run(bench) {
      if (!existsSync(CHROMIUM)) bench.skip('Chromium is not installed.');
      const folder = mkdtempSync(join(tmpdir(), 'espalier-'));
      const browser = await chromium.launch({ executablePath: CHROMIUM });
      try {
        execFileSync(process.execPath, ['-e', "import('./scripts/build-app.mjs').then((built) => built.buildApp())"]);
        await runCommand(['app', '--out', join(folder, 'app.html')]);
        const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
        const timings: Timing[] = [];
        for (const seed of range(bench.repeats(3))) {
          const { columns, rows } = simulate({
            variables: 20,
            edges: 30,
            rows: 2000,
            mechanism: 'gp-additive',
            seed,
          }).table;
          const lines = [
            columns.map(({ name }) => name),
            ...range(rows).map((row) => columns.map(({ values }) => values[row])),
          ];
          writeFileSync(join(folder, 'data.csv'), lines.join('\n'));
          timings.push(await bench.time(() => searchIn(page, folder)));
        }
        const first = median(timings.map(({ firstSeconds }) => firstSeconds));
        const freeze = Math.max(...timings.map(({ freezeMs }) => freezeMs));
        return {
          figures: { 'first graph, s': first, 'longest freeze, ms': freeze },
          met: first <= MOST_SECONDS && freeze <= LONGEST_FREEZE_MS,
        };
      } finally {
        await browser.close();
        rmSync(folder, { recursive: true });
      }
    },
  },
];
