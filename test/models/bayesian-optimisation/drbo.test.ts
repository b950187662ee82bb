import { describe, expect, it } from 'vitest';
import { discover, simulate } from '#app/index.ts';
import { range } from '#src/numeric/matrix.ts';
import { arrows, drawColumns } from '../../support/datasets.ts';
import { FARM_EDGES, farm } from '../../support/farm.ts';

const QUICK = { evaluations: 300, candidates: 1000 };
const run = (table, options = {}, settings = {}) =>
  discover(table, { method: 'drbo', options: { ...QUICK, ...options }, threads: 1, ...settings });

describe('drbo', () => {
  it('finds a linear graph with its weights, and an order that agrees', async () => {
    const { table, truth } = simulate({ variables: 7, edges: 12, seed: 1 });
    const { edges, order, details } = await run(table, { evaluations: 1000, candidates: 2000 });
    expect(arrows(edges)).toEqual(arrows(truth.edges));
    for (const { from, to, weight, evidence } of edges) {
      expect(order.indexOf(from)).toBeLessThan(order.indexOf(to));
      expect(Math.abs(weight - truth.edges.find((edge) => edge.from === from && edge.to === to).weight)).toBeLessThan(
        0.2,
      );
      expect(evidence).toBeGreaterThan(10);
    }
    expect(details).toMatchObject({ score: 'bic-ev', evaluations: 1000 });
  });

  it.each([1, 2, 3])('scores better with its surrogates than without, at an equal budget (table %i)', async (seed) => {
    const { table } = simulate({ variables: 10, edges: 25, rows: 300, seed });
    const { details: guided } = await run(table, { evaluations: 500, candidates: 2000 });
    const { details: blind } = await run(table, { evaluations: 500, surrogate: false });
    expect(guided.evaluations).toBe(blind.evaluations);
    expect(guided.costBeforePruning).toBeLessThan(blind.costBeforePruning - 100);
  });

  it('stops when it has scored all 25 DAGs on three variables', async () => {
    const { rain, soil, crop } = farm();
    expect((await run({ rain, soil, crop })).details.evaluations).toBe(25);
  });

  it('spends its whole budget when a round has fewer candidates than a batch', async () => {
    expect((await run(farm(), { candidates: 5 })).details.evaluations).toBe(QUICK.evaluations);
  });

  it.each(['bic-nv', 'bge'])('leaves open the directions that %s cannot tell', async (score) => {
    expect(arrows((await run(farm(), { score })).edges)).toEqual(['rain-soil', 'soil>crop', 'sun>crop']);
  });

  it('drops weights under the threshold, unless knowledge requires the edge', async () => {
    expect(arrows((await run(farm())).edges)).toEqual(FARM_EDGES);
    const knowledge = { required: [['sun', 'crop']] };
    expect(arrows((await run(farm(), { threshold: 1.75 })).edges)).toEqual(['soil>crop']);
    expect(arrows((await run(farm(), { threshold: 1.75 }, { knowledge })).edges)).toEqual(['soil>crop', 'sun>crop']);
  });

  it('finds a nonlinear chain by gp', async () => {
    const table = drawColumns(150, (random) => {
      const a = random.normal();
      const b = 2 * Math.sin(2 * a) + 0.4 * random.normal();
      return { c: b * b + 0.4 * random.normal(), a, b };
    });
    expect(arrows((await run(table, { score: 'gp' })).edges)).toEqual(['a>b', 'b>c']);
  });

  it('takes the logistic score for binary columns, and only for them', async () => {
    const table = drawColumns(600, (random) => {
      const [a, b] = [random.integer(2), random.integer(2)];
      return { a, b, c: Number(random.next() < 1 / (1 + Math.exp(2 * b - 3 * a))) };
    });
    const { edges, details } = await run(table);
    expect([details.score, arrows(edges)]).toEqual(['logistic', ['a>c', 'b>c']]);
    await expect(run(farm(), { score: 'logistic' })).rejects.toThrow(/two values.*Set score to/);
  });

  it('refuses more columns than it can hold networks for', async () => {
    const table = drawColumns(310, (random) => Object.fromEntries(range(301).map((j) => [`x${j}`, random.normal()])));
    await expect(run(table)).rejects.toThrow(/at most 300 columns, not 301/);
  });
});
