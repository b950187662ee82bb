import { describe, expect, it } from 'vitest';
import { discover } from '#app/index.ts';
import { fci } from '#models/constraint/fci.ts';
import { ges } from '#models/constraint/ges.ts';
import { pc } from '#models/constraint/pc.ts';
import { pagOfDag } from '#src/graph/ancestral/mag.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { range, submatrix } from '#src/numeric/matrix.ts';
import { arrows, drawColumns } from '../../support/datasets.ts';
import { modelCovariance, populationData, randomEdges, runOn } from '../../support/population.ts';

/** With so many rows, the tests and scores are oracles. */
const ROWS = 1e12;

describe.each(range(8))('on population %i', (seed) => {
  const edges = randomEdges(8, 0.3, seed);
  const covariance = modelCovariance(8, edges);

  it.each([pc, ges])('$name finds the equivalence class', async (method) => {
    const found = await runOn(method, populationData(covariance, ROWS));
    expect(arrows(found.edges)).toEqual(arrows(markUndirected(8, edges)));
  });

  it('fci finds the PAG when two variables are hidden', async () => {
    const turned = edges.map((edge) => ({ ...edge, from: 7 - edge.from, to: 7 - edge.to }));
    const observed = submatrix(covariance, [7, 6, 5, 4, 3, 2]);
    expect((await runOn(fci, populationData(observed, ROWS))).pag).toEqual(pagOfDag(8, turned, 6).edges());
  });
});

it.each(['pc', 'ges'])('%s finds a collider among categories', async (method) => {
  const table = drawColumns(1500, (random) => {
    const [a, b] = [random.integer(3), random.integer(3)];
    return { a: 'pqr'[a], b: 'pqr'[b], c: 'pqr'[random.next() < 0.7 ? Math.max(a, b) : random.integer(3)] };
  });
  expect(arrows((await discover(table, { method })).edges)).toEqual(['a>c', 'b>c']);
});

it.each([
  ['boss', 'order-search'],
  ['LiNGAM', 'direct-lingam'],
  ['notears', 'dagma'],
  ['cam', 'settings.prune = "cam"'],
])('someone who types %s is pointed to %s', async (method, ours) => {
  const { message } = await discover({}, { method }).catch((error) => error);
  expect(message.split('The methods are')[0]).toContain(ours);
});
