import { describe, expect, test } from 'vitest';
import { Random } from '#src/numeric/random.ts';
import { dot, mean, variance } from '#src/numeric/statistics.ts';
import { gaussianProcess } from '#src/simulate/gaussian-process.ts';
import { MECHANISMS } from '#src/simulate/mechanisms.ts';
import { NOISES } from '#src/simulate/noises.ts';
import { simulate } from '#src/simulate/simulate.ts';
import { sortability } from '#src/simulate/sortability.ts';

const column = ({ table }, name) => table.columns.find((candidate) => candidate.name === name).values;
const mostEdges = ({ truth }, end) =>
  Math.max(...truth.nodes.map((name) => truth.edges.filter((edge) => edge[end] === name).length));

describe('graphs', () => {
  test.each([
    ['er', 40, 40],
    ['scale-free', 40, 37],
    ['scale-free-in', 40, 37],
    ['chain', undefined, 19],
    ['chain', 30, 30],
    ['hub', 15, 15],
    ['complete', undefined, 190],
  ])('%s, asked for %s edges, has %i different ones that follow its order', (graph, edges, expected) => {
    const { truth } = simulate({ graph, edges, variables: 20, rows: 5 });
    expect(new Set(truth.edges.map(({ from, to }) => `${from}>${to}`)).size).toBe(expected);
    for (const { from, to } of truth.edges) expect(truth.order.indexOf(from)).toBeLessThan(truth.order.indexOf(to));
    expect(truth.order).not.toEqual(truth.nodes);
  });

  test('hubs are causes in scale-free, and effects in scale-free-in', () => {
    const [out, into] = ['scale-free', 'scale-free-in'].map((graph) => simulate({ graph, variables: 200, rows: 2 }));
    expect([mostEdges(out, 'to'), mostEdges(into, 'from')]).toEqual([2, 2]);
    expect(Math.min(mostEdges(out, 'from'), mostEdges(into, 'to'))).toBeGreaterThan(12);
  });

  test('a given graph keeps its names, weights and variances', () => {
    const graph = { nodes: ['b', 'a'], edges: [{ from: 'a', to: 'b', directed: true, weight: 3 }] };
    const drawn = simulate({ graph, noiseVariance: { a: 4 }, rows: 20_000 });
    expect(drawn.truth.edges).toEqual(graph.edges);
    expect(variance(column(drawn, 'b')) / 37).toBeCloseTo(1, 1);
  });
});

test.each([false, true])('the true weights leave the stated noise (standardised: %s)', (standardise) => {
  const drawn = simulate({ standardise, rows: 10_000, noiseVariance: [0.5, 2], noise: 'non-gaussian' });
  for (const [j, name] of drawn.truth.nodes.entries()) {
    const causes = drawn.truth.edges.filter((edge) => edge.to === name).map((e) => [e.weight, column(drawn, e.from)]);
    const noise = column(drawn, name).map((value, i) => causes.reduce((rest, [w, x]) => rest - w * x[i], value));
    expect(Math.abs(variance(noise) / drawn.noiseVariances[j] - 1)).toBeLessThan(0.1);
  }
});

test.each(Object.keys(NOISES))('%s noise has mean 0 and variance 1', (name) => {
  const random = new Random(1);
  const values = Float64Array.from({ length: 50_000 }, () => NOISES[name](random));
  expect(mean(values)).toBeCloseTo(0, 1);
  expect(variance(values)).toBeCloseTo(1, 1);
});

test.each(Object.keys(MECHANISMS))('%s is seeded, finite, and draws new rows from the same model', (mechanism) => {
  const [first, again, other] = [0, 0, 1].map((sample) => simulate({ mechanism, variables: 5, rows: 50, sample }));
  expect(again.table).toEqual(first.table);
  expect(other.truth).toEqual(first.truth);
  expect(other.table).not.toEqual(first.table);
  expect(first.table.columns.every(({ values }) => values.every(Number.isFinite))).toBe(true);
});

test('Gaussian-process draws have the covariance of their kernel', () => {
  const random = new Random(2);
  const inputs = [Float64Array.of(0, 1, 3), Float64Array.of(5, 5.5, 5)];
  const draws = Array.from({ length: 1500 }, () => gaussianProcess(inputs, random));
  const at = (point) => draws.map((draw) => draw[point]);
  for (const [point, squaredDistance] of [0, 1.25, 9].entries()) {
    expect(Math.abs(dot(at(0), at(point)) / draws.length - Math.exp(-squaredDistance / 2))).toBeLessThan(0.1);
  }
});

test('sortability counts a pair once for each length of path', () => {
  expect(sortability([2, 1, 3], [[], [0], [0, 1]])).toBe(3 / 4);
  expect(sortability([1, 2], [[], []])).toBeNull();
  const [raw, scaled] = [false, true].map((standardise) => simulate({ variables: 20, standardise }).sortability);
  expect(raw.variance).toBeGreaterThan(0.9);
  expect(scaled).toEqual({ variance: 0.5, rSquared: raw.rSquared });
});

test.each([
  [{ variables: 3, edges: 4 }, /room for 3 edges/],
  [{ mechanism: 'cubic' }, /must be one of linear/],
  [{ noise: ['gaussian', 'pink'] }, /not "pink"/],
  [{ weights: [2, 1] }, /a low and a high/],
  [{ row: 5 }, /Did you mean "rows"/],
  [{ rows: 1e9 }, /fewer rows/],
  [{ graph: 'complete', variables: 30, weights: 1e20, rows: 3 }, /overflow/],
])('%j is refused', (settings, message) => expect(() => simulate(settings)).toThrow(message));
