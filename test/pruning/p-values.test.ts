/** The levels of the tests behind cam and ci-test, and cam's agreement with least squares. */
import { expect, it } from 'vitest';
import { prune } from '#app/index.ts';
import { linearEdges } from '#src/fit/linear/edges.ts';
import { range } from '#src/numeric/matrix.ts';
import { momentsOf } from '#src/table/moments.ts';
import { arrows, datasetOf, drawColumns } from '../support/datasets.ts';
import { FARM_ORDER, farm } from '../support/farm.ts';

const TRIALS = 100;
const given = {
  nodes: ['z', 'x', 'y'],
  edges: ['z', 'x'].map((from) => ({ from, to: 'y', directed: true })),
};

const logNormal = (random) => {
  const z = random.normal();
  return { z, x: random.normal(), y: Math.exp(z + 0.7 * random.normal()) };
};

it.each(['cam', 'ci-test'])('%s keeps an idle, confounded candidate about as often as alpha says', async (name) => {
  let kept = 0;
  for (const seed of range(TRIALS)) {
    const draw = (random) => {
      const z = random.normal();
      return { z, x: z * z + 0.7 * random.normal(), y: 2 * Math.cos(z) + 0.5 * random.normal() };
    };
    const { edges } = await prune(drawColumns(120, draw, seed), given, { prune: name, options: { alpha: 0.1 }, seed });
    kept += Number(arrows(edges).includes('x>y'));
  }
  expect(kept).toBeGreaterThan(0.02 * TRIALS);
  expect(kept).toBeLessThan(0.18 * TRIALS);
});

it('ci-test does not blame a change of spread on a stand-in for its cause', async () => {
  for (const seed of range(15)) {
    const draw = (random) => {
      const z = random.normal();
      return { z, x: z + random.normal(), y: Math.exp(0.6 * z) * random.normal() };
    };
    const { edges } = await prune(drawColumns(400, draw, seed), given, { prune: 'ci-test', seed });
    expect(arrows(edges)).toEqual(['z>y']);
  }
});

it('cam warns that heavy tails make its p-values too small', async () => {
  const { warnings } = await prune(drawColumns(400, logNormal), given, { prune: 'cam' });
  expect(warnings.join()).toMatch(/too many edges into "y"/);
});

it('cam with straight lines has the evidence of a linear regression', async () => {
  const columns = farm(200);
  const { edges } = await prune(columns, FARM_ORDER, { prune: 'cam', options: { basisSize: 2, alpha: 1 } });
  const moments = momentsOf(datasetOf(FARM_ORDER.map((name) => columns[name])));
  for (const { from, evidence } of linearEdges(moments, 3, [0, 1, 2])) {
    expect(edges.find((edge) => edge.from === FARM_ORDER[from] && edge.to === 'crop').evidence).toBeCloseTo(
      evidence,
      3,
    );
  }
});
