import { expect, it } from 'vitest';
import { findMethod, METHODS, PRUNERS } from '#app/catalogue.ts';
import { discover } from '#app/index.ts';
import { readFor, reductionOf } from '#app/pipeline/read.ts';
import { csvOf } from '../support/command.ts';
import { farm } from '../support/farm.ts';
import { scratchFolder } from '../support/scratch.ts';

const file = scratchFolder();
const ROWS = 30_000;
const clean = farm(ROWS);
const each = (cell) => clean.rain.map((_, row) => cell(row));
const path = file(
  'long.csv',
  csvOf({
    ...clean,
    id: each((row) => row + 1),
    year: each(() => 2020),
    crop: each((row) => (row % 1000 === 7 ? '' : 1e6 + clean.crop[row])),
    wet: each((row) => (clean.rain[row] + Math.sin(row) > 0 ? 15 : 10)),
    bright: each((row) => (clean.sun[row] + Math.cos(row) > 0 ? 'yes' : 'no')),
    visits: each((row) => (row * 7) % 5),
    // Whole numbers until the last block.
    depth: each((row) => (row === ROWS - 1 ? 0.5 : row % 3)),
  }),
);
const stream = (settings, users = [findMethod('triopt')]) => readFor(path, settings, users, 20_000);
const roughly = (edges) =>
  edges.map((edge) => ({
    ...edge,
    ...(edge.weight && { weight: expect.closeTo(edge.weight, 5) }),
    ...(edge.evidence && { evidence: expect.closeTo(edge.evidence, 1) }),
  }));

const streaming = (entries) => entries.filter((entry) => entry.momentsOnly).map(({ name }) => name);
it.each([
  ...streaming(METHODS).map((method) => ({ method })),
  ...streaming(PRUNERS).map((prune) => ({ method: 'triopt', prune })),
])('gives the result of the whole table from its stream, with %j', async (settings) => {
  const firstRows = await stream(settings);
  expect(firstRows.rows).toBeLessThan(ROWS / 2);
  const [streamed, whole] = [await discover(firstRows, settings), await discover(path, settings)];
  expect(streamed).toEqual({ ...whole, edges: roughly(whole.edges), details: streamed.details });
  expect(whole.rows).toBe(ROWS - 30);
});

it('holds the rows when the run needs them', async () => {
  for (const table of [
    await stream({ bootstrap: 5 }),
    await stream({}, [findMethod('triopt'), { momentsOnly: false }]),
  ]) {
    expect([table.rows, reductionOf(table)]).toEqual([ROWS, undefined]);
  }
});
