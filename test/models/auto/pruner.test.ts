import { expect, it } from 'vitest';
import { prune } from '#app/index.ts';
import { arrows, drawColumns } from '../../support/datasets.ts';

const table = drawColumns(500, (random) => {
  const [a, b, kind] = [random.normal(), random.normal(), random.integer(3)];
  const y = 2 * Math.sin(a) * Math.sin(b) + 0.4 * random.normal();
  return { a, b, kind: 'pqr'[kind], y, z: y + [0, 2, -1][kind] + 0.5 * random.normal() };
});
const run = (given) => prune(table, given, { prune: 'auto', threads: 1 });

it('keeps the true parents under a true order, each with its evidence', async () => {
  const { edges } = await run(['kind', 'b', 'a', 'y', 'z']);
  expect(arrows(edges)).toEqual(['a>y', 'b>y', 'kind>z', 'y>z']);
  expect(edges.filter(({ evidence, strength }) => !(evidence > 20 && strength > 0.1))).toEqual([]);
});

it('keeps to an order that goes against the data', async () => {
  const order = ['z', 'y', 'kind', 'a', 'b'];
  const graph = await run(order);
  expect(graph.order).toEqual(order);
  expect(arrows(graph.edges)).toEqual(expect.arrayContaining(['z>kind', 'z>y']));
});

it("chooses only among a graph's edges", async () => {
  const edges = ['a>y', 'b>y', 'a>b', 'y>z'].map((edge) => ({ from: edge[0], to: edge[2] }));
  expect(arrows((await run({ nodes: Object.keys(table), edges })).edges)).toEqual(['a>y', 'b>y', 'y>z']);
});
