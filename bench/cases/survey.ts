/** The specialists on the tables that the page plots, on their own ground and off it. */
import { discover, evaluate } from '#app/index.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Case } from '../case.ts';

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
      const errors: number[] = [];
      for (const { table, truth } of await bench.tables(`suite/${set}`)) {
        const graph = await bench.time(() => discover(table, { method, prune, threads: bench.threads }));
        errors.push(evaluate(graph, truth, { effects: false }).shd);
      }
      return { figures: { SHD: mean(errors) } };
    },
  };
}

export const cases: Case[] = Object.entries(CONTENDERS).flatMap(([set, contenders]) =>
  contenders.map((contender) => survey(contender, set)),
);
