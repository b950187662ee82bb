import { readFileSync } from 'node:fs';
import { discover, evaluate, order, simulate } from '#app/index.ts';
import { orderDivergence } from '#src/metrics/evaluate.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { runAuthors } from '../peers.ts';

type Options = { readonly [name: string]: unknown };

const SETS = ['gp-10-dense', 'gp-20-sparse'];
/** Noise near that of the suite's Gaussian-process tables. */
const GP = { mechanism: 'gp', noiseVariance: [0.04, 0.08], rootVariance: [1, 2] } as const;

const AUTHORS = {
  score: {
    needs: "the authors' SCORE, on PyTorch",
    imports: 'import torch, stein',
    work: 'result = stein.compute_top_order(torch.tensor(x).float(), 0.001, 0.001, normalize_var=False)',
  },
  diffan: {
    needs: "the authors' DiffAN, on PyTorch",
    imports: 'import torch; from diffan.diffan import DiffAN',
    work: `torch.manual_seed(0)
rows, peer = torch.tensor(x).float(), DiffAN(x.shape[1], residue=False)
peer.train_score(rows)
result = [int(j) for j in peer.topological_ordering(rows)]`,
  },
};

async function divergences(bench: Bench, tables: readonly KnownTable[], method: string, options: Options = {}) {
  const [found, seconds]: number[][] = [[], []];
  for (const { table, truth } of tables) {
    const { result, cpuSeconds } = await bench.measure(() =>
      bench.time(() => order(table, { method, options, threads: bench.threads })),
    );
    found.push(orderDivergence(result.order, truth));
    seconds.push(cpuSeconds);
  }
  return { divergence: mean(found), seconds: mean(seconds) };
}

function speed(method: keyof typeof AUTHORS, set: string): Case {
  return {
    name: `${method}/speed-${set}`,
    setting: `\`${method}\`, the order alone, on the first table of \`${set}\`, beside the authors' PyTorch code`,
    target: "ten times the authors' code, in CPU seconds",
    slow: method === 'diffan',
    async run(bench) {
      const [{ table, truth }] = await bench.tables(`suite/${set}`);
      const theirs = runAuthors<number[]>(bench, AUTHORS[method], table);
      const theirOrder = theirs.result.map((place) => table.columns[place].name);
      const { divergence, seconds } = await divergences(bench, [{ table, truth }], method);
      const figures = {
        "authors' CPU s": theirs.cpuSeconds,
        'times faster': theirs.cpuSeconds / seconds,
        'order divergence': divergence,
        "authors'": orderDivergence(theirOrder, truth),
      };
      return { figures, met: theirs.cpuSeconds >= 10 * seconds };
    },
  };
}

const paper: Case = {
  name: 'diffan/paper',
  setting:
    "`preset=paper` at its full budget, on the first table of `gp-10-dense`, beside the authors' code with its residue",
  slow: true,
  async run(bench) {
    const [{ table, truth }] = await bench.tables('suite/gp-10-dense');
    const code = { ...AUTHORS.diffan, work: AUTHORS.diffan.work.replace('residue=False', 'residue=True') };
    const theirs = runAuthors<number[]>(bench, code, table);
    const theirOrder = theirs.result.map((place) => table.columns[place].name);
    const { divergence } = await divergences(bench, [{ table, truth }], 'diffan', { preset: 'paper' });
    const figures = {
      'order divergence': divergence,
      "authors'": orderDivergence(theirOrder, truth),
      "authors' CPU s": theirs.cpuSeconds,
    };
    return { figures };
  },
};

function withCam(method: string, set: string, mostDivergence?: number, published?: string): Case {
  return {
    name: `${method}+cam/${set}`,
    setting: `\`${method}\` and \`cam\` on \`${set}\``,
    target: mostDivergence ? `mean order divergence at most ${mostDivergence}, in about 10 s` : undefined,
    published,
    async run(bench) {
      const [shds, wrongWay]: number[][] = [[], []];
      for (const { table, truth } of await bench.tables(set === 'sachs' ? set : `suite/${set}`)) {
        const graph = await bench.time(() => discover(table, { method, prune: 'cam', threads: bench.threads }));
        shds.push(evaluate(graph, truth, { effects: false }).shd);
        wrongWay.push(orderDivergence(graph.order, truth));
      }
      const figures = { SHD: mean(shds), 'order divergence': mean(wrongWay) };
      return { figures, met: mostDivergence ? mean(wrongWay) <= mostDivergence : undefined };
    },
  };
}

/** The default was chosen on simulated tables like these, and not on the suite. */
function variant(name: string, options: Options): Case {
  return {
    name: `diffan/${name}`,
    setting: `\`diffan\`, ${Object.entries(options)
      .map(([key, value]) => `\`${key}=${value}\``)
      .join(', ')}; two simulated gp tables each of 10 variables with 10 edges (sparse) and 40 (dense)`,
    slow: options.removal === 'greedy',
    async run(bench) {
      const at = async (edges: number): Promise<number> => {
        const seeds = [101, 102].slice(0, bench.repeats(2));
        const tables = seeds.map((seed) => simulate({ ...GP, variables: 10, edges, seed }));
        return (await divergences(bench, tables, 'diffan', options)).divergence;
      };
      return { figures: { 'order divergence, sparse': await at(10), dense: await at(40) } };
    },
  };
}

export const cases: Case[] = [
  withCam('diffan', 'gp-10-dense', 4.5, 'SHD 18.6'),
  withCam('diffan', 'gp-20-sparse', 4.5, 'SHD 8.2'),
  withCam('diffan', 'sachs', undefined, 'SHD 13'),
  ...['score', 'caps', 'nogam'].flatMap((method) => SETS.map((set) => withCam(method, set))),
  paper,
  speed('diffan', 'gp-10-dense'),
  speed('score', 'gp-10-dense'),
  speed('score', 'gp-20-sparse'),
  ...['trained-masks', 'masking', 'deciduous', 'greedy'].map((removal) => variant(removal, { removal })),
  variant('small', { network: 'small' }),
  {
    name: 'diffan/500-variables',
    setting: '`diffan`, one simulated gp table of 500 variables, 500 edges and 100,000 rows',
    target: 'at most 20 edges backwards, in about 200 CPU s, under 2 GB',
    slow: true,
    async run(bench) {
      const { table, truth } = simulate({ ...GP, variables: 500, edges: 500, rows: 100_000, seed: 101 });
      const { divergence, seconds } = await divergences(bench, [{ table, truth }], 'diffan');
      const isSmall = process.resourceUsage().maxRSS < 2 ** 21;
      return {
        figures: { 'order divergence': divergence, "a random order's": truth.edges.length / 2 },
        met: divergence <= 20 && seconds < 300 && isSmall,
      };
    },
  },
  {
    name: 'score/reference',
    setting: '`score` on the first table of `gp-10-dense`',
    target: "the order of the authors' code",
    async run(bench) {
      const [{ table }] = await bench.tables('suite/gp-10-dense');
      const theirs = readFileSync(bench.path('reference/gp-10-dense-01.score-order.txt'), 'utf8')
        .trim()
        .split(/[\s,]+/);
      const ours = await bench.time(() => order(table, { method: 'score', threads: bench.threads }));
      const same = ours.order.filter((name, place) => name === theirs[place]).length;
      return { figures: { 'places that agree': same }, met: same === theirs.length };
    },
  },
];
