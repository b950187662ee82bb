/** Hidden causes, scored between PAGs. The search's prices were chosen on other seeds than these. */
import { discover, readGraph, type SimulateSettings, simulate } from '#app/index.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { meanOf, scoreDiscover, simulated } from '../scoring.ts';

type Source = (bench: Bench) => Promise<Iterable<KnownTable>> | Iterable<KnownTable>;

const suite =
  (set: string): Source =>
  async (bench) => {
    const known: KnownTable[] = [];
    for (const [k, { table }] of (await bench.tables(`suite/${set}`)).entries())
      known.push({ table, truth: await readGraph(bench.path(`suite/${set}/pag-0${k + 1}.txt`)) });
    return known;
  };

const LINEAR = { rows: 2000, weights: [0.25, 1], noiseVariance: [0.5, 2], standardise: true } as const;
const MIXED = { ...LINEAR, mechanism: 'mixed', noise: 'non-gaussian', noiseVariance: [0.4, 0.8] } as const;

const fresh =
  (settings: SimulateSettings): Source =>
  (bench) =>
    simulated(bench, 5, (seed) => ({ ...settings, seed: 900 + seed }));

function accuracy(name: string, setting: string, source: Source, mostShd?: number, method = 'auto'): Case {
  return {
    name: `hidden/${name}`,
    setting,
    target: mostShd === undefined ? undefined : `mean SHD between PAGs at most ${mostShd}`,
    async run(bench) {
      const runs = await scoreDiscover(bench, await source(bench), { method, hiddenCauses: true });
      const of = (figure: (scores: NonNullable<(typeof runs)[number]['pag']>) => number): number =>
        meanOf(runs, ({ pag }) => (pag ? figure(pag) : Number.NaN));
      const figures = {
        SHD: of(({ shd }) => shd),
        '↔ true': of(({ confounded }) => confounded.wanted),
        '↔ claimed': of(({ confounded }) => confounded.found),
        '↔ right': of(({ confounded }) => confounded.right),
      };
      return { figures, met: mostShd === undefined ? undefined : figures.SHD <= mostShd };
    },
  };
}

export const cases: Case[] = [
  accuracy('linear', "`suite/hidden-20`, where causal-learn's FCI has 30.0", suite('hidden-20'), 6.5),
  accuracy('mixed', "`suite/hidden-mixed-15`, where causal-learn's FCI has 26.2", suite('hidden-mixed-15'), 12),
  accuracy(
    'fresh-linear',
    '20 linear variables and 4 hidden causes, newly simulated',
    fresh({ ...LINEAR, variables: 20, edges: 30, hidden: 4 }),
    6.5,
  ),
  accuracy(
    'fresh-mixed',
    '15 mixed variables and 3 hidden causes, newly simulated',
    fresh({ ...MIXED, variables: 15, edges: 23, hidden: 3 }),
    12,
  ),
  accuracy('fci', '`fci` on `suite/hidden-20`', suite('hidden-20'), undefined, 'fci'),
  {
    name: 'hidden/time',
    setting: '`auto` with hidden causes and without, on 100 linear variables and 20 hidden causes, 2000 rows',
    target: 'at most half as long again',
    async run(bench) {
      const { table } = simulate({ ...LINEAR, variables: 100, edges: 150, hidden: 20, seed: 900 });
      const { threads } = bench;
      // Neither side should pay for compiling the code.
      await discover(simulate({ ...LINEAR, variables: 30, hidden: 5 }).table, { hiddenCauses: true, threads });
      const withThem = await bench.measure(() => bench.time(() => discover(table, { hiddenCauses: true, threads })));
      const ratio = withThem.cpuSeconds / (await bench.measure(() => discover(table, { threads }))).cpuSeconds;
      return { figures: { 'CPU time ÷ without': ratio }, met: ratio <= 1.5 };
    },
  },
];
