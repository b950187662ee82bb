import { expect, test } from 'vitest';
import { evaluate, formatGraph, parseGraph, prune } from '#app/index.ts';
import { nameMatcher, respellGraph } from '#src/graph/names.ts';
import { chainOf } from '../support/awkward-names.ts';
import { arrows } from '../support/datasets.ts';
import { farm } from '../support/farm.ts';

test('a respelt name is matched, unless it fits several columns', () => {
  const match = nameMatcher(['récolte', 'power (hp)', 'a b', 'a_b']);
  const stated = ['re\u0301colte', 'power..hp.', 'a_b', 'a.b', 'Récolte'];
  expect(stated.map(match)).toEqual(['récolte', 'power (hp)', 'a_b', 'a.b', 'Récolte']);
});

test('two nodes never become one', () => {
  expect(respellGraph(chainOf(['a b', 'a_b']), ['a b']).nodes).toEqual(['a b', 'a_b']);
});

test("a graph in Tetrad's spelling still fits its table", async () => {
  const { rain, soil } = farm();
  const graph = chainOf(['rain, mm', 'soil water']);
  const respelt = parseGraph(await formatGraph(graph, 'tetrad'));
  expect([respelt.nodes, evaluate(graph, respelt).shd]).toEqual([['rain_mm', 'soil_water'], 0]);
  const pruned = await prune({ 'rain, mm': rain, 'soil water': soil }, respelt, { prune: 'none' });
  expect(arrows(pruned.edges)).toEqual(['rain, mm>soil water']);
});
