/** `diffan` at several noise levels and on several simulators. Its defaults were chosen on other seeds than these. */
import { order, prune, type SimulateSettings } from '#app/index.ts';
import { evaluate, orderDivergence } from '#src/metrics/evaluate.ts';
import { range } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { drawNonlinear } from '../nonlinear-data.ts';
import { simulated } from '../scoring.ts';

const FIRST_SEED = 5000;
const MECHANISMS = ['gp', 'mlp'] as const;
const DENSE = { variables: 10, edges: 40, rows: 1000, noiseVariance: [0.04, 0.16] } as const;
const NOISY = { variables: 20, edges: 40, rows: 1000, noiseVariance: [0.4, 0.8] } as const;
const LARGE = { variables: 100, edges: 200, rows: 10_000, noiseVariance: [0.2, 0.6] } as const;

const tablesOf = (bench: Bench, count: number, settings: SimulateSettings): KnownTable[] => [
  ...simulated(bench, count, (seed) => ({ ...settings, standardise: true, seed: FIRST_SEED + seed })),
];

const words = ({ variables, edges, rows, noiseVariance }: typeof DENSE | typeof NOISY | typeof LARGE): string =>
  `${variables} variables, ${edges} edges, ${rows} rows, noise variance ${noiseVariance.join(' to ')}`;

async function backwards(bench: Bench, tables: readonly KnownTable[], method: string): Promise<number> {
  const counts: number[] = [];
  for (const { table, truth } of tables) {
    const work = () => order(table, { method, threads: bench.threads });
    counts.push(orderDivergence((await (method === 'diffan' ? bench.time(work) : work())).order, truth));
  }
  return mean(counts);
}

function ordering(
  name: string,
  setting: string,
  draw: (bench: Bench) => KnownTable[],
  most?: number,
  rival?: string,
): Case {
  return {
    name: `diffan/${name}`,
    setting,
    target:
      [most && `at most ${most} edges backwards`, rival && `no more than \`${rival}\``]
        .filter(Boolean)
        .join(', and ') || undefined,
    async run(bench) {
      const tables = draw(bench);
      const ours = await backwards(bench, tables, 'diffan');
      const theirs = rival ? await backwards(bench, tables, rival) : ours;
      const figures = { backwards: ours, ...(rival && { [rival]: theirs }) };
      return { figures, met: most || rival ? ours <= Math.min(most ?? ours, theirs) : undefined };
    },
  };
}

function large(mechanism: (typeof MECHANISMS)[number]): Case {
  return {
    name: `diffan/large-${mechanism}`,
    setting: `${mechanism}, ${words(LARGE)}; one table`,
    target: 'at most 6 edges backwards, in about 30 CPU s; SHD at most 20 with the pruner `auto`',
    slow: true,
    async run(bench) {
      const [{ table, truth }] = tablesOf(bench, 1, { ...LARGE, mechanism });
      const { threads } = bench;
      const found = await bench.time(() => order(table, { method: 'diffan', threads }));
      const { result, cpuSeconds } = await bench.measure(() => prune(table, found.order, { prune: 'auto', threads }));
      const [wrongWay, { shd }] = [orderDivergence(found.order, truth), evaluate(result, truth, { effects: false })];
      return {
        figures: { backwards: wrongWay, SHD: shd, "the pruner's CPU s": cpuSeconds },
        met: wrongWay <= 6 && shd <= 20,
      };
    },
  };
}

export const cases: Case[] = [
  ...MECHANISMS.flatMap((mechanism) => [
    ordering(
      `dense-${mechanism}`,
      `${mechanism}, ${words(DENSE)}; five tables`,
      (bench) => tablesOf(bench, 5, { ...DENSE, mechanism }),
      2,
    ),
    ordering(
      `noisy-${mechanism}`,
      `${mechanism}, ${words(NOISY)}; four tables`,
      (bench) => tablesOf(bench, 4, { ...NOISY, mechanism }),
      3,
      'score',
    ),
    large(mechanism),
    ...(['uniform', 'laplace'] as const).map((noise) =>
      ordering(
        `${noise}-${mechanism}`,
        `${mechanism}, 10 variables, 20 edges, 1000 rows, ${noise} noise of variance 0.4 to 0.8; three tables`,
        (bench) => tablesOf(bench, 3, { ...NOISY, variables: 10, edges: 20, mechanism, noise }),
        undefined,
        'nogam',
      ),
    ),
  ]),
  ...(['tanh', 'waves'] as const).map((mechanism) =>
    ordering(`dense-${mechanism}`, `A second simulator: ${mechanism}, ${words(DENSE)}; three tables`, (bench) =>
      range(bench.repeats(3)).map((seed) => drawNonlinear({ ...DENSE, mechanism, seed: FIRST_SEED + seed })),
    ),
  ),
];
