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
    crop: each((row) => (row % 1000 === 7 ? (row < 15_000 ? '' : -999) : 1e6 + clean.crop[row])),
    wet: each((row) => (clean.rain[row] + Math.sin(row) > 0 ? 15 : 10)),
    bright: each((row) => (clean.sun[row] + Math.cos(row) > 0 ? ['yes', 'Yes'][Number(row > 20_000)] : 'no')),
    ticked: each((row) => (Math.sin(3 * row) > 0 ? 'x' : '')),
    visits: each((row) => (row * 7) % 5),
    // Whole numbers until the last block.
    depth: each((row) => (row === ROWS - 1 ? 0.5 : row % 3)),
  }),
);
const stream = (settings, users = [findMethod('triopt')]) => readFor(path, settings, users, 20_000);
const roughly = (edges) =>
  edges.map((edge) => ({
    ...edge,
    ...(edge.weight && { weight: expect.closeTo(edge.weight, 4) }),
    ...(edge.evidence && { evidence: expect.closeTo(edge.evidence, -Math.log10(0.02 * edge.evidence + 0.5)) }),
  }));

const streaming = (entries) => entries.filter((entry) => entry.momentsOnly).map(({ name }) => name);
it.each([
  ...streaming(METHODS).map((method) => ({ method })),
  { method: 'order-search', gaps: 'drop' },
  ...streaming(PRUNERS).map((prune) => ({ method: 'triopt', prune })),
])('gives the result of the whole table from its stream, with %j', async (settings) => {
  const firstRows = await stream(settings);
  expect(firstRows.rows).toBeLessThan(ROWS / 2);
  const [streamed, whole] = [await discover(firstRows, settings), await discover(path, settings)];
  expect(streamed.warnings.toSorted()).toEqual(whole.warnings.toSorted());
  expect(streamed).toEqual({
    ...whole,
    edges: roughly(whole.edges),
    details: streamed.details,
    warnings: streamed.warnings,
  });
  expect(whole.rows).toBe(settings.gaps ? ROWS - 30 : ROWS);
});

it('holds the rows when the run needs them', async () => {
  for (const table of [
    await stream({ bootstrap: 5 }),
    await stream({}, [findMethod('triopt'), { momentsOnly: false }]),
  ]) {
    expect([table.rows, reductionOf(table)]).toEqual([ROWS, undefined]);
  }
});
