import { describe, expect, it } from 'vitest';
import { discover, evaluate, prune, simulate } from '#app/index.ts';
import { createContext } from '#src/method/context.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { range } from '#src/numeric/matrix.ts';
import { variance } from '#src/numeric/statistics.ts';
import { LinearScore, linearProblem } from '#src/scores/linear-gaussian.ts';
import { toggled } from '#src/scores/local-score.ts';
import { searchLinear } from '#src/search/linear-search.ts';
import { momentsOf } from '#src/table/moments.ts';
import { arrows, datasetOf, drawColumns } from '../support/datasets.ts';
import { FARM_EDGES, FARM_ORDER, farm } from '../support/farm.ts';
import { linearData } from '../support/linear-data.ts';

const ROWS = 300;
const simulated = (variables, seed) => {
  const { table } = simulate({ variables, edges: variables + 2, rows: ROWS, weights: [0.1, 1], seed });
  return datasetOf(table.columns.map(({ values }) => values));
};
const subsets = (items) => range(2 ** items.length).map((mask) => items.filter((_, bit) => (mask >> bit) & 1));

describe('the linear score', () => {
  const data = simulated(6, 1);
  const score = new LinearScore(linearProblem(data, 2));

  it('is what the residuals of least squares give', () => {
    for (const parents of subsets([1, 2, 4, 5])) {
      const weights = regress(momentsOf(data).covariance, 3, parents);
      const residuals = data.columns[3].map((value, row) =>
        parents.reduce((left, parent, k) => left - weights[k] * data.columns[parent][row], value),
      );
      const expected =
        (ROWS / 2) * Math.log(variance(residuals) / variance(data.columns[3])) + parents.length * Math.log(ROWS);
      expect(score.cost(3, parents)).toBeCloseTo(expected, 7);
    }
  });

  it('proposes exactly the changes that lower it', () => {
    for (const parents of subsets([1, 2, 3, 4, 5])) {
      const helpful = [1, 2, 3, 4, 5].filter(
        (other) => score.cost(0, toggled(parents, other)) < score.cost(0, parents),
      );
      expect([...score.promising(0, parents), ...score.doubtful(0, parents)].sort()).toEqual(helpful);
    }
  });
});

describe('order-search', () => {
  const method = 'order-search';

  it.each([1, 2, 3, 4])('finds the cheapest of all graphs on five variables, with seed %i', async (seed) => {
    const problem = linearProblem(simulated(5, seed), 2);
    const score = new LinearScore(problem);
    const least = (variables) =>
      variables.length === 0
        ? 0
        : Math.min(
            ...variables.map((last) => {
              const rest = variables.filter((other) => other !== last);
              return least(rest) + Math.min(...subsets(rest).map((parents) => score.cost(last, parents)));
            }),
          );
    const found = await searchLinear(problem, { restarts: 20, work: 0 }, createContext());
    expect(found.cost).toBeCloseTo(least(range(5)), 5);
  });

  it('recovers the equivalence class of a larger graph', async () => {
    const { table, truth } = simulate({ variables: 20, edges: 40, rows: 3000, weights: [0.5, 1], standardise: true });
    expect(evaluate(await discover(table, { method }), truth).cpdagShd).toBe(0);
  });

  it('directs a collider and leaves the rest open, until knowledge settles it', async () => {
    expect(arrows((await discover(farm(), { method })).edges)).toEqual(['rain-soil', 'soil>crop', 'sun>crop']);
    const knowledge = { tiers: [['rain'], ['soil']] };
    expect(arrows((await discover(farm(), { method, knowledge })).edges)).toEqual(FARM_EDGES);
  });

  it('directs an edge by an experiment, and fits it without the rows that were set', async () => {
    const columns = drawColumns(600, (random) => {
      const [isSet, cause] = [random.next() < 0.5, random.normal()];
      return { arm: isSet ? 'set' : 'free', cause, effect: isSet ? random.normal() : 2 * cause + random.normal() };
    });
    const { edges } = await discover(columns, {
      method,
      interventions: { column: 'arm', targets: { set: ['effect'] } },
    });
    expect(edges).toMatchObject([{ from: 'cause', to: 'effect', directed: true, weight: expect.closeTo(2, 0.5) }]);
  });
});

it('prunes an order by bic, more or less as the penalty says', async () => {
  const edges = async (penalty) =>
    arrows((await prune(farm(), FARM_ORDER, { prune: 'bic', options: { penalty } })).edges);
  expect(await edges(2)).toEqual(FARM_EDGES);
  expect(await edges(0)).toHaveLength(6);
  expect(await edges(1000)).toEqual([]);
});

it('stops restarting once the restarts agree, with the cost that all of them reach', async () => {
  const problem = linearProblem(linearData(12, 2000, 0.15).data, 2);
  const search = async (stopsWhenSettled) => {
    const heard = [];
    const context = createContext({ onProgress: (update) => heard.push(update) });
    const { cost } = await searchLinear(problem, { restarts: 40, work: 0, stopsWhenSettled }, context);
    return { cost, rounds: heard.length };
  };
  const [early, whole] = [await search(true), await search(false)];
  expect(early.rounds).toBeLessThan(whole.rounds);
  expect(early.cost).toBeCloseTo(whole.cost, 6);
});
