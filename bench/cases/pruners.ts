import { readFileSync } from 'node:fs';
import { PRUNERS } from '#app/catalogue.ts';
import { evaluate, type PruneSettings, prune, type SimulateSettings, type Structure, simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { runMgcv } from '../peers.ts';
import { meanOf, scoreDiscover, scoreEach, simulated } from '../scoring.ts';

/** The noise of the Gaussian-process tables in the papers. */
const GP: SimulateSettings = { mechanism: 'gp', noiseVariance: [0.4, 0.8], rootVariance: [1, 2] };

const shdOf = (graph: Structure, truth: Structure): number => evaluate(graph, truth, { effects: false }).shd;
const linesOf = (text: string): string[] => text.trim().split(/\r?\n/);

function trueOrder({ nodes, edges }: Structure): string[] {
  const order = new Set<string>();
  const place = (node: string): void => {
    for (const { from, to } of edges) if (to === node && !order.has(from)) place(from);
    order.add(node);
  };
  nodes.forEach(place);
  return [...order];
}

/** The mean SHD of a pruner, which is timed, and of `cam`, on a true order. */
async function besideCam(bench: Bench, tables: readonly KnownTable[], name: string, options = {}) {
  const by = (settings: PruneSettings) => (known: KnownTable) =>
    prune(known.table, trueOrder(known.truth), { ...settings, threads: bench.threads });
  const ours = await scoreEach(bench, tables, by({ prune: name, options }));
  const cams = await scoreEach(bench, tables, by({ prune: 'cam' }), { timed: false });
  return { SHD: meanOf(ours, 'shd'), "cam's": meanOf(cams, 'shd') };
}

/** The share of `from,to,p` lines on which a graph takes the same decision. */
function agreement({ edges }: Structure, lines: readonly string[]): number {
  const kept = new Set(edges.map(({ from, to }) => `${from},${to}`));
  const pairs = lines.map((line) => line.split(','));
  return mean(pairs.map(([from, to, p]) => Number(kept.has(`${from},${to}`) === Number(p) < 0.001)));
}

/** Prints the CPU seconds of the fits alone, then each pair's p-value. */
const MGCV = `
suppressMessages(library(mgcv))
given <- commandArgs(TRUE)
table <- read.csv(given[1])
order <- given[-1]
seconds <- system.time(lines <- unlist(lapply(2:length(order), function(j) {
  earlier <- order[1:(j - 1)]
  fit <- gam(reformulate(sprintf("s(%s, k = 10)", earlier), order[j]), data = table)
  paste(earlier, order[j], summary(fit)$s.pv, sep = ",")
})))
writeLines(c(format(seconds[[1]] + seconds[[2]]), lines))
`;

function interaction(
  name: string,
  setting: string,
  draw: (random: Random) => number,
  effect: (a: number, b: number, random: Random) => number,
): Case[] {
  return ['pep', 'prequential'].map((pruner) => ({
    name: `${pruner}/${name}`,
    setting: `\`${pruner}\`, ${setting} and a decoy, 1000 rows`,
    target: 'both parents kept, and the decoy dropped',
    async run(bench) {
      const right = [];
      for (const seed of range(bench.repeats(10))) {
        const random = new Random(seed);
        const [a, b, decoy] = range(3).map(() => range(1000).map(() => draw(random)));
        const columns = { a, b, decoy, y: a.map((value, row) => effect(value, b[row], random)) };
        const { edges } = await bench.time(() =>
          prune(columns, Object.keys(columns), { prune: pruner, threads: bench.threads }),
        );
        right.push(Number(`${edges.map(({ from, to }) => from + to)}` === 'ay,by'));
      }
      return { figures: { 'share right': mean(right) }, met: mean(right) === 1 };
    },
  }));
}

function independentColumns(name: string): Case {
  return {
    name: `independent/${name}`,
    setting: `\`${name}\`, 20 independent columns, 1000 rows`,
    target: 'under 1% of the pairs kept',
    async run(bench) {
      const runs = await scoreEach(bench, simulated(bench, 3, { variables: 20, edges: 0 }), ({ table, truth }) =>
        prune(table, truth.order, { prune: name, threads: bench.threads }),
      );
      const kept = (100 * meanOf(runs, 'edges')) / 190;
      return { figures: { '% kept': kept }, met: kept < 1 };
    },
  };
}

export const cases: Case[] = [
  {
    name: 'cam/reference',
    setting: "`cam` beside mgcv's stored p-values, on the first tables of `gp-10-dense` and `gp-20-sparse`",
    target: 'the same decision on at least 95% of pairs',
    async run(bench) {
      const figures: Record<string, number> = {};
      for (const set of ['gp-10-dense', 'gp-20-sparse']) {
        const [{ table }] = await bench.tables(`suite/${set}`);
        const order = linesOf(readFileSync(bench.path(`reference/${set}-01.order.txt`), 'utf8'));
        const stored = linesOf(readFileSync(bench.path(`reference/${set}-01.cam.csv`), 'utf8')).slice(1);
        const graph = await bench.time(() => prune(table, order, { prune: 'cam', threads: bench.threads }));
        figures[`% same, ${set}`] = 100 * agreement(graph, stored);
      }
      return { figures, met: Object.values(figures).every((same) => same >= 95) };
    },
  },
  {
    name: 'cam/mgcv',
    setting:
      "`cam` beside mgcv on `suite/gp-20-sparse`. Our time includes the compiler's warm-up; R's start-up is left out",
    target: 'at least 20 times as fast, in CPU seconds',
    async run(bench) {
      const [ours, theirs, same]: number[][] = [[], [], []];
      for (const [k, { table, truth }] of (await bench.tables('suite/gp-20-sparse')).entries()) {
        const order = trueOrder(truth);
        const { result, cpuSeconds } = await bench.measure(() =>
          bench.time(() => prune(table, order, { prune: 'cam', threads: 1 })),
        );
        const file = bench.path(`suite/gp-20-sparse/data-0${k + 1}.csv`);
        const [seconds, ...lines] = linesOf(runMgcv(bench, MGCV, [file, ...order]));
        ours.push(cpuSeconds);
        theirs.push(Number(seconds));
        same.push(100 * agreement(result, lines));
      }
      const ratio = mean(theirs) / mean(ours);
      return {
        figures: {
          'times as fast': ratio,
          'on the first call': theirs[0] / ours[0],
          "mgcv's CPU s": mean(theirs),
          '% same': mean(same),
        },
        met: ratio >= 20,
      };
    },
  },
  {
    name: 'cam/d100',
    setting: '`cam`, true order, 100 variables, 400 edges, 1000 rows, additive Gaussian-process mechanisms',
    target: 'about 30 s',
    published: '825 s at 50 variables and 2000 rows',
    async run(bench) {
      const { table, truth } = simulate({ ...GP, mechanism: 'gp-additive', variables: 100, edges: 400 });
      const { result, seconds } = await bench.measure(() =>
        bench.time(() => prune(table, truth.order, { prune: 'cam', threads: bench.threads })),
      );
      return { figures: { SHD: shdOf(result, truth) }, met: seconds <= 30 };
    },
  },
  {
    name: 'cam/d500-n100000',
    setting: '`cam`, true order, 500 variables, 500 edges, 100,000 rows, Gaussian-process mechanisms',
    slow: true,
    async run(bench) {
      const { table, truth } = simulate({ ...GP, variables: 500, edges: 500, rows: 100_000 });
      const graph = await bench.time(() => prune(table, truth.order, { prune: 'cam', threads: bench.threads }));
      const { shd, precision, recall } = evaluate(graph, truth, { effects: false });
      return { figures: { SHD: shd, precision, recall } };
    },
  },
  {
    name: 'pep/gp-10-dense',
    setting: '`pep`, true order, `suite/gp-10-dense`',
    target: "mean SHD at most 4 and below `cam`'s; about 20 s a table",
    async run(bench) {
      const figures = await besideCam(bench, await bench.tables('suite/gp-10-dense'), 'pep');
      return { figures, met: figures.SHD <= 4 && figures.SHD < figures["cam's"] };
    },
  },
  {
    name: 'pep/fresh-gp-10-dense',
    setting:
      '`pep`, true order, newly simulated: 10 variables, 40 edges, rougher Gaussian processes than the suite has',
    target: "mean SHD at most 4 and below `cam`'s",
    async run(bench) {
      const setting = { mechanism: 'gp', edges: 40, noiseVariance: [0.4, 0.8], rootVariance: [1, 2] } as const;
      const tables = range(bench.repeats(5)).map((k) => simulate({ ...setting, standardise: true, seed: 100 + k }));
      const figures = await besideCam(bench, tables, 'pep');
      return { figures, met: figures.SHD <= 4 && figures.SHD < figures["cam's"] };
    },
  },
  {
    name: 'pep/trees',
    setting: '`score` + `pep` with `predictor=trees`, `suite/gp-10-dense`',
    target: 'mean SHD at most 12.2',
    published: 'SHD 7.4 to 12.2 with four kinds of trees, on other tables of 2000 rows',
    async run(bench) {
      const settings = { method: 'score', prune: 'pep', options: { predictor: 'trees' } };
      const SHD = meanOf(await scoreDiscover(bench, await bench.tables('suite/gp-10-dense'), settings), 'shd');
      return { figures: { SHD }, met: SHD <= 12.2 };
    },
  },
  {
    name: 'pep/after-score',
    setting: '`score` + `pep`, `suite/gp-10-dense`',
    target: 'mean SHD at most 8 (`score` + mgcv: 11.0)',
    published: 'SHD 5.4 with TabPFN and 14.9 with CAM pruning, on other tables of 2000 rows',
    async run(bench) {
      const tables = await bench.tables('suite/gp-10-dense');
      const SHD = meanOf(await scoreDiscover(bench, tables, { method: 'score', prune: 'pep' }), 'shd');
      return { figures: { SHD }, met: SHD <= 8 };
    },
  },
  {
    name: 'pep/d100',
    setting:
      "`pep`, hierarchical, 100 variables, 400 edges, 2000 rows, Gaussian-process mechanisms. It is given the true order, so it cannot be compared with the paper's figure on SCORE's order",
    target: "SHD below `cam`'s; under 800 s",
    slow: true,
    async run(bench) {
      const known = simulate({ ...GP, variables: 100, edges: 400, rows: 2000 });
      const { result, seconds } = await bench.measure(() =>
        besideCam(bench, [known], 'pep', { search: 'hierarchical' }),
      );
      return { figures: result, met: result.SHD < result["cam's"] && seconds < 800 };
    },
  },
  ...interaction(
    'xor',
    'an XOR with a tenth of its values flipped',
    (random) => random.integer(2),
    (a, b, random) => a ^ b ^ Number(random.next() < 0.1),
  ),
  ...interaction(
    'product',
    'x₁x₂ + noise',
    (random) => random.normal(),
    (a, b, random) => a * b + random.normal(),
  ),
  ...['gp-10-dense', 'gp-20-sparse'].map(
    (set): Case => ({
      name: `ci-test/${set}`,
      setting: `\`ci-test\`, true order, \`suite/${set}\``,
      run: async (bench) => ({ figures: await besideCam(bench, await bench.tables(`suite/${set}`), 'ci-test') }),
    }),
  ),
  ...PRUNERS.filter(({ name }) => name !== 'none').map(({ name }) => independentColumns(name)),
];
