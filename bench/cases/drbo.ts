import { discover, evaluate, prune } from '#app/index.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { scoreDiscover, simulated } from '../scoring.ts';

type Options = { readonly [name: string]: string | number | boolean };

const SPARSE = { variables: 10, edges: 20 };
const DENSE = { variables: 30, edges: 240 };

/** For each table, the SHD and the best cost that the search found. */
async function search(bench: Bench, tables: Iterable<KnownTable>, options: Options, timed = true) {
  const runs = await scoreDiscover(bench, tables, { method: 'drbo', options }, { timed });
  const shds = runs.map(({ shd }) => shd);
  const costs = runs.map(({ graph }) => Number(graph.details?.costBeforePruning));
  return { shds, costs, figures: { SHD: mean(shds), 'by table': shds.join(' ') } };
}

export const cases: Case[] = [
  {
    name: 'drbo/linear-10',
    setting: '`drbo`, `bic-ev`, 10 variables, 20 edges, 1000 rows',
    target: 'SHD 0 on at least four of five tables, about 15 s each',
    published: 'SHD 0',
    async run(bench) {
      const { shds, figures } = await search(bench, simulated(bench, 5, SPARSE), { score: 'bic-ev' });
      return { figures, met: mean(shds.map((shd) => Number(shd === 0))) >= 0.8 };
    },
  },
  {
    name: 'drbo/linear-30',
    setting: '`drbo`, `bic-ev`, 30 variables, 240 edges, 1000 rows, 10,000 evaluations',
    target: 'mean SHD at most 4, about two minutes',
    published: 'SHD 2.0, in 4.6 minutes on a GPU',
    slow: true,
    async run(bench) {
      const { figures } = await search(bench, simulated(bench, 5, DENSE), { score: 'bic-ev', evaluations: 10_000 });
      return { figures, met: figures.SHD <= 4 };
    },
  },
  {
    name: 'drbo/gp-10-dense',
    setting: '`drbo`, `gp`, `suite/gp-10-dense`',
    target: 'mean SHD at most 3',
    published: 'SHD 0.4',
    slow: true,
    async run(bench) {
      const { figures } = await search(bench, await bench.tables('suite/gp-10-dense'), { score: 'gp' });
      return { figures, met: figures.SHD <= 3 };
    },
  },
  {
    name: 'drbo/surrogate',
    setting: '`drbo`, `bic-ev`, with and without its surrogates: 20 variables, 80 edges, 2000 evaluations each',
    target: 'a better score with them',
    async run(bench) {
      const [tables, options] = [[...simulated(bench, 5, { variables: 20, edges: 80 })], { evaluations: 2000 }];
      const guided = await search(bench, tables, options);
      const blind = await search(bench, tables, { ...options, surrogate: false }, false);
      const gains = blind.costs.map((cost, k) => cost - guided.costs[k]);
      const least = Math.min(...gains);
      return {
        figures: {
          'nats gained': mean(gains),
          'at least': least,
          SHD: guided.figures.SHD,
          'without them': blind.figures.SHD,
        },
        met: least > 0,
      };
    },
  },
  {
    name: 'drbo/sachs',
    setting: '`drbo`, `gp`, then `ci-test`, on `sachs`',
    target: 'SHD at most 9',
    published: 'SHD 9',
    slow: true,
    async run(bench) {
      const [{ table, truth }] = await bench.tables('sachs');
      const { threads } = bench;
      const graph = await bench.time(() => discover(table, { method: 'drbo', options: { score: 'gp' }, threads }));
      const pruned = await prune(table, graph, { prune: 'ci-test', threads });
      const [before, after] = [graph, pruned].map((each) => evaluate(each, truth, { effects: false }));
      return {
        figures: { SHD: after.shd, 'before ci-test': before.shd, 'empty graph': after.empty.shd },
        met: after.shd <= 9,
      };
    },
  },
];
