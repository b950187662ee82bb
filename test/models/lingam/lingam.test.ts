import { describe, expect, test } from 'vitest';
import { discover, order } from '#app/discover.ts';
import { PairwiseRatios } from '#models/lingam/pairwise-ratios.ts';
import { residualOf } from '#models/lingam/residuals.ts';
import { createSinkComparison } from '#models/lingam/sink-ratios.ts';
import { peelLayers } from '#models/lingam/topological-layers.ts';
import { parentSets } from '#src/graph/dag.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { createContext } from '#src/method/context.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { argMin, dot, mean, standardise, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { simulate } from '#src/simulate/simulate.ts';
import { arrows } from '../../support/datasets.ts';

const draw = (settings = {}) =>
  simulate({ variables: 6, edges: 7, noise: 'exponential', weights: [0.5, 1], standardise: true, ...settings });
const columnsOf = ({ columns }) => columns.map(({ values }) => values);

/** The effects of a on c cancel, and d is isolated. */
const unfaithful = simulate({
  graph: {
    nodes: [...'abcd'],
    edges: [
      { from: 'a', to: 'b', weight: 1 },
      { from: 'b', to: 'c', weight: 1 },
      { from: 'a', to: 'c', weight: -1 },
    ],
  },
  noise: 'exponential',
  rows: 800,
});

describe.each([
  ['direct-lingam', {}],
  ['optimal-lingam', {}],
  ['optimal-lingam', { sets: 50 }],
  ['topological-layers', {}],
  ['topological-layers', { precision: 'clime', test: 'chi-square' }],
  ['topological-layers', { test: 'joint', maxRows: 400 }],
])('%s %j', (method, options) => {
  const run = (table, extra = {}) => discover(table, { method, options, threads: 1, ...extra });

  test('finds a standardised graph, in any units', async () => {
    const { table, truth } = draw();
    const graph = await run(table);
    expect(arrows(graph.edges)).toEqual(arrows(truth.edges));
    expect(graph.warnings).toEqual([]);
    const columns = table.columns.map((column, j) => ({
      ...column,
      values: column.values.map((x) => 7 + x * (-10) ** j),
    }));
    expect(arrows((await run({ ...table, columns })).edges)).toEqual(arrows(truth.edges));
  });

  test('needs no faithfulness', async () => {
    expect(evaluate(await run(unfaithful.table), unfaithful.truth).orderDivergence).toBe(0);
  });

  test('warns of Gaussian noise, and follows tiers against the data', async () => {
    const { table, truth } = draw({ noise: 'gaussian', rows: 200 });
    const backwards = truth.order.toReversed();
    const graph = await run(table, { knowledge: { tiers: backwards.map((name) => [name]) } });
    expect(graph.warnings.join()).toMatch(/cannot be told from Gaussian/);
    expect(graph.order).toEqual(backwards);
  });
});

describe('direct-lingam', () => {
  const entropy = (values) => {
    const u = standardise(values);
    const [even, odd] = [mean(u.map((x) => Math.log(Math.cosh(x)))), mean(u.map((x) => x * Math.exp((-x * x) / 2)))];
    return -79.047 * (even - 0.37457) ** 2 - 7.4129 * odd ** 2;
  };
  const residual = (y, x) => residualOf([x, y], 1, [0]);
  const ratio = (x, y) => entropy(y) + entropy(residual(x, y)) - entropy(x) - entropy(residual(y, x));

  test('the kernel gives the ratio of its definition, on an odd number of rows', () => {
    const columns = columnsOf(draw({ rows: 1031 }).table);
    const found = withWorkspace((workspace) => new PairwiseRatios(columns, workspace).ratio(3, 1));
    expect(found).toBeCloseTo(ratio(columns[3], columns[1]), 10);
  });

  test('abandoning candidates gives the order of scoring every pair', async () => {
    const { table } = draw({ variables: 10, edges: 20, rows: 150 });
    let left = table.columns;
    const expected = [];
    while (left.length > 0) {
      const score = (x) => sum(left.map((y) => (x === y ? 0 : Math.min(0, ratio(x.values, y.values)) ** 2)));
      const root = left[argMin(left.map(score))];
      expected.push(root.name);
      left = left.filter((x) => x !== root).map((x) => ({ ...x, values: residual(x.values, root.values) }));
    }
    expect((await order(table, { method: 'direct-lingam' })).order).toEqual(expected);
  });
});

describe('optimal-lingam', () => {
  const run = (options) => discover(draw({ rows: 300 }).table, { method: 'optimal-lingam', options });

  test('a huge threshold gives the empty graph, and 0 still ends', async () => {
    expect((await run({ threshold: 1e6 })).edges).toEqual([]);
    const { details, edges } = await run({ threshold: 0 });
    expect([details.forced, edges.length]).toEqual([6, 7]);
  });

  test('no variable has more than maxParents', async () => {
    const { edges } = await run({ maxParents: 1 });
    expect(new Set(edges.map((edge) => edge.to)).size).toBe(edges.length);
  });
});

describe('topological-layers', () => {
  const run = (options = {}) => discover(unfaithful.table, { method: 'topological-layers', options });

  test("the paper's example has the layers {c, d}, {b}, {a}, and its weights", async () => {
    const { details, edges } = await run();
    expect(details.layers).toEqual([['c', 'd'], ['b'], ['a']]);
    expect(edges.map((edge) => Math.round(edge.weight * 4) / 4)).toEqual([1, -1, 1]);
    expect((await run({ minWeight: 2 })).edges).toEqual([]);
  });

  test("a sink's residual on all the others is its own noise, when the noises are uncorrelated", () => {
    const noises = [
      [1, 1, -1, -1],
      [1, -1, 1, -1],
      [1, -1, -1, 1],
    ].map((noise) => Float64Array.from(noise));
    const b = noises[1].map((noise, i) => noise + 2 * noises[0][i]);
    const c = noises[2].map((noise, i) => noise + b[i] - 0.5 * noises[0][i]);
    expect(dot(residualOf([noises[0], b, c], 2, [0, 1]), noises[2]) / 4).toBeCloseTo(1, 12);
  });

  test('the sink alone loses to no neighbour, in a triangle whose effects cancel', () => {
    const random = new Random(1);
    const [a, e, f] = range(3).map(() => Float64Array.from(range(500), () => random.uniform(-1, 1)));
    const b = e.map((noise, i) => noise + a[i]);
    const c = f.map((noise, i) => noise + b[i] - a[i]);
    const losses = createSinkComparison([a, c, b])(range(3), range(3), (j) => range(3).filter((k) => k !== j));
    expect(losses.map(Math.sign)).toEqual([1, 0, 1]);
  });

  test('a test too weak to fail anything leaves the directions to the likelihood ratio', async () => {
    const { table, truth } = simulate({ variables: 8, edges: 10, rows: 1000, noise: 'uniform', weights: [0.5, 1] });
    const graph = await discover(table, { method: 'topological-layers', options: { alpha: 0 } });
    expect(evaluate(graph, truth).shd).toBe(0);
  });

  test.each(range(10))('with an oracle, the layers are the longest paths to a sink (seed %i)', async (seed) => {
    const { truth } = simulate({ variables: 12, edges: 18, rows: 2, seed });
    const parents = parentSets(12, indexEdges(truth.edges, truth.nodes, ''));
    const children = (j, among) => among.filter((k) => parents[k].includes(j));
    const height = (j) => Math.max(-1, ...children(j, range(12)).map(height)) + 1;
    const blanket = (j, among) =>
      [...new Set([j, ...children(j, among)].flatMap((k) => [k, ...parents[k]]))].filter((k) => k !== j);
    const blankets = async (among) => new Map(among.map((j) => [j, blanket(j, among)]));
    const oracle = async (variable, _, others) => {
      const passes = children(variable, others).length === 0;
      return { variable, passes, pValue: Number(passes), statistic: 0 };
    };
    const criteria = { test: oracle, compare: (plausibleSinks) => plausibleSinks.map(() => 0), alpha: 0.01 };
    const found = await peelLayers({ names: truth.nodes }, blankets, criteria, createContext());
    expect(range(12).map((j) => found.layers.findIndex((layer) => layer.includes(j)))).toEqual(range(12).map(height));
    expect(found.parents).toEqual(parents);
  });
});
