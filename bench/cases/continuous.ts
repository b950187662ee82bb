/** The first published setting of each continuous searcher, and the speed of `dagma` and `topo`. */

import { discover, evaluate } from '#app/index.ts';
import { bscaStages, concomitantModel } from '#models/continuous/colide.ts';
import { COSMO_OPTIONS, trainCosmo } from '#models/continuous/cosmo/cosmo.ts';
import { adamStages } from '#models/continuous/shared/adam-stages.ts';
import { linearModel } from '#models/continuous/shared/least-squares-model.ts';
import { PenalisedModel } from '#models/continuous/shared/penalised-model.ts';
import { stageBarriers } from '#src/acyclic/central-path.ts';
import type { Structure } from '#src/graph/graph.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { mean, median } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { SimulateSettings } from '#src/simulate/settings.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import type { Table } from '#src/table/table.ts';
import type { Bench, Case, KnownTable } from '../case.ts';
import { authorsDagma } from '../dagma-peer.ts';
import { priceGraph } from '../price-graph.ts';
import { meanOf, scoreDiscover, simulated, standardError } from '../scoring.ts';

type Settings = NonNullable<Parameters<typeof discover>[1]>;

const er4 = (variables: number): SimulateSettings => ({ variables, edges: 4 * variables });
const sf4 = (variables: number, seed: number): SimulateSettings => ({ graph: priceGraph(variables, 4, seed) });

async function eachTable<Result>(
  bench: Bench,
  count: number,
  settingOf: (seed: number) => SimulateSettings,
  work: (known: KnownTable) => Promise<Result>,
): Promise<Result[]> {
  const results = [];
  for (const known of simulated(bench, count, settingOf)) results.push(await work(known));
  return results;
}

function fit(bench: Bench, table: Table, settings: Settings): ReturnType<typeof discover> {
  return bench.time(() => discover(table, { ...settings, threads: bench.threads }));
}

function datasetOf({ columns, rows }: Table): Dataset {
  return {
    names: columns.map(({ name }) => name),
    rows,
    columns: columns.map(({ values }) => values),
    types: columns.map(() => 'continuous'),
    levels: columns.map(() => 0),
  };
}

/** With the table's columns as rows and columns. */
function weightsOf({ names }: Dataset, { edges }: Structure): Float64Array {
  const weights = new Float64Array(names.length ** 2);
  for (const { from, to, weight = 1 } of edges)
    weights[names.indexOf(from) * names.length + names.indexOf(to)] = weight;
  return weights;
}

function accuracy(
  description: Omit<Case, 'run'>,
  tables: number,
  settingOf: (seed: number) => SimulateSettings,
  settings: Settings,
  most: { shd?: number; cpuSeconds?: number },
): Case {
  return {
    ...description,
    async run(bench) {
      const runs = await scoreDiscover(bench, simulated(bench, tables, settingOf), settings);
      const shds = runs.map(({ shd }) => shd);
      return {
        figures: {
          SHD: mean(shds),
          'standard error': standardError(shds),
          TPR: meanOf(runs, 'recall'),
        },
        met: mean(shds) <= (most.shd ?? Infinity) && meanOf(runs, 'cpuSeconds') <= (most.cpuSeconds ?? Infinity),
      };
    },
  };
}

function dagmaBesideAuthors(variables: number, tables: number): Case {
  return {
    name: `dagma/authors-d${variables}`,
    setting: `Linear, ER4, ${variables} variables, 1000 rows, ${tables} tables, the authors' settings, beside their numpy package`,
    target: 'at least twice as fast, and no worse an SHD',
    slow: variables > 20,
    async run(bench) {
      const runs = await eachTable(
        bench,
        tables,
        () => er4(variables),
        async ({ table, truth }) => {
          const peer = authorsDagma(bench, table);
          const ours = await bench.measure(() =>
            fit(bench, table, { method: 'dagma', options: { preset: 'authors' } }),
          );
          const [shd, peerShd] = [ours.result, peer.graph].map(
            (graph) => evaluate(graph, truth, { effects: false }).shd,
          );
          return [shd, peerShd, ours.cpuSeconds, peer.cpuSeconds];
        },
      );
      const [shd, peerShd, seconds, peerSeconds] = range(4).map((k) => mean(runs.map((run) => run[k])));
      return {
        figures: {
          SHD: shd,
          "authors' SHD": peerShd,
          "authors' CPU s": peerSeconds,
          'times faster': peerSeconds / seconds,
        },
        met: shd <= peerShd && 2 * seconds <= peerSeconds,
      };
    },
  };
}

/** The paper's two kinds of graph and three noises in turn. Its Gumbel noise has unit scale, not unit variance. */
function dagmaMixture(seed: number): SimulateSettings {
  const noise = (['gaussian', 'exponential', 'gumbel'] as const)[seed % 3];
  const noiseVariance = noise === 'gumbel' ? Math.PI ** 2 / 6 : 1;
  return { ...(seed % 2 ? sf4(20, seed) : er4(20)), noise, noiseVariance };
}

const nocurl: Case = {
  name: 'nocurl/published',
  setting:
    'Two penalties, 10 variables of expected degree 3, 1000 rows, 1000 tables: ΔF, the loss above that of the true weights',
  target: 'ΔF at most 0.08',
  published: 'ΔF 0.06 ± 0.02',
  async run(bench) {
    const gaps = await eachTable(
      bench,
      1000,
      () => ({ edgeProbability: 3 / 9 }),
      async ({ table, truth }) => {
        const { details } = await fit(bench, table, { method: 'nocurl' });
        const data = datasetOf(table);
        const trueLoss = withWorkspace((workspace) => {
          const model = linearModel(momentsOf(data).covariance, workspace);
          model.parameters.set(weightsOf(data, truth));
          return model.loss();
        });
        return Number(details?.loss) - trueLoss;
      },
    );
    return { figures: { ΔF: mean(gaps), 'standard error': standardError(gaps) }, met: mean(gaps) <= 0.08 };
  },
};

const nocurlTransformed: Case = {
  name: 'nocurl/gnn',
  setting: '`model=gnn`, ER2, 20 variables, 1000 rows of a linear model with every cell passed through asinh',
  target: 'fewer mistakes than the linear model',
  async run(bench) {
    const tables = [...simulated(bench, 5, { variables: 20, edges: 40 })].map(({ table, truth }) => {
      const columns = table.columns.map((column) => ({ ...column, values: column.values.map(Math.asinh) }));
      return { table: { ...table, columns }, truth };
    });
    const SHD = meanOf(await scoreDiscover(bench, tables, { method: 'nocurl', options: { model: 'gnn' } }), 'shd');
    const linear = meanOf(await scoreDiscover(bench, tables, { method: 'nocurl' }, { timed: false }), 'shd');
    return { figures: { SHD, "the linear model's": linear }, met: SHD < linear };
  },
};

const parabola: Case = {
  name: 'topo/parabola',
  setting: '`model=mlp`, y = x²/2 + noise beside an unrelated column, 600 rows, 20 tables',
  target: 'the true graph every time',
  async run(bench) {
    const tables = [...simulated(bench, 20, { variables: 3, edges: 0, rows: 600 })].map(({ table, truth }) => {
      const [x, y, other] = table.columns;
      const curved = { ...y, values: y.values.map((noise, row) => noise + x.values[row] ** 2 / 2) };
      const edges = [{ from: x.name, to: y.name, directed: true }];
      return { table: { ...table, columns: [x, curved, other] }, truth: { nodes: truth.nodes, edges } };
    });
    const runs = await scoreDiscover(bench, tables, { method: 'topo', options: { model: 'mlp' } });
    const share = meanOf(runs, ({ shd }) => Number(shd === 0));
    return { figures: { 'share right': share }, met: share === 1 };
  },
};

const COSMO_SF4 = {
  rate: 9e-3,
  lambda: 7.9e-4,
  ridge: 3.8e-2,
  priorityRidge: 2.7e-4,
  temperature: 8.5e-4,
  shift: 5.7e-3,
};

const cosmo: Case = {
  name: 'cosmo/published',
  setting: "Linear, SF4, 30 variables, 1000 rows, the authors' tuned settings. NHD counts a reversal twice",
  target: 'AUC at least 0.992, NHD at most 0.39, TPR at least 0.963',
  published: 'AUC 0.997 ± 0.00, NHD 0.300 ± 0.09, TPR 0.973 ± 0.01',
  async run(bench) {
    const options = resolveOptions('cosmo', COSMO_OPTIONS, { ...COSMO_SF4, preset: 'paper' });
    const runs = await eachTable(
      bench,
      20,
      (seed) => sf4(30, seed),
      async ({ table, truth }) => {
        const data = datasetOf(table);
        const { strengths } = await bench.time(() => trainCosmo(data, options, createContext()));
        const weights = weightsOf(data, truth);
        const [edges, others] = [true, false].map((isEdge) =>
          strengths.data.filter((_, k) => (weights[k] !== 0) === isEdge),
        );
        const [found, extra] = [edges, others].map((cells) => cells.filter((cell) => cell > options.threshold).length);
        const auc = mean(edges.map((edge) => mean(others.map((other) => (1 + Math.sign(edge - other)) / 2))));
        return [auc, (edges.length - found + extra) / strengths.rows, found / edges.length];
      },
    );
    const [AUC, NHD, TPR] = range(3).map((k) => mean(runs.map((run) => run[k])));
    const [midAuc, midNhd] = range(2).map((k) => median(runs.map((run) => run[k])));
    return {
      figures: { AUC, NHD, TPR, 'median AUC': midAuc, 'median NHD': midNhd },
      met: AUC >= 0.992 && NHD <= 0.39 && TPR >= 0.963,
    };
  },
};

/** Runs CoLiDE's first stage, and gives its objective after every `every` steps. */
function colideCurve(covariance: Matrix, solver: 'bsca' | 'adam', steps: number, every?: number): number[] {
  return withWorkspace((workspace) => {
    const stage = { weight: 1, radius: 1, steps, rateFactor: 1 };
    const [problem, judge] = range(2).map(
      () =>
        new PenalisedModel(concomitantModel(covariance, 'equal', workspace), { lambda: 0.05 }, undefined, workspace),
    );
    const barrier = stageBarriers(covariance.rows, workspace)(stage);
    const solve = solver === 'adam' ? adamStages(problem, 3e-4, workspace) : bscaStages(problem, undefined, workspace);
    const curve: number[] = [];
    let step = 0;
    for (const _ of solve(stage)) {
      if (!every || ++step % every !== 0) continue;
      judge.model.parameters.set(problem.model.parameters);
      curve.push(judge.smoothValue(barrier) + judge.lassoPenalty());
    }
    return curve;
  });
}

const colide: Case = {
  name: 'colide/published',
  setting:
    "First stage, equal variances, 50 variables, 50 edges, 1000 rows: the median work to come within 0.1% of Adam's best objective",
  target: 'BSCA takes fewer steps and less time than Adam',
  published: 'curves only: BSCA takes fewer steps and less time',
  async run(bench) {
    const every = 10;
    const runs = await eachTable(
      bench,
      5,
      () => ({ variables: 50, edges: 50 }),
      async ({ table }) => {
        const { covariance } = momentsOf(datasetOf(table));
        const curves = {
          bsca: colideCurve(covariance, 'bsca', 5000, every),
          adam: colideCurve(covariance, 'adam', 100_000, every),
        };
        const goal = 1.001 * Math.min(...curves.adam);
        const [bsca, adam] = [curves.bsca, curves.adam].map(
          (curve) => every * (curve.findIndex((value) => value <= goal) + 1) || Infinity,
        );
        if (bsca === Infinity) return [bsca, adam, 0];
        const quick = await bench.measure(() => bench.time(() => colideCurve(covariance, 'bsca', bsca)));
        const slow = await bench.measure(() => colideCurve(covariance, 'adam', adam));
        return [bsca, adam, slow.cpuSeconds / quick.cpuSeconds];
      },
    );
    const [bsca, adam, ratio] = range(3).map((k) => median(runs.map((run) => run[k])));
    return {
      figures: { 'BSCA steps': bsca, 'Adam steps': adam, 'times faster': ratio },
      met: bsca < adam && ratio > 1,
    };
  },
};

export const cases: Case[] = [
  accuracy(
    {
      name: 'dagma/published',
      setting: "Linear, the paper's settings, ER4 and SF4 with three noises, 20 variables, 1000 rows",
      target: 'SHD at most 8.42',
      published: 'SHD 6.78 ± 1.64',
    },
    60,
    dagmaMixture,
    { method: 'dagma', options: { preset: 'paper' } },
    { shd: 8.42 },
  ),
  dagmaBesideAuthors(20, 6),
  dagmaBesideAuthors(100, 3),
  nocurl,
  nocurlTransformed,
  parabola,
  accuracy(
    {
      name: 'topo/published',
      setting: "Least squares, the paper's settings, ER4, 20 variables, 1000 rows",
      target: 'SHD at most 0.6',
      published: 'SHD 0.4 ± 0.2',
    },
    100,
    () => er4(20),
    { method: 'topo', options: { preset: 'paper' } },
    { shd: 0.6 },
  ),
  accuracy(
    {
      name: 'topo/d20',
      setting: 'Least squares, ER4, 20 variables, 1000 rows',
      target: 'SHD at most 0.6, well under a second',
    },
    100,
    () => er4(20),
    { method: 'topo' },
    { shd: 0.6, cpuSeconds: 0.5 },
  ),
  accuracy(
    {
      name: 'topo/published-d100',
      setting: "Least squares, the paper's settings, ER4, 100 variables, 1000 rows",
      target: 'SHD at most 18.9',
      published: 'SHD 16.3 ± 2.6',
    },
    10,
    () => er4(100),
    { method: 'topo', options: { preset: 'paper' } },
    { shd: 18.9 },
  ),
  accuracy(
    {
      name: 'topo/d100',
      setting: 'Least squares, default options, ER4, 100 variables, 1000 rows',
      target: 'about 10 s',
    },
    10,
    () => er4(100),
    { method: 'topo' },
    { cpuSeconds: 10 },
  ),
  cosmo,
  colide,
  accuracy(
    {
      name: 'mcsl/published',
      setting: '`mcsl` + `cam` at the default budget, cosine effects, ER1, 10 variables, 3000 rows',
      target: 'SHD at most 2.1',
      published: 'SHD 0.8 ± 1.3, TPR 0.92 ± 0.14',
    },
    5,
    () => ({ edgeProbability: 10 / 45, rows: 3000, mechanism: 'cosine' }),
    { method: 'mcsl', prune: 'cam' },
    { shd: 2.1 },
  ),
  ...['dagma', 'topo', 'cosmo', 'nocurl'].map((method) =>
    accuracy(
      {
        name: `${method}/mlp`,
        setting: '`model=mlp` at the default budget, neural effects, ER2, 10 variables, 1000 rows, 2 tables',
        target: 'at most 3 minutes',
      },
      2,
      () => ({ mechanism: 'mlp' }),
      { method, options: { model: 'mlp' } },
      { cpuSeconds: 180 },
    ),
  ),
];
