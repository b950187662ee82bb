import { expect, it } from 'vitest';
import { discover, evaluate, formatGraph, parseGraph, simulate } from '#app/index.ts';
import { isLegalPag } from '#src/graph/ancestral/mag.ts';
import { indexPag } from '#src/graph/ancestral/named.ts';
import { fitDistrict } from '#src/hidden/district-fit.ts';
import { cholesky, logDeterminant } from '#src/numeric/cholesky.ts';
import { fromRows } from '#src/numeric/matrix.ts';
import { drawColumns } from '../support/datasets.ts';

const run = (table, settings = {}) => discover(table, { hiddenCauses: true, threads: 1, ...settings });
const marksOf = ({ pag }) =>
  pag
    .map(({ from, mark, to }) => (['<->', 'o-o'].includes(mark) ? [from, to].sort() : [from, to]).join(` ${mark} `))
    .sort();

/** a → b ← hidden → c ← d, which no DAG of the four describes. */
const confounded = drawColumns(1500, (random) => {
  const [a, d, hidden] = [random.normal(), random.normal(), random.normal()];
  return { a, b: a + hidden + random.normal(), c: d + hidden + random.normal(), d };
});
const CONFOUNDED = ['a o-> b', 'b <-> c', 'd o-> c'];

it.each(['auto', 'order-search', 'fci'])('%s finds a hidden cause between two colliders', async (method) => {
  expect(marksOf(await run(confounded, { method }))).toEqual(CONFOUNDED);
});

it('calls an edge a cause below a collider, and claims nothing of a chain', async () => {
  const table = drawColumns(1000, (random) => {
    const [a, b, x] = [random.normal(), random.normal(), random.normal()];
    const c = a + b + random.normal();
    return { a, b, c, d: c + random.normal(), x, y: x + random.normal() };
  });
  expect(marksOf(await run(table))).toEqual(['a o-> c', 'b o-> c', 'c --> d', 'x o-o y']);
});

it('takes an arrowhead from tiers, and a tail from a required edge', async () => {
  const pair = drawColumns(300, (random) => {
    const x = random.normal();
    return { x, y: x + random.normal() };
  });
  expect(marksOf(await run(pair, { first: ['x'] }))).toEqual(['x o-> y']);
  expect(marksOf(await run(pair, { require: ['x->y'] }))).toEqual(['x --> y']);
});

it('flags a pair whose residuals still depend, and no pair that is only cause and effect', async () => {
  const table = drawColumns(1000, (random) => {
    const [hidden, u] = [-Math.log(random.next()), -Math.log(random.next())];
    const noise = () => random.uniform(-1, 1);
    return { x: hidden + noise(), y: hidden + noise(), u, v: u + noise() };
  });
  const { suspected } = (await run(table, { method: 'order-search', first: ['u'] })).details.hiddenCauses;
  expect(suspected.map(({ a, b }) => [a, b].sort())).toEqual([['x', 'y']]);
});

it.each([1, 2, 3, 4])('gives a legal PAG, with most of the true adjacencies, with seed %i', async (seed) => {
  const { table, truth } = simulate({ variables: 8, edges: 9, hidden: 2, weights: [0.5, 1], seed });
  const graph = await run(table, { method: 'order-search' });
  expect(isLegalPag(indexPag(graph.pag, graph.nodes, 'The graph'))).toBe(true);
  expect(evaluate(graph, truth).pag.adjacencies.f1).toBeGreaterThan(0.85);
});

it.each(['json', 'tetrad', 'dagitty'])('keeps its marks through %s', async (format) => {
  const graph = await run(confounded, { method: 'order-search' });
  expect(marksOf(parseGraph(await formatGraph(graph, format)))).toEqual(CONFOUNDED);
});

it('fits correlated errors exactly when the model is saturated', () => {
  const correlation = fromRows([
    [1, 0.5, 0.2],
    [0.5, 1, -0.3],
    [0.2, -0.3, 1],
  ]);
  const equations = [0, 1, 2].map((j) => ({ response: j, inputs: [], spouses: [0, 1, 2].toSpliced(j, 1) }));
  expect(fitDistrict(correlation, equations, 1e-12).deviance).toBeCloseTo(logDeterminant(cholesky(correlation)), 6);
});

it('turns no edge that the curves have directed', async () => {
  const settings = { mechanism: 'mixed', noise: 'non-gaussian', weights: [0.25, 1], noiseVariance: [0.4, 0.8] };
  const { table, truth } = simulate({
    ...settings,
    variables: 15,
    edges: 23,
    hidden: 3,
    rows: 2000,
    standardise: true,
    seed: 2,
  });
  expect(evaluate(await run(table), truth).pag.shd).toBeLessThan(10);
});
