import type { SimulateSettings } from '#app/index.ts';
import type { Bench, Case } from '../case.ts';
import { meanOf, scoreDiscover, simulated } from '../scoring.ts';

type Options = { readonly [name: string]: string | number };

const SMALL = [5, 6, 7, 8, 9].flatMap((variables) =>
  [1, 2].map((k) => ({ variables, edges: k * variables, rows: 10_000 })),
);
const HIGHER_ORDER = {
  dagma: { solver: 'dagma' },
  'dagma, paper': { solver: 'dagma', preset: 'paper' },
  'dagma, first order': { solver: 'dagma', degree: 1 },
};

/** The mean CPDAG SHD of the default, which is timed, and of other solvers on the same tables. One figure must beat another. */
function compare(
  tables: readonly SimulateSettings[],
  others: Record<string, Options>,
  [better, worse]: readonly string[],
): Case['run'] {
  return async (bench: Bench) => {
    const known = [
      ...simulated(bench, tables.length, (seed) => ({
        mechanism: 'logistic-pairwise',
        weights: [1, 2],
        ...tables[seed],
      })),
    ];
    const runs = await scoreDiscover(bench, known, { method: 'binotears' });
    const figures: Record<string, number> = { 'CPDAG SHD': meanOf(runs, 'cpdagShd') };
    for (const [name, options] of Object.entries(others)) {
      figures[name] = meanOf(
        await scoreDiscover(bench, known, { method: 'binotears', options }, { timed: false }),
        'cpdagShd',
      );
    }
    figures['empty graph'] = meanOf(runs, ({ empty }) => empty.cpdagShd);
    return { figures, met: figures[better] < figures[worse] };
  };
}

const FIRST_ORDER_TARGET = 'dagma makes fewer mistakes than its first-order form';

function besideFirstOrder(mechanism: SimulateSettings['mechanism']): Case['run'] {
  const tables = [...SMALL, ...SMALL].map((settings) => ({ ...settings, mechanism }));
  return compare(tables, HIGHER_ORDER, ['dagma', 'dagma, first order']);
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
    target: "mlp at the paper's settings makes fewer mistakes than the empty graph",
    run: compare(
      new Array(5).fill({ variables: 20, edges: 20, rows: 1000 }),
      {
        mlp: { solver: 'mlp' },
        'mlp, paper': { solver: 'mlp', preset: 'paper' },
      },
      ['mlp, paper', 'empty graph'],
    ),
  },
];
