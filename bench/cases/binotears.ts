import { discover, evaluate, type SimulateSettings, simulate } from '#app/index.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Bench, Case } from '../case.ts';

type Options = { readonly [name: string]: string | number };

const SMALL = [5, 6, 7, 8, 9].flatMap((variables) =>
  [1, 2].map((k) => ({ variables, edges: k * variables, rows: 10_000 })),
);
const HIGHER_ORDER = {
  dagma: { solver: 'dagma' },
  'dagma, paper': { solver: 'dagma', preset: 'paper' },
  'dagma, first order': { solver: 'dagma', degree: 1 },
};

/** The mean CPDAG SHD of the default, which is timed, and of other solvers on the same tables. */
function compare(tables: readonly SimulateSettings[], others: Record<string, Options>): Case['run'] {
  return async (bench: Bench) => {
    const distances: Record<string, number[]> = {};
    const note = (name: string, distance: number): void => {
      distances[name] = [...(distances[name] ?? []), distance];
    };
    for (const [seed, settings] of tables.slice(0, bench.repeats(tables.length)).entries()) {
      const { table, truth } = simulate({ mechanism: 'logistic-pairwise', weights: [1, 2], ...settings, seed });
      const run = (options: Options) => discover(table, { method: 'binotears', options, threads: bench.threads });
      const { cpdagShd, empty } = evaluate(await bench.time(() => run({})), truth, { effects: false });
      note('CPDAG SHD', cpdagShd);
      for (const [name, options] of Object.entries(others)) {
        note(name, evaluate(await run(options), truth, { effects: false }).cpdagShd);
      }
      note('empty graph', empty.cpdagShd);
    }
    return { figures: Object.fromEntries(Object.entries(distances).map(([name, all]) => [name, mean(all)])) };
  };
}

const FIRST_ORDER_TARGET = 'dagma makes fewer mistakes than its first-order form';

function besideFirstOrder(mechanism: SimulateSettings['mechanism']): Case['run'] {
  const tables = [...SMALL, ...SMALL].map((settings) => ({ ...settings, mechanism }));
  return async (bench) => {
    const { figures } = await compare(tables, HIGHER_ORDER)(bench);
    return { figures, met: figures.dagma < figures['dagma, first order'] };
  };
}

export const cases: Case[] = [
  {
    name: 'binotears/pairwise',
    setting: 'ER1 and ER2 on 5 to 9 variables, 10,000 rows, single and pairwise terms',
    published: 'only a plot: dagma is comparable to PC and FGES, and its first-order form much worse',
    target: FIRST_ORDER_TARGET,
    run: besideFirstOrder('logistic-pairwise'),
  },
  {
    name: 'binotears/product',
    setting: 'The same with only the product of all the parents',
    published: 'only a plot: dagma is near the best throughout',
    target: FIRST_ORDER_TARGET,
    run: besideFirstOrder('logistic-product'),
  },
  {
    name: 'binotears/er1-20',
    setting: 'ER1 on 20 variables, 1000 rows, single and pairwise terms',
    published: 'only a plot: mlp is level with PC and FGES',
    run: compare(new Array(5).fill({ variables: 20, edges: 20, rows: 1000 }), {
      mlp: { solver: 'mlp' },
      'mlp, paper': { solver: 'mlp', preset: 'paper' },
    }),
  },
];
