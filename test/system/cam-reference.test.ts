import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { prune, readTable } from '#app/index.ts';
import { DATA, HAS_DATA } from '../support/data-folder.ts';

const lines = (file) => readFileSync(`${DATA}/reference/${file}`, 'utf8').trim().split(/\r?\n/);

describe.skipIf(!HAS_DATA)("mgcv's p-values", () => {
  test.each(['gp-10-dense', 'gp-20-sparse'])(
    'cam takes the same decision on nearly all the pairs of %s',
    async (set) => {
      const table = await readTable(`${DATA}/suite/${set}/data-01.csv`);
      const { edges } = await prune(table, lines(`${set}-01.order.txt`), { prune: 'cam' });
      const pairs = lines(`${set}-01.cam.csv`)
        .slice(1)
        .map((line) => line.split(','));
      const agreed = pairs.filter(
        ([from, to, p]) => Number(p) < 0.001 === edges.some((edge) => edge.from === from && edge.to === to),
      );
      expect(agreed.length / pairs.length).toBeGreaterThanOrEqual(0.95);
    },
  );
});
