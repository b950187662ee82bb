/** The default method's models serve the pruners and drbo too. */
import { expect, it } from 'vitest';
import { discover, prune } from '#app/index.ts';
import { arrows, drawColumns } from '../support/datasets.ts';

const table = drawColumns(200, (random) => {
  const kind = random.integer(3);
  const x = 2 * kind + random.normal();
  return { kind: 'pqr'[kind], x, y: Math.sin(x) + 0.2 * random.normal() };
});

it.each([
  ['pep', { folds: 2 }],
  ['prequential', { shuffles: 1, splits: 2 }],
])('%s prunes a mixed table with them', async (name, options) => {
  const { edges } = await prune(table, ['kind', 'x', 'y'], {
    prune: name,
    options: { ...options, predictor: 'mdl' },
    threads: 1,
  });
  expect(arrows(edges)).toEqual(['kind>x', 'x>y']);
});

it('drbo searches a mixed table with them, and with no other score', async () => {
  const search = (score) =>
    discover(table, { method: 'drbo', options: { score, evaluations: 30, candidates: 500 }, threads: 1 });
  expect(arrows((await search('mdl')).edges)).toEqual(['kind>x', 'x>y']);
  await expect(search('bge')).rejects.toThrow(/"kind"/);
});
