import { readFileSync } from 'node:fs';
import {
  type DiscoverSettings,
  discover,
  type Evaluation,
  evaluate,
  type SimulateSettings,
  simulate,
} from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable, Outcome } from '../case.ts';

interface Source {
  readonly setting: string;
  tables(bench: Bench): Promise<KnownTable[]> | KnownTable[];
}

const folder = (set: string): Source => ({ setting: set, tables: (bench) => bench.tables(set) });

function fresh(setting: string, count: number, settings: SimulateSettings): Source {
  const draw = (seed: number) => simulate({ weights: [0.25, 1], standardise: true, ...settings, seed });
  return { setting, tables: (bench) => range(bench.repeats(count)).map(draw) };
}

interface Network {
  readonly nodes: readonly { name: string; variance: number; parents: Record<string, number> }[];
}

function network(name: string): Source {
  return {
    setting: `${name}, 1000 rows drawn from the fitted network, standardised`,
    tables(bench) {
      const { nodes } = JSON.parse(readFileSync(bench.path(`${name}/network.json`), 'utf8')) as Network;
      const edges = nodes.flatMap(({ name: to, parents }) =>
        Object.entries(parents).map(([from, weight]) => ({ from, to, weight, directed: true })),
      );
      const noiseVariance = Object.fromEntries(nodes.map((node) => [node.name, node.variance]));
      return [simulate({ graph: { nodes: nodes.map((node) => node.name), edges }, noiseVariance, standardise: true })];
    },
  };
}

/** An undirected edge counts as an error in the SHD. */
function accuracy(
  name: string,
  source: Source,
  limit?: { shd: number } | { cpdagShd: number },
  time = '',
  settings?: (bench: Bench) => DiscoverSettings,
): Case {
  const [[key, most] = []] = Object.entries(limit ?? {}) as ['shd' | 'cpdagShd', number][];
  return {
    name,
    setting: source.setting,
    target: key && `mean ${key === 'shd' ? 'SHD' : 'CPDAG SHD'} at most ${most}${time}`,
    async run(bench) {
      const all = { method: name.split('/')[0], threads: bench.threads, ...settings?.(bench) };
      const scores: Evaluation[] = [];
      for (const { table, truth } of await source.tables(bench)) {
        scores.push(evaluate(await bench.time(() => discover(table, all)), truth, { effects: false }));
      }
      const of = (figure: 'shd' | 'undirected' | 'cpdagShd' | 'f1' | 'skeletonF1'): number =>
        mean(scores.map((score) => score[figure]));
      const figures: Outcome['figures'] =
        key === 'cpdagShd' ? { 'CPDAG SHD': of(key) } : { SHD: of('shd'), 'of which undirected': of('undirected') };
      const context = {
        'CPDAG SHD': of('cpdagShd'),
        F1: of('f1'),
        'skeleton F1': of('skeletonF1'),
        'empty graph': mean(scores.map(({ empty }) => empty.shd)),
      };
      return key ? { figures, met: of(key) <= (most as number) } : { figures: { ...figures, ...context } };
    },
  };
}

function csvRows(bench: Bench, file: string): string[][] {
  const lines = readFileSync(bench.path(file), 'utf8').trim().split(/\r?\n/);
  return lines.slice(1).map((line) => line.split(','));
}

function sachsInterventions(bench: Bench): DiscoverSettings {
  const rows = csvRows(bench, 'sachs-all/targets.csv').filter(([, target]) => target);
  const targets = Object.fromEntries(rows.map(([condition, target]) => [condition, [target]]));
  return { interventions: { column: 'condition', targets } };
}

const AWKWARD: readonly ((random: Random) => number)[] = [
  (random) => Math.exp(1.5 * random.normal()),
  (random) => -Math.log(1 - random.next()),
  (random) => random.normal() / random.normal(),
  (random) => (1 - random.next()) ** -0.7,
  (random) => random.normal() ** 3,
  (random) => Math.round(random.normal()),
  (random) => Math.floor(-4 * Math.log(1 - random.next())),
  (random) => (random.next() < 0.7 ? 0 : Math.exp(random.normal())),
  (random) => Math.min(1, Math.max(-1, random.normal())),
  (random) => Number(random.next() < 0.05),
];

const GAUSS = { variables: 50, edges: 200, noiseVariance: [0.5, 2] } as const;
const GP = { mechanism: 'gp', noiseVariance: [0.4, 0.8], rootVariance: [1, 2] } as const;
const MIXED = { mechanism: 'mixed', noiseVariance: [0.4, 0.8] } as const;
const USUAL_TIME = '; about 30 s a table';

export const cases: Case[] = [
  accuracy('order-search/gauss-50', folder('suite/gauss-50'), { cpdagShd: 3 }, '; about 2 s a table'),
  accuracy(
    'order-search/d500',
    fresh('500 variables, 1000 edges, 5000 rows, standardised', 1, {
      ...GAUSS,
      variables: 500,
      edges: 1000,
      rows: 5000,
    }),
    { cpdagShd: 40 },
    '; about 30 s',
  ),

  accuracy('auto/gauss-50', folder('suite/gauss-50'), { cpdagShd: 3 }, USUAL_TIME),
  accuracy('auto/nongauss-30', folder('suite/nongauss-30'), { shd: 1.2 }, USUAL_TIME),
  accuracy('auto/mixed-20', folder('suite/mixed-20'), { shd: 4 }, USUAL_TIME),
  accuracy('auto/gp-10-dense', folder('suite/gp-10-dense'), { shd: 3 }, USUAL_TIME),
  accuracy('auto/gp-20-sparse', folder('suite/gp-20-sparse'), { shd: 1.5 }, USUAL_TIME),
  accuracy('auto/pnl-10-dense', folder('suite/pnl-10-dense'), { shd: 6 }, USUAL_TIME),
  accuracy('auto/light-tunnel', folder('light-tunnel'), { shd: 25 }, USUAL_TIME),
  accuracy('auto/child', folder('child'), { cpdagShd: 4 }, USUAL_TIME),
  accuracy('auto/alarm', folder('alarm'), { cpdagShd: 10 }, USUAL_TIME),

  accuracy('auto/fresh-gauss-50', fresh('as gauss-50, newly simulated', 5, GAUSS), { cpdagShd: 3 }),
  accuracy(
    'auto/fresh-nongauss-30',
    fresh('as nongauss-30, newly simulated', 5, { ...GAUSS, variables: 30, edges: 60, noise: 'non-gaussian' }),
    { shd: 1.2 },
  ),
  accuracy('auto/fresh-mixed-20', fresh('as mixed-20, newly simulated', 5, { ...MIXED, variables: 20 }), { shd: 4 }),
  accuracy('auto/fresh-gp-10-dense', fresh('as gp-10-dense, newly simulated', 5, { ...GP, edges: 40 }), { shd: 3 }),
  accuracy(
    'auto/fresh-gp-20-sparse',
    fresh('as gp-20-sparse, newly simulated', 5, { ...GP, variables: 20, edges: 20 }),
    { shd: 1.5 },
  ),
  {
    name: 'auto/independent',
    setting: '20 independent skewed, tied or heavy-tailed columns; tables of 200, 1000 and 3000 rows',
    target: 'at most one edge',
    async run(bench) {
      const edges: number[] = [];
      for (const seed of range(bench.repeats(9))) {
        const random = new Random(seed);
        const rows = range([1000, 200, 3000][seed % 3]);
        const columns = Object.fromEntries(
          range(20).map((j) => [`x${j}`, rows.map(() => AWKWARD[j % AWKWARD.length](random))]),
        );
        edges.push((await bench.time(() => discover(columns, { threads: bench.threads }))).edges.length);
      }
      return { figures: { 'most edges': Math.max(...edges), mean: mean(edges) }, met: Math.max(...edges) <= 1 };
    },
  },
  {
    name: 'auto/chain',
    setting: 'a linear Gaussian chain of 10 variables, 1000 rows',
    target: 'every edge undirected',
    async run(bench) {
      const graphs = [];
      for (const { table } of await fresh('', 10, { graph: 'chain' }).tables(bench)) {
        graphs.push(await bench.time(() => discover(table, { threads: bench.threads })));
      }
      const edges = graphs.flatMap((graph) => graph.edges);
      const directed = edges.filter((edge) => edge.directed).length;
      return { figures: { edges: edges.length, directed }, met: edges.length > 0 && directed === 0 };
    },
  },
  {
    ...accuracy(
      'auto/d200',
      fresh('200 variables, 400 edges, 10,000 rows, half linear and half Gaussian-process', 1, {
        ...MIXED,
        variables: 200,
        rows: 10_000,
      }),
    ),
    target: 'finishes in about three minutes',
    slow: true,
  },
  {
    ...accuracy(
      'auto/d1000',
      fresh('1000 variables, 1000 edges, 5000 rows, half linear and half Gaussian-process', 1, {
        ...MIXED,
        variables: 1000,
        edges: 1000,
        rows: 5000,
      }),
    ),
    target: 'about five minutes, under 2 GB',
    slow: true,
  },

  accuracy('auto/sachs', folder('sachs')),
  accuracy(
    'auto/sachs-all',
    { ...folder('sachs-all'), setting: 'sachs-all, with its interventions' },
    undefined,
    '',
    sachsInterventions,
  ),
  accuracy('auto/syntren', folder('syntren')),
  ...['ecoli70', 'magic-niab', 'magic-irri', 'arth150'].map((name) => accuracy(`auto/${name}`, network(name))),
];
