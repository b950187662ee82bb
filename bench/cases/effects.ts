/** `effect` and `check`, on models whose effects are known. The constants were tuned on other seeds than these. */
import { readFileSync } from 'node:fs';
import { check, effect, readTable } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean } from '#src/numeric/statistics.ts';
import type { Table } from '#src/table/table.ts';
import { knownModel, type ModelSettings } from '../../test/support/known-effects.ts';
import type { Bench, Case } from '../case.ts';

interface Trial extends Omit<ModelSettings, 'seed'> {
  readonly tables: number;
  readonly rows: number;
}

type Model = ReturnType<typeof knownModel>;

function* modelsOf(bench: Bench, trial: Trial): Generator<Model> {
  for (const k of range(bench.repeats(trial.tables))) yield knownModel({ ...trial, seed: `bench/${k}` });
}

/** Where the cause is above its lower quartile, a cell of the outcome is missing with chance 0.3, and any other with 0.1. */
function withGaps(table: Table, { question }: Model): Table {
  const random = new Random('gaps');
  const cause = table.columns.find(({ name }) => name === question.of)?.values ?? [];
  const columns = table.columns.map(({ name, values }) => {
    const chance = name === question.of ? 0 : name === question.on ? 0.3 : 0.1;
    const isLost = (row: number): boolean => cause[row] > question.from && random.next() < chance;
    return { name, values: values.map((value, row) => (isLost(row) ? Number.NaN : value)) };
  });
  return { ...table, columns };
}

function coverage(
  trial: Trial,
  how: { method?: string; gaps?: boolean },
  [least, most]: readonly number[],
): Case['run'] {
  return async (bench) => {
    const runs = [];
    for (const model of modelsOf(bench, trial)) {
      const table = how.gaps ? withGaps(model.table(trial.rows), model) : model.table(trial.rows);
      const source = how.method ? { method: how.method } : { graph: model.graph };
      const settings = { ...model.question, ...source, types: model.types, threads: bench.threads };
      const { interval } = await bench.time(() => effect(table, settings));
      const [[low, high], truth] = [interval ?? [Number.NaN, Number.NaN], model.trueEffect()];
      runs.push({ holds: Number(low <= truth && truth <= high), width: high - low, size: Math.abs(truth) });
    }
    const held = mean(runs.map(({ holds }) => holds));
    const [width, size] = [mean(runs.map(({ width }) => width)), mean(runs.map(({ size }) => size))];
    return {
      figures: { 'holds the truth': held, width, 'true size': size, tables: runs.length },
      met: least <= held && held <= most,
    };
  };
}

function checking(trial: Trial, cutsAnEdge: boolean): Case['run'] {
  return async (bench) => {
    const outcomes: number[] = [];
    for (const { graph, table, types } of modelsOf(bench, trial)) {
      const cut = cutsAnEdge ? graph.edges[outcomes.length % graph.edges.length] : undefined;
      const given = { ...graph, edges: graph.edges.filter((edge) => edge !== cut) };
      const data = table(trial.rows);
      const { failures } = await bench.time(() => check(data, { graph: given, types, threads: bench.threads }));
      const named = [failures[0]?.a, failures[0]?.b];
      outcomes.push(Number(cut ? named.includes(cut.from) && named.includes(cut.to) : failures.length > 0));
    }
    const [share, tables] = [mean(outcomes), outcomes.length];
    const figures = { [cutsAnEdge ? 'named first' : 'contradicted']: share, tables };
    return { figures, met: cutsAnEdge ? share >= 0.9 : share <= 0.07 };
  };
}

function speed(isGiven: boolean, mostSeconds: number): Case['run'] {
  return async (bench) => {
    const { graph, question, table } = knownModel({ seed: 'bench/speed', shape: 'curved', variables: 15 });
    const [data, settings] = [table(2000), { ...question, graph: isGiven ? graph : undefined, threads: bench.threads }];
    const { result, cpuSeconds } = await bench.measure(() => bench.time(() => effect(data, settings)));
    return { figures: { resamples: result.resamples }, met: cpuSeconds <= mostSeconds };
  };
}

const lalonde: Case['run'] = async (bench) => {
  const table = await readTable(bench.path('real/lalonde-nsw/data.csv'));
  const { tiers } = JSON.parse(readFileSync(bench.path('real/lalonde-nsw/tiers.json'), 'utf8'));
  const [treat, earned] = ['treat', 're78'].map(
    (name) => table.columns.filter((column) => column.name === name)[0].values,
  );
  const [control, treated] = [0, 1].map((arm) => mean(earned.filter((_, row) => treat[row] === arm)));
  const settings = { of: 'treat', on: 're78', knowledge: { tiers }, threads: bench.threads };
  const { estimate, interval } = await bench.time(() => effect(table, settings));
  const [[low, high], difference] = [interval ?? [Number.NaN, Number.NaN], treated - control];
  return {
    figures: { estimate: estimate ?? 'none', low, high, 'difference in means': difference },
    met: low <= difference && difference <= high,
  };
};

const SHAPES = [
  ['linear', 'linear', { shape: 'linear' }],
  ['curved', 'curves, products and skewed noise', { shape: 'curved' }],
] as const;
const YES_NO = ['yes-no', 'curves and products, and a yes/no outcome', { shape: 'curved', types: 'outcome' }] as const;
const MIXED = [
  'mixed',
  'curves and products, and a third of the columns labels',
  { shape: 'curved', types: 'mixed' },
] as const;

export const cases: Case[] = [
  ...[...SHAPES, YES_NO].map(([name, words, model]) => ({
    name: `effect/given-${name}`,
    setting: `95% intervals, true graph; 8 variables, 1,000 rows, ${words}`,
    target: 'holds the truth in 0.92 to 0.98',
    run: coverage({ ...model, tables: 200, rows: 1000 }, {}, [0.92, 0.98]),
  })),
  {
    name: 'effect/gaps',
    setting:
      '95% intervals, true graph; 6 variables, 500 rows, curves; cells missing at random, a fifth of the outcome',
    target: 'holds the truth in 0.9',
    run: coverage({ shape: 'curved', variables: 6, tables: 100, rows: 500 }, { gaps: true }, [0.9, 1]),
  },
  {
    name: 'effect/learned-linear',
    setting: '95% intervals, graph learned by `order-search`; 8 variables, 500 rows, linear',
    target: 'holds the truth in 0.9',
    run: coverage({ shape: 'linear', tables: 200, rows: 500 }, { method: 'order-search' }, [0.9, 1]),
  },
  {
    name: 'effect/learned-curved',
    setting: '95% intervals, graph learned by `auto`; 5 variables, 400 rows, curves, products and skewed noise',
    target: 'holds the truth in 0.9',
    slow: true,
    run: coverage(
      { shape: 'curved', variables: 5, density: 1.2, tables: 100, rows: 400 },
      { method: 'auto' },
      [0.9, 1],
    ),
  },
  {
    name: 'effect/lalonde',
    setting: '`real/lalonde-nsw`: `treat` on `re78`, with its tiers, graph learned by `auto`',
    target: "the interval holds the experiment's difference in means",
    run: lalonde,
  },
  {
    name: 'effect/speed-given',
    setting: '15 variables, 2,000 rows, curves; true graph',
    target: '3 s of CPU',
    run: speed(true, 3),
  },
  {
    name: 'effect/speed-learned',
    setting: '15 variables, 2,000 rows, curves; graph learned by `auto`',
    target: 'a minute on two cores: 120 s of CPU',
    slow: true,
    run: speed(false, 120),
  },
  ...[...SHAPES, MIXED].flatMap(([name, words, model]) => [
    {
      name: `check/true-${name}`,
      setting: `the true graph; 8 variables, 1,000 rows, ${words}`,
      target: 'contradicted in at most 0.07',
      run: checking({ ...model, tables: 200, rows: 1000 }, false),
    },
    {
      name: `check/cut-${name}`,
      setting: `the true graph less one edge; 8 variables, 1,000 rows, ${words}`,
      target: 'named first in 0.9',
      run: checking({ ...model, tables: 100, rows: 1000 }, true),
    },
  ]),
];
