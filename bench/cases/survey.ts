/** The specialists on the tables that the page plots, on their own ground and off it. */

import type { Case } from '../case.ts';
import { meanOf, scoreDiscover } from '../scoring.ts';

const LINEAR = ['order-search', 'direct-lingam', 'dagma'];

const CONTENDERS: Readonly<Record<string, readonly string[]>> = {
  'nongauss-30': ['order-search', 'dagma'],
  'mixed-20': [...LINEAR, 'score+cam'],
  'gp-10-dense': LINEAR,
  'gp-20-sparse': LINEAR,
};

function survey(contender: string, set: string): Case {
  const [method, prune] = contender.split('+');
  return {
    name: `${contender}/${set}`,
    setting: `suite/${set}`,
    async run(bench) {
      const runs = await scoreDiscover(bench, await bench.tables(`suite/${set}`), { method, prune });
      return { figures: { SHD: meanOf(runs, 'shd') } };
    },
  };
}

export const cases: Case[] = Object.entries(CONTENDERS).flatMap(([set, contenders]) =>
  contenders.map((contender) => survey(contender, set)),
);
