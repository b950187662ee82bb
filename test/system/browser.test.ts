/** The browser bundle in Chromium, from a plain server without special headers. */
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as library from '#app/index.ts';
import { buildBrowser } from '../../scripts/build-browser.mjs';
import { useBrowser } from '../support/browser.ts';
import { codeBlocks } from '../support/code-blocks.ts';
import { csvOf } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';
import { workbookOf } from '../support/table-files.ts';

const TYPES = { '.js': 'text/javascript', '.wasm': 'application/wasm' };
const COLUMNS = farm(200);
const CSV = csvOf(COLUMNS);

const file = scratchFolder();
const visit = useBrowser();
const pages = new Map([
  ['/', codeBlocks('docs/browser.md', 'html')[0]],
  ['/worker.js', codeBlocks('docs/browser.md', 'js')[0]],
  ['/favicon.ico', ''],
]);
const server = createServer(async ({ url }, response) => {
  const body = pages.get(url) ?? (await readFile(url.replace('/espalier', 'dist/browser')).catch(() => undefined));
  response.writeHead(body === undefined ? 404 : 200, { 'content-type': TYPES[extname(url)] ?? 'text/html' }).end(body);
});

beforeAll(async () => {
  await buildBrowser();
  await once(server.listen(0, '127.0.0.1'), 'listening');
});
afterAll(() => server.close());

/** The documented page, with the library as the global `espalier`. */
async function open(script = '/espalier/index.js') {
  const opened = await visit(`http://127.0.0.1:${server.address().port}/`);
  await opened.page.evaluate(`import('${script}').then((library) => { globalThis.espalier = library; })`);
  return opened;
}

const inNode = (settings = {}, data = COLUMNS) => library.discover(data, { ...settings, engine: 'wasm', threads: 1 });

test.each([
  {},
  { method: 'order-search', bootstrap: 5, seed: 2 },
  { method: 'score', prune: 'cam' },
  { method: 'layered-network' },
])("discover gives Node's result with %j", async (settings) => {
  const { table } = library.simulate({ variables: 5, edges: 6, rows: 200, mechanism: 'gp', seed: 4 });
  const data = Object.fromEntries(table.columns.map(({ name, values }) => [name, [...values]]));
  const { page, errors } = await open();
  const graph = await page.evaluate(([data, settings]) => espalier.discover(data, settings), [data, settings]);
  expect(graph.edges.length).toBeGreaterThan(0);
  expect([graph, errors]).toEqual([await inNode(settings, data), []]);
});

test('the documented page draws a chosen file, and the documented worker answers', async () => {
  const { page, errors } = await open();
  const graph = await inNode();
  await page.setInputFiles('input', file('farm.csv', CSV));
  await page.waitForSelector('#picture svg');
  expect(await page.locator('#picture .edge').count()).toBe(graph.edges.length);
  const answer = await page.evaluate(() => {
    const worker = new Worker('worker.js', { type: 'module' });
    worker.postMessage(document.querySelector('input').files[0]);
    return new Promise((resolve, reject) => Object.assign(worker, { onmessage: resolve, onerror: reject })).then(
      (event) => event.data,
    );
  });
  expect([answer, errors]).toEqual([graph, []]);
});

test.each([
  ['gzip', gzipSync(CSV)],
  [
    'Parquet',
    parquetWriteBuffer({ columnData: Object.entries(COLUMNS).map(([name, data]) => ({ name, data: [...data] })) }),
  ],
  [
    'xlsx',
    workbookOf({
      Farm: [
        Object.keys(COLUMNS),
        ...Array.from(COLUMNS.crop, (_, row) => Object.values(COLUMNS).map((column) => column[row])),
      ],
    }),
  ],
])('it reads %s', async (_, bytes) => {
  const { page } = await open();
  const columns = await page.evaluate(
    async (bytes) => {
      const table = await espalier.readTable(new Blob([Uint8Array.from(bytes)]));
      return table.columns.map(({ name, values }) => [name, [...values]]);
    },
    [...new Uint8Array(bytes)],
  );
  expect(columns).toEqual(Object.entries(COLUMNS).map(([name, values]) => [name, [...values]]));
});

test('what needs Node is refused with a remedy, and so is a damaged file', async () => {
  const { page } = await open();
  const refusals = await page.evaluate(() =>
    Promise.all(
      [
        espalier.discover('farm.csv'),
        espalier.discover({}, { engine: 'native' }),
        espalier.writeGraph({ nodes: [], edges: [] }, 'graph.json'),
        espalier.readTable(new Blob([Uint8Array.of(0x1f, 0x8b, 8, 0)])),
      ].map((call) => call.catch(({ code, message }) => `${code}: ${message}`)),
    ),
  );
  expect(refusals).toEqual(
    [/^unavailable.*Blob/, /^unavailable.*engine/, /^unavailable.*formatGraph/, /^bad-input.*gzip/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  );
});

test('a bundler finds the browser build, which has every export', async () => {
  const { outputFiles } = await build({
    stdin: { contents: "export * from 'espalier';", resolveDir: '.' },
    bundle: true,
    format: 'esm',
    write: false,
  });
  pages.set('/bundled.js', outputFiles[0].text);
  const { page } = await open('/bundled.js');
  expect(await page.evaluate(() => Object.keys(espalier))).toEqual(Object.keys(library).sort());
});
