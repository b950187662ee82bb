import { discover, order, type SimulateSettings } from '#app/index.ts';
import type { Bench, Case } from '../case.ts';
import { runAuthors } from '../peers.ts';
import { meanOf, type Run, scoreDiscover, simulated } from '../scoring.ts';

const AUTHORS_DIRECT_LINGAM = {
  needs: 'the Python package lingam',
  imports: 'from lingam import DirectLiNGAM',
  work: 'result = [int(j) for j in DirectLiNGAM().fit(x).causal_order_]',
};

/** Over the ordered pairs of variables, as both papers score them. */
function pairRates({ shd, recall, edges, trueEdges, variables }: Run) {
  const pairs = variables * (variables - 1);
  const hits = recall * trueEdges;
  const spread = Math.sqrt(edges * trueEdges * (pairs - edges) * (pairs - trueEdges)) || 1;
  return { TPR: recall, FDR: 1 - hits / edges || 0, MCC: (hits * pairs - edges * trueEdges) / spread, HM: shd / pairs };
}

async function meanRates(bench: Bench, method: string, runs: number, settings: SimulateSettings) {
  const tables = simulated(bench, runs, { variables: 100, rows: 200, weights: [0.5, 1.5], ...settings });
  const all = (await scoreDiscover(bench, tables, { method })).map(pairRates);
  return { TPR: meanOf(all, 'TPR'), FDR: meanOf(all, 'FDR'), MCC: meanOf(all, 'MCC'), HM: meanOf(all, 'HM') };
}

export const cases: Case[] = [
  {
    name: 'direct-lingam/nongauss-30',
    setting: 'suite/nongauss-30, pruned by bic',
    target: 'mean SHD at most 2, in about 1 s',
    async run(bench) {
      const tables = await bench.tables('suite/nongauss-30');
      const SHD = meanOf(await scoreDiscover(bench, tables, { method: 'direct-lingam' }), 'shd');
      return { figures: { SHD }, met: SHD <= 2 };
    },
  },
  {
    name: 'direct-lingam/authors',
    setting: "The first table of suite/nongauss-30, ordered and pruned, beside the authors' package lingam",
    target: "five times the authors' speed, in CPU seconds",
    async run(bench) {
      const [{ table }] = await bench.tables('suite/nongauss-30');
      const theirs = runAuthors<number[]>(bench, AUTHORS_DIRECT_LINGAM, table);
      const settings = { method: 'direct-lingam', threads: 1 };
      const ours = await bench.measure(() => bench.time(() => discover(table, settings)));
      const isSame = (await order(table, settings)).order.every(
        (name, place) => name === table.columns[theirs.result[place]].name,
      );
      const times = theirs.cpuSeconds / ours.cpuSeconds;
      return {
        figures: { "authors' CPU s": theirs.cpuSeconds, 'times faster': times, 'same order': isSame ? 'yes' : 'no' },
        met: times >= 5,
      };
    },
  },
  {
    name: 'optimal-lingam/hub-100',
    setting: 'one hub with 95 children and 4 isolated variables, 200 rows, Beta(½, ½) noise',
    published: 'MCC 0.896 ± 0.081, HM 0.0018 ± 0.0013',
    async run(bench) {
      const { MCC, HM } = await meanRates(bench, 'optimal-lingam', 30, { graph: 'hub', edges: 95, noise: 'beta' });
      return { figures: { MCC, HM }, met: MCC >= 0.896 };
    },
  },
  {
    name: 'topological-layers/hub-100',
    setting: 'one hub with 99 children, 200 rows, uniform, t₉ or Laplace noise',
    published: 'TPR 0.866, FDR 0.009, MCC 0.925',
    async run(bench) {
      const settings = { graph: 'hub', noise: ['uniform', 'student', 'laplace'], noiseVariance: [9 / 7, 3] } as const;
      const { TPR, FDR, MCC } = await meanRates(bench, 'topological-layers', 20, settings);
      return { figures: { TPR, FDR, MCC }, met: MCC >= 0.925 };
    },
  },
  {
    name: 'topological-layers/scale-free-100',
    setting: '100 variables with 2 parents each by preferential attachment, 200 rows, uniform noise',
    published: 'TPR 0.642, FDR 0.188, MCC 0.717',
    async run(bench) {
      const settings = {
        graph: 'scale-free',
        noise: 'uniform',
        noiseScale: [0.2 * Math.sqrt(3), Math.sqrt(3)],
      } as const;
      const { TPR, FDR, MCC } = await meanRates(bench, 'topological-layers', 5, settings);
      return { figures: { TPR, FDR, MCC }, met: MCC >= 0.717 };
    },
  },
];
