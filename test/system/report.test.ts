import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { discover, simulate, writeGraph } from '#app/index.ts';
import { AWKWARD_NAMES, chainOf } from '../support/awkward-names.ts';
import { useBrowser } from '../support/browser.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const visit = useBrowser();
const { table } = simulate({ variables: 6, edges: 7, rows: 300, seed: 3 });
let graph;

beforeAll(async () => {
  graph = await discover(table, { method: 'order-search', bootstrap: 5, threads: 1 });
});

async function open(shown, options = {}, pageOptions = {}) {
  await writeGraph(shown, file('report.html'), options);
  const visited = await visit(pathToFileURL(file('report.html')).href, pageOptions);
  await visited.page.waitForSelector('#picture');
  return visited;
}

const titleOf = ({ from, to, directed }) => `${from} ${directed ? '→' : '—'} ${to}`;
const eventually = (read) => expect.poll(read, { timeout: 30_000 });
const byEvidence = ({ edges }) => edges.toSorted((a, b) => b.evidence - a.evidence);
const heading = (page) => page.textContent('#detail h2');

test('it needs nothing else, and tells the order, the model, the warnings and the command', async () => {
  const { page, errors, requests } = await open(
    { ...graph, warnings: ['Mind the gap.'] },
    { table, command: 'espalier discover d.csv' },
  );
  expect(await page.locator('#order li').allTextContents()).toEqual(graph.order);
  expect(await page.innerText('#model')).toMatch(/order-search.*Linear/s);
  expect(await page.innerText('#warnings')).toContain('Mind the gap.');
  expect(await page.innerText('#command')).toContain('espalier discover d.csv');
  expect([errors, requests.length]).toEqual([[], 1]);
});

test('a click on an edge shows its evidence, its stability and a plot', async () => {
  const { page } = await open(graph, { table });
  for (const [index, edge] of byEvidence(graph).entries()) {
    await page.locator('#picture .badge').nth(index).click();
    await eventually(() => heading(page)).toBe(titleOf(edge));
    const [, evidence, stability] = /Evidence\s+([\d.]+).*Stability\s+([\d.]+)/s.exec(await page.innerText('#detail'));
    expect([evidence / edge.evidence, Number(stability)]).toEqual([
      expect.closeTo(1, 1),
      expect.closeTo(edge.stability),
    ]);
    await eventually(() => page.locator(`#detail [aria-label$="against ${edge.from}"] circle`).count()).toBeGreaterThan(
      290,
    );
  }
});

test('the keyboard alone filters, sorts and chooses', async () => {
  const { page } = await open(graph, { table });
  const tabTo = async (selector) => {
    for (
      let presses = 0;
      !(await page.evaluate((wanted) => document.activeElement.matches(wanted), selector));
      presses++
    ) {
      expect(presses).toBeLessThan(16);
      await page.keyboard.press('Tab');
    }
  };
  const ranked = byEvidence(graph);
  await tabTo('#threshold');
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.press('ArrowLeft');
  await eventually(() => page.locator('#picture .edge').count()).toBe(ranked.length - 2);
  await tabTo('#picture .edge');
  await page.keyboard.press('End');
  expect(await heading(page)).toBe(titleOf(ranked.at(-3)));
  await tabTo('th.number button');
  await page.keyboard.press('Enter');
  await page.keyboard.press('Enter');
  await tabTo('tbody tr');
  await page.keyboard.press('Home');
  for (const edge of ranked.toReversed()) {
    expect(await heading(page)).toBe(titleOf(edge));
    await page.keyboard.press('ArrowDown');
  }
});

test('light and dark follow the system and the button', async () => {
  const { page } = await open(graph, {}, { colorScheme: 'dark' });
  const brightness = (selector, property) =>
    page.$eval(selector, (element, name) => Number(getComputedStyle(element)[name].match(/\d+/g)[1]), property);
  const contrast = async () =>
    (await brightness('#picture .line', 'stroke')) - (await brightness('#graph', 'backgroundColor'));
  expect(await contrast()).toBeGreaterThan(120);
  await page.click('#theme');
  expect(await contrast()).toBeLessThan(-120);
});

test('any name stays text', async () => {
  const columns = new Map(AWKWARD_NAMES.map((name, j) => [name, table.columns[j % 6].values]));
  const chain = chainOf(AWKWARD_NAMES);
  const { page, errors } = await open(chain, { table: columns });
  expect(await page.locator('#picture .node > title').allTextContents()).toEqual(AWKWARD_NAMES);
  for (const [index, edge] of chain.edges.entries()) {
    await page.locator('tbody tr').nth(index).dispatchEvent('click');
    expect(await heading(page)).toBe(titleOf(edge));
  }
  expect([errors, await page.title()]).toEqual([[], 'Causal graph']);
});

test('beside a truth, an undirected edge is told the true direction', async () => {
  const edges = [{ from: 'a', to: 'b', directed: false }];
  const truth = { nodes: ['a', 'b'], edges: [{ from: 'b', to: 'a', directed: true }] };
  const { page } = await open({ nodes: ['a', 'b'], edges }, { truth });
  expect(await page.innerText('#detail')).toContain('The truth has b → a.');
});

test('on a phone, no figure is cut, and a tapped edge shows above its panel', async () => {
  const { page } = await open(graph, { table }, { viewport: { width: 360, height: 700 }, hasTouch: true });
  const rightmost = await page.$$eval('td', (cells) =>
    Math.max(...cells.map((cell) => cell.getBoundingClientRect().right)),
  );
  expect([await page.evaluate(() => document.documentElement.scrollWidth), rightmost < 360]).toEqual([360, true]);
  const badge = page.locator('#picture .badge').last();
  await badge.tap();
  const panel = await page.locator('#detail h2').boundingBox();
  expect(panel.y + panel.height).toBeLessThan(700);
  await eventually(async () => (await badge.boundingBox()).y).toBeLessThan(panel.y);
  expect((await badge.boundingBox()).y).toBeGreaterThan(0);
});

test('without its script, the picture and the table still show', async () => {
  const { page } = await open(graph, { table }, { javaScriptEnabled: false });
  expect([await page.locator('#picture .edge').count(), await page.locator('#edges tbody tr').count()]).toEqual([
    graph.edges.length,
    graph.edges.length,
  ]);
});

test('a graph without edges opens', async () => {
  const { page, errors } = await open({ ...graph, edges: [] }, { table });
  expect([errors, await page.locator('#picture .node').count()]).toEqual([[], 6]);
});

test('among 200 nodes, a variable is found with all its neighbours, large enough to read', async () => {
  const large = simulate({ variables: 200, edges: 400, rows: 100, seed: 1 });
  const { page, errors } = await open(large.truth, large);
  expect(await page.innerText('#shown')).toBe(`40 of ${large.truth.edges.length} edges`);
  await page.fill('#find', 'x58');
  await page.keyboard.press('Enter');
  expect(await heading(page)).toBe('x58');
  const touching = large.truth.edges.filter(({ from, to }) => from === 'x58' || to === 'x58');
  await eventually(() => page.locator('#picture .node').count()).toBe(touching.length + 1);
  expect((await page.locator('.node.chosen').boundingBox()).height).toBeGreaterThan(28);
  expect([errors, await page.locator('#detail li').count()]).toEqual([[], touching.length]);

  await page.click('#full');
  expect(await page.locator('main').boundingBox()).toEqual({ x: 0, y: 0, width: 1360, height: 860 });
  await page.click('#whole');
  await eventually(() => page.locator('#picture .edge').count()).toBe(40);
});
