/** Draws a random causal model, and a table from it. */
import { EspalierError } from '#src/errors.ts';
import { pagOfDag } from '#src/graph/ancestral/mag.ts';
import { namePag } from '#src/graph/ancestral/named.ts';
import { type Edge, parentSets } from '#src/graph/dag.ts';
import { toStructure } from '#src/graph/formats/listed.ts';
import type { GraphEdge, Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { Random } from '#src/numeric/random.ts';
import { standardise, variance } from '#src/numeric/statistics.ts';
import type { Table } from '#src/table/table.ts';
import { MECHANISMS } from './mechanisms.ts';
import { NOISES } from './noises.ts';
import { drawLinks, drawSeries, spreadOverLags } from './series.ts';
import { checkSettings, type Plan, type SimulateSettings } from './settings.ts';
import { drawSkeleton, type Skeleton } from './skeleton.ts';
import { measureSortability, type Sortability } from './sortability.ts';

export interface Simulation {
  readonly table: Table;
  /**
   * Its nodes are the table's variables, and then any hidden ones; its `pag` is then that of the table. An edge of a
   * linear or logistic mechanism has its weight, in the table's units.
   */
  readonly truth: Structure & { readonly order: readonly string[] };
  /** For each column, in the table's units. Binary variables have no noise term, and so 0. */
  readonly noiseVariances: readonly number[];
  /** Worked out when it is first read. */
  readonly sortability: Sortability;
}

export function simulate(settings: SimulateSettings = {}): Simulation {
  const plan = checkSettings(settings);
  const random = new Random(`model/${plan.seed}`);
  const rowRandom = new Random(`rows/${plan.seed}/${plan.sample}`);
  const skeleton = drawSkeleton(plan, random);
  if (plan.isSeries) return simulateSeries(plan, skeleton, random, rowRandom);
  const { names, edges, layout } = skeleton;
  const incoming = names.map((): Edge[] => []);
  for (const edge of edges) incoming[edge.to].push(edge);
  const drawWeight = () => random.uniform(...plan.weights) * (plan.positiveWeights || random.next() < 0.5 ? 1 : -1);
  const isBinary = plan.mechanism.startsWith('logistic');

  const columns: Float64Array[] = [];
  const units: number[] = [];
  const noiseVariances: number[] = [];
  const trueEdges: GraphEdge[] = [];
  for (const [variable, name] of names.entries()) {
    const causes = incoming[variable].sort((a, b) => a.from - b.from);
    const spread = Math.sqrt(drawNoiseVariance(plan, name, causes.length === 0, random));
    const drawNoise = NOISES[plan.noises[random.integer(plan.noises.length)]];
    const values = new Float64Array(plan.rows);
    for (let i = 0; i < values.length; i++) values[i] = spread * drawNoise(rowRandom);
    const weights = causes.map((edge) => edge.weight ?? drawWeight());
    const parents = causes.map((edge) => columns[edge.from]);
    const isLinear = MECHANISMS[plan.mechanism]({ parents, weights, values, drawWeight, random, rowRandom });

    columns.push(values);
    const deviation = finiteDeviation(values);
    units.push(plan.standardise ? deviation || 1 : 1);
    noiseVariances.push(isBinary ? 0 : (spread / units[variable]) ** 2);
    for (const [j, { from }] of causes.entries()) {
      const weight = (weights[j] * units[from]) / (isBinary ? 1 : units[variable]);
      trueEdges.push({ from: names[from], to: name, directed: true, ...(isLinear && { weight }) });
    }
  }
  if (plan.standardise) for (const values of columns) values.set(standardise(values));

  let sortability: Sortability | undefined;
  return {
    table: { rows: plan.rows, columns: layout.map((j) => ({ name: names[j], values: columns[j] })), warnings: [] },
    truth: withHidden({ nodes: layout.map((j) => names[j]), edges: trueEdges, order: names }),
    noiseVariances: layout.map((j) => noiseVariances[j]),
    get sortability() {
      sortability ??= measureSortability(columns, parentSets(names.length, edges));
      return sortability;
    },
  };
}

function simulateSeries(plan: Plan, { names, edges, layout }: Skeleton, random: Random, rowRandom: Random): Simulation {
  const given = typeof plan.graph === 'object' ? plan.graph.lagged : undefined;
  const timed = given
    ? [
        ...edges.map((edge) => ({ ...edge, lag: 0 })),
        ...given.map((edge) => ({ ...edge, from: names.indexOf(edge.from), to: names.indexOf(edge.to) })),
      ]
    : spreadOverLags(names.length, edges, plan.lags ?? 1, random);
  const links = drawLinks(plan, names.length, timed, random);
  const variances = names.map((name) => drawNoiseVariance(plan, name, false, random));
  const noises = variances.map((noiseVariance) => {
    const drawNoise = NOISES[plan.noises[random.integer(plan.noises.length)]];
    return (stream: Random) => Math.sqrt(noiseVariance) * drawNoise(stream);
  });
  const columns = drawSeries(plan, links, noises, random, rowRandom);
  const units = columns.map((values) => (plan.standardise ? finiteDeviation(values) : 1));
  const named = links.map(({ from, to, lag, weight, curve }) => ({
    from: names[from],
    to: names[to],
    lag,
    directed: true,
    ...(!curve && { weight: (weight * units[from]) / units[to] }),
  }));
  const rows = plan.rows * plan.units;
  const axes = [
    { name: 'unit', values: Float64Array.from({ length: rows }, (_, row) => 1 + Math.floor(row / plan.rows)) },
    { name: 'time', values: Float64Array.from({ length: rows }, (_, row) => 1 + (row % plan.rows)) },
  ];
  const drawn = layout.map((j) => ({
    name: names[j],
    values: plan.standardise ? standardise(columns[j]) : columns[j],
  }));
  return {
    table: { rows, columns: [...(plan.units > 1 ? axes : []), ...drawn], warnings: [] },
    truth: {
      ...toStructure(
        layout.map((j) => names[j]),
        named,
      ),
      order: names,
    },
    noiseVariances: layout.map((j) => variances[j] / units[j] ** 2),
    get sortability() {
      return measureSortability(
        columns,
        parentSets(
          names.length,
          links.filter(({ lag }) => lag === 0),
        ),
      );
    },
  };
}

/** The whole DAG, hidden variables included, and the PAG of the others. */
function withHidden(truth: Simulation['truth']): Simulation['truth'] {
  const nodes = [...new Set([...truth.nodes, ...truth.order])];
  if (nodes.length === truth.nodes.length) return truth;
  const pag = pagOfDag(nodes.length, indexEdges(truth.edges, nodes, 'The graph'), truth.nodes.length);
  return { ...truth, nodes, pag: namePag(pag.edges(), nodes) };
}

function drawNoiseVariance(plan: Plan, name: string, isRoot: boolean, random: Random): number {
  if (isRoot && plan.rootVariance) return random.uniform(...plan.rootVariance);
  if (plan.noiseScale) return random.uniform(...plan.noiseScale) ** 2;
  return plan.namedVariances.get(name) ?? random.uniform(...plan.noiseVariance);
}

function finiteDeviation(values: Float64Array): number {
  const deviation = Math.sqrt(variance(values));
  if (Number.isFinite(deviation)) return deviation;
  throw new EspalierError('bad-option', 'The simulated values overflow. Ask for smaller weights or fewer edges.');
}
