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
  return visit(pathToFileURL(file('report.html')).href, pageOptions);
}

const titleOf = ({ from, to, directed }) => `${from} ${directed ? '→' : '—'} ${to}`;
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
  for (const [index, edge] of graph.edges.entries()) {
    const { x, y } = await page
      .locator('#picture .line')
      .nth(index)
      .evaluate((line) => {
        const { x, y } = line.getPointAtLength(line.getTotalLength() / 2).matrixTransform(line.getScreenCTM());
        return { x, y };
      });
    await page.mouse.click(x, y);
    expect(await heading(page)).toBe(titleOf(edge));
    const [, evidence, stability] = /Evidence\s+([\d.]+).*Stability\s+([\d.]+)/s.exec(await page.innerText('#detail'));
    expect([evidence / edge.evidence, Number(stability)]).toEqual([
      expect.closeTo(1, 1),
      expect.closeTo(edge.stability),
    ]);
    expect(await page.locator('#detail .dot').count()).toBeGreaterThan(290);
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
      expect(presses).toBeLessThan(12);
      await page.keyboard.press('Tab');
    }
  };
  const strongest = graph.edges.toSorted((a, b) => b.evidence - a.evidence).slice(0, -2);
  await tabTo('#threshold');
  await page.keyboard.press('ArrowRight');
  await page.keyboard.press('ArrowRight');
  expect(await page.locator('#picture .edge:not(.below)').count()).toBe(strongest.length);
  await tabTo('#picture .edge');
  await page.keyboard.press('End');
  expect(await heading(page)).toBe(titleOf(graph.edges.findLast((edge) => strongest.includes(edge))));
  await tabTo('[data-key=evidence] button');
  await page.keyboard.press('Enter');
  await tabTo('tbody tr');
  await page.keyboard.press('Home');
  for (const edge of strongest) {
    expect(await heading(page)).toBe(titleOf(edge));
    await page.keyboard.press('ArrowDown');
  }
  expect(await page.locator('tbody tr:visible').count()).toBe(strongest.length);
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

test('on a phone, nothing sticks out sideways', async () => {
  const { page } = await open(graph, { table }, { viewport: { width: 360, height: 700 } });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test('a graph without edges opens', async () => {
  const { page, errors } = await open({ ...graph, edges: [] }, { table });
  expect([errors, await page.locator('#picture .node').count()]).toEqual([[], 6]);
});

test('among 200 nodes, a variable is found and shown large enough to read', async () => {
  const large = simulate({ variables: 200, edges: 400, rows: 100, seed: 1 });
  const { page, errors } = await open(large.truth, large);
  await page.fill('#find', 'x58');
  await page.keyboard.press('Enter');
  expect(await heading(page)).toBe('x58');
  const [node, frame] = await Promise.all(
    ['.node.chosen', '#viewport'].map((selector) => page.locator(selector).boundingBox()),
  );
  expect(node.height).toBeGreaterThan(16);
  expect(
    Math.min(node.x - frame.x, frame.x + frame.width - node.x, node.y - frame.y, frame.y + frame.height - node.y),
  ).toBeGreaterThan(0);
  const touching = large.truth.edges.filter(({ from, to }) => from === 'x58' || to === 'x58');
  expect([errors, await page.locator('#detail li').count()]).toEqual([[], touching.length]);
});
