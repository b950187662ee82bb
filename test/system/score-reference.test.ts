import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { order } from '#app/index.ts';
import { DATA, HAS_DATA } from '../support/data-folder.ts';

test.skipIf(!HAS_DATA)("score gives the order of its authors' code", async () => {
  const expected = readFileSync(`${DATA}/reference/gp-10-dense-01.score-order.txt`, 'utf8').trim().split(/\r?\n/);
  expect((await order(`${DATA}/suite/gp-10-dense/data-01.csv`, { method: 'score' })).order).toEqual(expected);
});
