/** Time series, with the largest lag found by the run. The SHD counts lagged and same-time edges. */
import { readdirSync } from 'node:fs';
import { discover, readGraph, type SimulateSettings } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { meanOf, scoreDiscover, simulated } from '../scoring.ts';

type Source = (bench: Bench) => Promise<Iterable<KnownTable>> | Iterable<KnownTable>;

const SEASON = 24;

const suite =
  (set: string, change = (known: KnownTable, _k: number) => known): Source =>
  async (bench) => {
    const known: KnownTable[] = [];
    for (const [k, { table }] of (await bench.tables(`suite/${set}`)).entries())
      known.push(change({ table, truth: await readGraph(bench.path(`suite/${set}/truth-0${k + 1}.csv`)) }, k));
    return known;
  };

/** Each is up to two standard deviations of a standardised column. */
function withTrendAndSeason({ table, truth }: KnownTable, seed: number): KnownTable {
  const random = new Random(`seasons/${seed}`);
  const columns = table.columns.map((column) => {
    const [slope, height, phase] = [random.uniform(-2, 2), random.uniform(0.5, 2), random.uniform(0, SEASON)];
    const added = (row: number): number =>
      (2 * slope * row) / table.rows + height * Math.sin((2 * Math.PI * (row + phase)) / SEASON);
    return { ...column, values: column.values.map((value, row) => value + added(row)) };
  });
  return { table: { ...table, columns }, truth };
}

const fresh =
  (settings: SimulateSettings, count = 5): Source =>
  (bench) =>
    simulated(bench, count, (seed) => ({ lags: 3, standardise: true, ...settings, seed: 900 + seed }));

function accuracy(name: string, setting: string, source: Source, mostShd: number): Case {
  return {
    name: `series/${name}`,
    setting,
    target: `mean SHD at most ${mostShd}`,
    async run(bench) {
      const runs = await scoreDiscover(bench, await source(bench), { lags: 'auto' });
      const figures = { SHD: meanOf(runs, 'shd'), 'of which undirected': meanOf(runs, 'undirected') };
      return { figures, met: figures.SHD <= mostShd };
    },
  };
}

export const cases: Case[] = [
  accuracy('linear', '`suite/series-linear-10`, where PCMCI+ has 7.6', suite('series-linear-10'), 1),
  accuracy('nonlinear', '`suite/series-nonlinear-10`, where PCMCI+ has 10.4', suite('series-nonlinear-10'), 1),
  ...['linear', 'nonlinear'].map((kind) =>
    accuracy(
      `${kind}-seasons`,
      `The ${kind} set with a trend and a season added`,
      suite(`series-${kind}-10`, withTrendAndSeason),
      3,
    ),
  ),
  accuracy('fresh-linear', '10 linear series, 3 lags, 1000 steps, newly simulated', fresh({}), 1),
  accuracy('fresh-nonlinear', 'The same, with half the effects curved', fresh({ mechanism: 'mixed' }), 1),
  {
    name: 'series/random-walks',
    setting: 'Five independent random walks of 1000 steps; 10 tables',
    target: 'no edge between them',
    async run(bench) {
      const between: number[] = [];
      for (const seed of range(bench.repeats(10))) {
        const random = new Random(`walks/${900 + seed}`);
        const walk = (): number[] => {
          const values = [0];
          while (values.length < 1000) values.push(values[values.length - 1] + random.normal());
          return values;
        };
        const table = Object.fromEntries(range(5).map((j) => [`x${j}`, walk()]));
        const { edges, lagged = [] } = await bench.time(() =>
          discover(table, { lags: 'auto', threads: bench.threads }),
        );
        between.push([...edges, ...lagged].filter(({ from, to }) => from !== to).length);
      }
      return { figures: { 'edges in all': sum(between) }, met: sum(between) === 0 };
    },
  },
  {
    name: 'series/large',
    setting: '50 series of 10,000 steps, 5 lags',
    target: 'about a minute, under 1 GB',
    slow: true,
    async run(bench) {
      const [run] = await scoreDiscover(bench, await fresh({ variables: 50, rows: 10_000, lags: 5 }, 1)(bench), {
        lags: 5,
      });
      const isSmall = process.resourceUsage().maxRSS < 2 ** 20;
      return { figures: { SHD: run.shd, 'true edges': run.trueEdges }, met: isSmall && run.cpuSeconds < 120 };
    },
  },
  {
    name: 'series/real',
    setting: 'F1 of the summary graph on five real series. PCMCI+ has 1.00, 0, 0, 0 and 0.25, in this order',
    slow: true,
    async run(bench) {
      const figures: Record<string, number> = {};
      for (const name of readdirSync(bench.path('series')).filter((entry) => !entry.includes('.'))) {
        const [{ series }] = await scoreDiscover(bench, await bench.tables(`series/${name}`), { lags: 'auto' });
        figures[name] = series?.summary.f1 ?? Number.NaN;
      }
      return { figures };
    },
  },
];
