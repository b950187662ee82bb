/** Tables with missing cells: the graph, and the time beside that of a whole table. */
import { discover, simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import type { Table } from '#src/table/table.ts';
import type { Case, KnownTable } from '../case.ts';
import { meanOf, scoreDiscover } from '../scoring.ts';

function withGaps(table: Table, isLost: (row: number, column: number) => boolean): Table {
  const columns = table.columns.map((column, j) => ({
    ...column,
    values: column.values.map((value, row) => (isLost(row, j) ? Number.NaN : value)),
  }));
  return { ...table, columns };
}

/** The suite does not have the cells that are missing, so a whole table is drawn from the same graph. */
function wholeLike({ table: { rows }, truth }: KnownTable, seed: number): KnownTable {
  const model = { noise: 'non-gaussian', weights: [0.25, 1], noiseVariance: [0.5, 2] } as const;
  return simulate({ ...model, graph: truth, rows, standardise: true, seed });
}

/** Half the rows lack the same twelve of twenty columns. */
function independentColumns(seed: number): Table {
  const random = new Random(`shared rows/${seed}`);
  const { table } = simulate({ variables: 20, edges: 0, rows: 1000, seed });
  const isShort = range(table.rows).map(() => random.next() < 0.5);
  return withGaps(table, (row, column) => isShort[row] && column < 12);
}

export const cases: Case[] = [
  {
    name: 'gaps/missing-20',
    setting:
      '`auto` on `suite/missing-20`: ten of 20 columns lack 30% of their cells; timed against whole tables from the same graphs',
    target: 'mean SHD at most 3, in at most twice the time of a whole table',
    async run(bench) {
      const tables = await bench.tables('suite/missing-20');
      const wholes = tables.map(wholeLike);
      // Neither side should pay for compiling the code.
      await discover(tables[0].table, { threads: bench.threads });
      const runs = await scoreDiscover(bench, tables);
      const whole = await scoreDiscover(bench, wholes, {}, { timed: false });
      const [shd, ratio] = [meanOf(runs, 'shd'), meanOf(runs, 'cpuSeconds') / meanOf(whole, 'cpuSeconds')];
      return {
        figures: { SHD: shd, 'of which undirected': meanOf(runs, 'undirected'), 'CPU time / whole table': ratio },
        met: shd <= 3 && ratio <= 2,
      };
    },
  },
  {
    name: 'gaps/mixed-20',
    setting: '`auto` on `suite/mixed-20`, with 10% of its cells removed at random',
    target: 'mean SHD at most 6',
    async run(bench) {
      const random = new Random('gaps');
      const tables = (await bench.tables('suite/mixed-20')).map(({ table, truth }) => ({
        table: withGaps(table, () => random.next() < 0.1),
        truth,
      }));
      const runs = await scoreDiscover(bench, tables);
      const shd = meanOf(runs, 'shd');
      return { figures: { SHD: shd, 'of which undirected': meanOf(runs, 'undirected') }, met: shd <= 6 };
    },
  },
  {
    name: 'gaps/independent',
    setting:
      '`auto` on 20 independent columns of 1,000 rows; half the rows lack the same 12, which is 30% of the cells',
    target: 'at most one edge',
    async run(bench) {
      const edges: number[] = [];
      for (const table of range(bench.repeats(10)).map(independentColumns))
        edges.push((await bench.time(() => discover(table, { threads: bench.threads }))).edges.length);
      const most = Math.max(...edges);
      return { figures: { 'most edges in a table': most, tables: edges.length }, met: most <= 1 };
    },
  },
];
