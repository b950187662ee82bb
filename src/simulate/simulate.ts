/** Draws a random causal model, and a table from it. */
import { EspalierError } from '#src/errors.ts';
import { type Edge, parentSets, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import type { GraphEdge, Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { standardise, variance } from '#src/numeric/statistics.ts';
import type { Table } from '#src/table/table.ts';
import { GRAPHS } from './graphs.ts';
import { MECHANISMS } from './mechanisms.ts';
import { NOISES } from './noises.ts';
import { checkSettings, type Plan, type SimulateSettings } from './settings.ts';
import { measureSortability, type Sortability } from './sortability.ts';

export interface Simulation {
  readonly table: Table;
  /** Its nodes are the table's columns. An edge of a linear or logistic mechanism has its weight, in the table's units. */
  readonly truth: Structure & { readonly order: readonly string[] };
  /** For each column, in the table's units. Binary variables have no noise term, and so 0. */
  readonly noiseVariances: readonly number[];
  /** Worked out when it is first read. */
  readonly sortability: Sortability;
}

/** Variables are numbered in causal order. `layout` lists them in the order of the columns. */
interface Skeleton {
  readonly names: readonly string[];
  readonly edges: readonly Edge[];
  readonly layout: readonly number[];
}

export function simulate(settings: SimulateSettings = {}): Simulation {
  const plan = checkSettings(settings);
  const random = new Random(`model/${plan.seed}`);
  const rowRandom = new Random(`rows/${plan.seed}/${plan.sample}`);
  const { names, edges, layout } = drawSkeleton(plan, random);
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
    truth: { nodes: layout.map((j) => names[j]), edges: trueEdges, order: names },
    noiseVariances: layout.map((j) => noiseVariances[j]),
    get sortability() {
      sortability ??= measureSortability(columns, parentSets(names.length, edges));
      return sortability;
    },
  };
}

function drawSkeleton({ graph, variables, density, shuffle }: Plan, random: Random): Skeleton {
  const permutation = random.permutation(variables);
  const layout = shuffle ? permutation : range(variables);
  if (typeof graph === 'string') {
    const names = positionsIn(layout).map((column) => `x${column + 1}`);
    return { names, layout, edges: GRAPHS[graph](variables, density, random) };
  }
  const edges = indexEdges(graph.edges, graph.nodes, 'The graph');
  const order = topologicalOrder(variables, edges);
  if (!order || variables === 0 || edges.some((edge) => edge.directed === false)) {
    throw new EspalierError(
      'bad-input',
      'The graph to simulate from must be a DAG. Direct every edge, without a cycle.',
    );
  }
  const place = positionsIn(order);
  return {
    names: order.map((j) => graph.nodes[j]),
    layout,
    edges: edges.map((edge) => ({ ...edge, from: place[edge.from], to: place[edge.to] })),
  };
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
