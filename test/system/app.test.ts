import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { beforeAll, expect, test } from 'vitest';
import { simulate } from '#app/index.ts';
import { buildApp } from '../../scripts/build-app.mjs';
import { useBrowser } from '../support/browser.ts';
import { CLI, csvOf, espalier, start } from '../support/command.ts';
import { drawColumns } from '../support/datasets.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const visit = useBrowser();
const eventually = (read) => expect.poll(read, { timeout: 120_000 });

const [A, B, C, D] = ['<img src=x onerror="document.title=1">', '</script><b>b, $HOME', "it's -> c", '__proto__'];
/** A linear Gaussian chain, whose directions the data leave open, and a column apart. */
const chain = drawColumns(300, (random) => {
  const a = random.normal();
  const b = a + 0.7 * random.normal();
  return { a, b, c: -2 * b + random.normal(), d: random.normal() };
});
const CHAIN = csvOf(Object.fromEntries([A, B, C, D].map((name, j) => [name, Object.values(chain)[j]])));

beforeAll(async () => {
  await buildApp();
  expect((await espalier('app', '--out', file('espalier.html'))).code).toBe(0);
});

async function openApp(options = {}) {
  const visited = await visit(pathToFileURL(file('espalier.html')).href, options);
  visited.page.setDefaultTimeout(120_000);
  return visited;
}

async function drop(page, name, content) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(bytes), (byte) => byte.charCodeAt(0))], fileName));
      return transfer;
    },
    [name, Buffer.from(content).toString('base64')],
  );
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

const finished = (page) => page.waitForSelector('#study[data-status=done] #picture .node');
const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const openTab = (page, name) => page.getByRole('tab', { name }).click();
const rowsOf = (page) =>
  page.$$eval('#edges tbody tr', (rows) =>
    rows.map((row) => [...row.cells].slice(0, 3).map((cell) => cell.textContent)),
  );
const placesOf = (page) =>
  page.$$eval('#picture .node', (nodes) => nodes.map((node) => node.getAttribute('transform')));
const chooseEdge = (page, name) => page.locator('#edges tbody tr', { hasText: name }).click();

async function download(page, title) {
  await page.click('#downloads summary');
  const [started] = await Promise.all([
    page.waitForEvent('download'),
    page.locator('#downloads button', { hasText: title }).click(),
  ]);
  await started.saveAs(file(started.suggestedFilename()));
  return file(started.suggestedFilename());
}

test('from a dropped table to the report, names stay text, nothing is requested, and the command gives the same graph', async () => {
  const { page, errors, requests } = await openApp();
  await drop(page, 'my data.csv', CHAIN);
  await finished(page);
  expect(await page.locator('#picture .node > title').allTextContents()).toEqual([A, B, C, D]);

  await page.getByLabel(`Type of ${D}`).locator('..').getByRole('checkbox').uncheck();
  await openTab(page, 'Knowledge');
  await page.locator('.chip', { hasText: A }).dragTo(page.locator('.gap').first(), { steps: 3 });
  await finished(page);
  await chooseEdge(page, C);
  await page.getByTitle(`Assume that ${B} causes ${C}`).click();
  await finished(page);
  await eventually(async () => (await rowsOf(page)).sort()).toEqual(
    [
      [A, '→', B],
      [B, '→', C],
    ].sort(),
  );

  const graph = JSON.parse(readFileSync(await download(page, 'Graph, JSON'), 'utf8'));
  const knowledge = JSON.parse(readFileSync(await download(page, 'Knowledge'), 'utf8'));
  expect([graph.nodes, knowledge]).toEqual([[A, B, C], { first: [A], required: [[B, C]] }]);
  writeFileSync(file('my data.csv'), CHAIN);
  const command = readFileSync(await download(page, 'Command'), 'utf8').trim();
  const shell = `espalier() { "${process.execPath}" "${CLI}" "$@"; }; ${command} --json --quiet --threads 1`;
  const again = JSON.parse(execFileSync('sh', ['-c', shell], { cwd: dirname(file('my data.csv')) }));
  expect([again.edges, again.knowledge]).toEqual([graph.edges, graph.knowledge]);
  expect(
    readFileSync(await download(page, 'PNG'))
      .subarray(1, 4)
      .toString(),
  ).toBe('PNG');
  expect(readFileSync(await download(page, 'SVG'), 'utf8')).toContain('assumed, not learned');

  const report = await visit(pathToFileURL(await download(page, 'Report')).href);
  await report.page.waitForSelector('#detail .dots');
  expect(await report.page.locator('#picture .node > title').allTextContents()).toEqual([A, B, C]);
  expect(await report.page.innerText('#knowledge')).toContain(`${B} → ${C}`);
  expect(await report.page.textContent('#command code')).toBe(command);
  expect([await page.title(), await page.locator('img').count(), errors, report.errors]).toEqual([
    'my data.csv · Espalier',
    0,
    [],
    [],
  ]);
  expect(requests.filter((address) => !/^(blob|data):/.test(address))).toEqual([page.url()]);
});

test('an edge is flipped and forbidden while the nodes stay, and undo brings each graph back', async () => {
  const { page } = await openApp();
  await drop(page, 'chain.csv', CHAIN);
  await finished(page);
  await eventually(() => page.locator('#picture .edge').count()).toBe(2);
  await press(page, 'Tidy');
  await chooseEdge(page, C);
  const first = await rowsOf(page);
  await press(page, `${C} → ${B}`);
  await eventually(() => rowsOf(page)).toContainEqual([C, '→', B]);
  await page.waitForSelector('#picture .double');
  const places = await placesOf(page);
  await press(page, 'Flip');
  await eventually(() => rowsOf(page)).toContainEqual([B, '→', C]);
  await press(page, 'Forbid');
  await eventually(async () => (await rowsOf(page)).some((row) => row.includes(B) && row.includes(C))).toBe(false);
  expect(await placesOf(page)).toEqual(places);
  await press(page, 'Undo');
  await eventually(() => rowsOf(page)).toContainEqual([B, '→', C]);
  await page.keyboard.press('Control+z');
  await page.keyboard.press('Control+z');
  await eventually(() => rowsOf(page)).toEqual(first);
});

test('a question is answered, an effect is estimated, and hidden causes are switched on', async () => {
  const { page, errors } = await openApp();
  await drop(page, 'chain.csv', csvOf(chain));
  await finished(page);
  await page.getByRole('button', { name: /^Answer/ }).click();
  const answer = page.locator('.question button').first();
  const [from, to] = (await answer.textContent()).split(' → ');
  await answer.click();
  await eventually(() => rowsOf(page)).toContainEqual([from, '→', to]);
  await press(page, 'Undo');

  // The keyboard alone places a variable.
  await page.getByRole('button', { name: 'a', exact: true }).and(page.locator('.chip')).press('Enter');
  await page.locator('.gap button').first().press('Enter');
  await openTab(page, 'Effect');
  await page.selectOption('#effect-of', 'a');
  await page.selectOption('#effect-on', 'c');
  await page.waitForSelector('#answer .trend');
  const [, low, high, size] = /a from (\S+) to (\S+) lowers c by ([\d.]+)/.exec(await page.innerText('#answer'));
  expect(size / (high - low)).toBeCloseTo(2, 0);

  await openTab(page, 'Options');
  await page.getByLabel('Allow for hidden causes').check();
  await page.waitForSelector('#picture .edge circle');
  expect(errors).toEqual([]);
});

test('a provisional graph shows during the search, which can be cancelled and started again', async () => {
  const { table } = simulate({ variables: 25, edges: 40, rows: 2000, mechanism: 'gp-additive' });
  const { page } = await openApp();
  await drop(page, 'slow.csv', csvOf(Object.fromEntries(table.columns.map(({ name, values }) => [name, values]))));
  await page.waitForSelector('.provisional #picture .edge');
  expect([
    await page.innerText('#notice'),
    await page.locator('#picture .arrow').count(),
    page.workers().length,
  ]).toEqual([expect.stringContaining('Provisional'), 0, 1]);
  await page.waitForSelector('#notice progress[value]');
  await press(page, 'Cancel');
  await eventually(() => page.workers().length).toBe(0);
  await press(page, 'Search again');
  await page.waitForSelector('#notice progress[value]');
  await page.close();
});

test('gzip and Parquet are read, and a file that is no table gets a reason', async () => {
  const { page, errors } = await openApp();
  const parquet = parquetWriteBuffer({
    columnData: Object.entries(chain).map(([name, data]) => ({ name, data: [...data] })),
  });
  for (const [name, content, format] of [
    ['t.gz', gzipSync(csvOf(chain)), /gzip/],
    ['t.parquet', parquet, /Parquet/],
  ]) {
    await drop(page, name, content);
    await eventually(() => page.innerText('header p')).toMatch(format);
    await finished(page);
    expect(await rowsOf(page)).toHaveLength(2);
  }
  await drop(page, 'empty.csv', '');
  expect(await page.innerText('#notice.failed')).toMatch(/empty/);
  expect(errors).toEqual([]);
});

test('on a phone, a warning offers lags as a button, and the example of a series has them', async () => {
  const { page } = await openApp({ viewport: { width: 360, height: 700 }, hasTouch: true });
  await page.getByRole('button', { name: 'A lake' }).tap();
  await finished(page);
  await eventually(() => page.locator('#picture .edge > title').allTextContents()).toContainEqual(
    expect.stringContaining('rain → phosphate, 1 step later'),
  );
  await openTab(page, 'Options');
  await page.getByLabel('The rows are a time series').uncheck();
  await openTab(page, 'Columns');
  await press(page, 'Time series: yes');
  await page.waitForSelector('#edges th:has-text("Lag")');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test('the command serves the app with its table on loopback, at a path that only it tells', async () => {
  writeFileSync(file('given.csv'), csvOf(chain));
  const served = start(['app', file('given.csv'), '--no-open']);
  try {
    await served.printed(/Ctrl-C/);
    await eventually(() => served.output.stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/.{36}\n$/);
    const address = served.output.stdout.trim();
    const { port, origin } = new URL(address);
    expect((await fetch(origin)).status).toBe(404);
    expect((await espalier('app', '--port', port, '--no-open')).stderr).toMatch(/Cannot listen.*--port/s);

    const { page, requests } = await visit(address);
    await finished(page);
    expect([await page.innerText('h1'), requests.filter((each) => each.startsWith('http'))]).toEqual([
      'given.csv',
      [address],
    ]);
    // The page's policy refuses even its own server.
    expect(
      await page.evaluate(() =>
        fetch(location.href).then(
          () => 'sent',
          () => 'refused',
        ),
      ),
    ).toBe('refused');
  } finally {
    served.child.kill('SIGINT');
  }
  expect((await served.ended).code).toBe(0);
});

test('the command never writes the app over a table', async () => {
  writeFileSync(file('table.html'), csvOf(chain));
  expect((await espalier('app', file('table.html'), '--out', file('table.html'))).stderr).toMatch(/is an input/);
  expect((await espalier('app', '--out', file('given.csv'))).stderr).toMatch(/must end in \.html/);
});
