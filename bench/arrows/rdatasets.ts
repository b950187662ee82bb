/** More real tables with known tiers, read from a copy of the Rdatasets collection. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type JudgedTable, judgeByTiers, MOST_EDGES } from './known.ts';

/** A longer table is thinned evenly, to keep the fit to minutes. */
const MOST_ROWS = 3000;

/** `root` is the collection's `csv` folder. */
export function rdatasets(root: string, use: 'fit' | 'unseen'): JudgedTable[] {
  const lines = readFileSync(new URL('./rdatasets.txt', import.meta.url), 'utf8').split('\n');
  return lines
    .filter((line) => line.startsWith(`${use} `))
    .map((line) => {
      const [, item, ...words] = line.split(' ');
      const namesIn = (text: string): string[] => text.match(/[^\s!?|]+/g) ?? [];
      const tiers = words
        .join(' ')
        .split('|')
        .map((tier) => namesIn(tier.split('?')[0]));
      const exogenous = words.filter((word) => word.startsWith('!')).flatMap(namesIn);
      return {
        name: item.replace('/', '-'),
        input: () => thinned(join(root, `${item}.csv`)),
        columns: words.flatMap(namesIn),
        judge: judgeByTiers(tiers, exogenous),
        weight: MOST_EDGES,
      };
    });
}

function thinned(path: string): Blob {
  const [header, ...rows] = readFileSync(path, 'utf8').trim().split('\n');
  const step = Math.ceil(rows.length / MOST_ROWS);
  return new Blob([[header, ...rows.filter((_, row) => row % step === 0)].join('\n')]);
}
