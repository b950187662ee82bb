import { discover, evaluate, type SimulateSettings, type Structure, simulate } from '../../app/index.ts';
import { mean } from '../../src/numeric/statistics.ts';
import type { Bench, Case } from '../case.ts';

/** Over the ordered pairs of variables, as both papers score them. */
function pairRates(graph: Structure, truth: Structure) {
  const { shd, recall, edges, trueEdges, variables } = evaluate(graph, truth, { effects: false });
  const pairs = variables * (variables - 1);
  const hits = recall * trueEdges;
  const spread = Math.sqrt(edges * trueEdges * (pairs - edges) * (pairs - trueEdges)) || 1;
  return { TPR: recall, FDR: 1 - hits / edges || 0, MCC: (hits * pairs - edges * trueEdges) / spread, HM: shd / pairs };
}

async function meanRates(bench: Bench, method: string, runs: number, settings: SimulateSettings) {
  const all: ReturnType<typeof pairRates>[] = [];
  for (let seed = 0; seed < bench.repeats(runs); seed++) {
    const { table, truth } = simulate({ variables: 100, rows: 200, weights: [0.5, 1.5], ...settings, seed });
    all.push(pairRates(await bench.time(() => discover(table, { method, threads: bench.threads })), truth));
  }
  const of = (rate: keyof (typeof all)[number]): number => mean(all.map((rates) => rates[rate]));
  return { TPR: of('TPR'), FDR: of('FDR'), MCC: of('MCC'), HM: of('HM') };
}

export const cases: Case[] = [
  {
    name: 'direct-lingam/nongauss-30',
    setting: 'suite/nongauss-30, pruned by bic',
    target: 'mean SHD at most 2, in about 1 s',
    async run(bench) {
      const distances: number[] = [];
      for (const { table, truth } of await bench.tables('suite/nongauss-30')) {
        const graph = await bench.time(() => discover(table, { method: 'direct-lingam', threads: bench.threads }));
        distances.push(evaluate(graph, truth).shd);
      }
      return { figures: { SHD: mean(distances) }, met: mean(distances) <= 2 };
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
];
