import { describe, expect, test } from 'vitest';
import { discover } from '#app/discover.ts';
import { searchAllOrders } from '#models/continuous/binotears/exact.ts';
import { interactionModel, withQuasiMcp } from '#models/continuous/binotears/higher-order.ts';
import { interactionsOf } from '#models/continuous/binotears/interactions.ts';
import { PRIOR_ROWS, TableScore } from '#models/continuous/binotears/table-score.ts';
import { PenalisedModel } from '#models/continuous/shared/penalised-model.ts';
import { logDetAcyclicity } from '#src/acyclic/acyclicity.ts';
import { dirichletEvidence } from '#src/fit/tabular/predictor.ts';
import { createContext } from '#src/method/context.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { range, zeros } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { sum } from '#src/numeric/statistics.ts';
import { subsetsOfSize } from '#src/numeric/subsets.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { simulate } from '#src/simulate/simulate.ts';
import { arrows, datasetOf } from '../../support/datasets.ts';
import { gradientError } from '../../support/gradients.ts';

const sigmoid = (logOdds) => 1 / (1 + Math.exp(-logOdds));
const binary = (columns) => datasetOf(columns, { types: columns.map(() => 'binary'), levels: columns.map(() => 2) });
const draw = (settings) => simulate({ mechanism: 'logistic-pairwise', weights: [1, 2], ...settings });
const drawData = (settings) => binary(draw(settings).table.columns.map(({ values }) => values));
const run = (table, options = {}, more = {}) => discover(table, { method: 'binotears', options, ...more });

/** Two fair coins a and b, and c with these coefficients, each setting as often as its probability says. */
function population([intercept, onA, onB, onBoth], rows = 20_000) {
  const table = { a: [], b: [], c: [] };
  for (const [a, b, c] of range(8).map((bits) => [bits & 1, (bits >> 1) & 1, bits >> 2])) {
    const chance = sigmoid((2 * c - 1) * (intercept + onA * a + onB * b + onBoth * a * b));
    for (const [name, value] of Object.entries({ a, b, c })) {
      table[name].push(...new Array(Math.round((rows * chance) / 4)).fill(value));
    }
  }
  return table;
}
const JOINT = population([-1, 1.5, 2.5, -2]);
const XOR = population([-1, 2, 2, -4], 4000);

function ordersOf(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => ordersOf(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

/** Each variable's cheapest subset of those before it. */
function bruteForce(score, order) {
  return order.map((variable, place) => {
    const before = order.slice(0, place).sort((a, b) => a - b);
    const sets = range(place + 1).flatMap((size) => [...subsetsOfSize(before, size)]);
    return sets.map((parents) => ({ parents, cost: score.cost(variable, parents) })).sort((a, b) => a.cost - b.cost)[0];
  });
}

describe('within one order', () => {
  const edgeCounts = (table) => {
    const score = new TableScore(binary(Object.values(table)));
    return ordersOf([0, 1, 2]).map((order) => sum(bruteForce(score, order).map(({ parents }) => parents.length)));
  };

  test('the closed form gives the coefficients', () => {
    const found = interactionsOf(new TableScore(binary(Object.values(JOINT))), 2, [0, 1]);
    expect(found.map(({ causes }) => causes)).toEqual([[], [0], [1], [0, 1]]);
    expect(found.map(({ weight }) => weight)).toEqual([-1, 1.5, 2.5, -2].map((weight) => expect.closeTo(weight, 2)));
  });

  test('only the orders that end in the effect are sparsest, but under an XOR all tie', () => {
    expect(edgeCounts(JOINT)).toEqual([2, 3, 2, 3, 3, 3]);
    expect(edgeCounts(XOR)).toEqual([2, 2, 2, 2, 2, 2]);
  });

  test('the conditionals of any order multiply back to the joint', () => {
    const data = drawData({ variables: 4, rows: 200 });
    const score = new TableScore(data);
    const joint = Array.from(score.table(range(4)), (count) => (count + PRIOR_ROWS / 16) / (200 + PRIOR_ROWS));
    for (const order of ordersOf(range(4))) {
      const chanceOf = (cell) => (variable, place) => {
        const terms = interactionsOf(score, variable, order.slice(0, place));
        const active = terms.filter(({ causes }) => causes.every((cause) => (cell >> cause) & 1));
        return sigmoid((2 * ((cell >> variable) & 1) - 1) * sum(active.map(({ weight }) => weight)));
      };
      const products = range(16).map((cell) => order.map(chanceOf(cell)).reduce((a, b) => a * b));
      expect(products).toEqual(joint.map((chance) => expect.closeTo(chance, 12)));
    }
  });

  test("a family's gain is that of the core's Dirichlet evidence", () => {
    const data = drawData({ variables: 5, rows: 3000 });
    const score = new TableScore(data);
    const [target, ...inputs] = data.columns.map((values) => ({ values, levels: 2 }));
    const evidence = (count) =>
      dirichletEvidence({ rows: 3000, target, inputs: inputs.slice(0, count) }, PRIOR_ROWS / 2 ** (count + 1));
    expect(score.cost(0, []) - score.cost(0, [1, 2, 3])).toBeCloseTo(evidence(3) - evidence(0), 6);
  });
});

describe('the exact solver', () => {
  test.each(range(5))('equals brute force over five variables (seed %i)', async (seed) => {
    const score = new TableScore(drawData({ variables: 5, edges: 7, rows: 2000, seed }));
    const costs = ordersOf(range(5)).map((order) => sum(bruteForce(score, order).map(({ cost }) => cost)));
    expect(score.graphCost(await searchAllOrders(score, undefined, createContext()))).toBeCloseTo(
      Math.min(...costs),
      6,
    );
  });

  test('finds the collider, with its coefficients by name', async () => {
    const { edges, details, warnings } = await run(JOINT);
    expect([arrows(edges), warnings]).toEqual([['a>c', 'b>c'], []]);
    expect(details.interactions).toContainEqual({ effect: 'c', causes: ['a', 'b'], weight: expect.closeTo(-2, 2) });
  });

  test('finds an XOR, and leaves its directions open unless knowledge settles them', async () => {
    const { edges } = await run(XOR);
    expect(edges.map(({ directed }) => directed)).toEqual([false, false]);
    expect(Math.max(...edges.map(({ directionEvidence }) => directionEvidence))).toBeLessThan(0.1);
    const told = await run(XOR, {}, { knowledge: { tiers: [['a', 'b'], ['c']] } });
    expect([arrows(told.edges), told.warnings]).toEqual([['a>c', 'b>c'], []]);
  });

  test('refuses too many variables, which by default go to the local search', async () => {
    const { table, truth } = draw({ variables: 21, edges: 12, rows: 1500 });
    await expect(run(table, { solver: 'exact' })).rejects.toMatchObject({ code: 'too-large' });
    const graph = await run(table);
    expect(graph.details.solver).toBe('search');
    expect(evaluate(graph, truth).skeletonF1).toBeGreaterThan(0.85);
  });
});

describe('the differentiable forms', () => {
  test.each(['squares', 'length'])('the penalised loss on %s starts at d ln 2, and has its gradient', (of) =>
    withWorkspace((workspace) => {
      const model = interactionModel(drawData({ variables: 4, rows: 300 }), 3, workspace);
      const problem = new PenalisedModel(model, {}, undefined, workspace);
      const term = withQuasiMcp(logDetAcyclicity(4, workspace), { lambda: 0.5, delta: 0.2, of });
      expect(problem.smoothValue(term)).toBeCloseTo(4 * Math.LN2, 12);
      const { free } = problem.penalties;
      const value = (point, gradient) => {
        model.parameters.set(point.map((weight, k) => weight * free[k]));
        const total = problem.smoothValue(term);
        gradient.set(model.gradient);
        return total;
      };
      const random = new Random(1);
      expect(
        gradientError(
          value,
          free.map(() => 0.17 * random.normal()),
          free.slice(),
        ),
      ).toBeLessThan(1e-6);
    }),
  );

  test('the penalty is continuous at δ, and level beyond', () => {
    const penalty = withQuasiMcp(() => 0, { lambda: 0.05, delta: 0.2, of: 'squares' });
    const values = [0.2 - 1e-9, 0.2, 5].map((strength) => penalty({ data: [strength] }, zeros(1, 1)));
    expect(values).toEqual(range(3).map(() => expect.closeTo(0.005, 12)));
  });

  test('an XOR is found with interactions, and missed without', async () => {
    const tiers = { knowledge: { tiers: [['a', 'b'], ['c']] } };
    expect(arrows((await run(XOR, { solver: 'dagma' }, tiers)).edges)).toEqual(['a>c', 'b>c']);
    expect((await run(XOR, { solver: 'dagma', degree: 1 }, tiers)).edges).toEqual([]);
  });

  test('too many products are refused', async () => {
    const { table } = draw({ variables: 14, rows: 100 });
    await expect(run(table, { solver: 'dagma', degree: 13 })).rejects.toThrow(/Lower degree/);
  });
});

describe.each([
  { solver: 'search' },
  { solver: 'dagma' },
  { solver: 'dagma', preset: 'paper' },
  { solver: 'mlp' },
  { solver: 'mlp', preset: 'paper' },
])('%j', (options) => {
  const graph = {
    nodes: [...'abcd'],
    edges: [
      { from: 'a', to: 'b', weight: 2.5 },
      { from: 'c', to: 'd', weight: -2.5 },
    ],
  };
  const { table } = simulate({ graph, mechanism: 'logistic', rows: 4000 });

  test('finds two pairs, and leaves their directions open', async () => {
    expect(arrows((await run(table, options)).edges)).toEqual(['a-b', 'c-d']);
  });

  test('keeps knowledge', async () => {
    const knowledge = { forbidden: [['a', 'b']], required: [['d', 'c']] };
    expect(arrows((await run(table, options, { knowledge })).edges)).toEqual(['b>a', 'd>c']);
  });

  test('can be cancelled, and gives a graph when time is up', async () => {
    const controller = new AbortController();
    const running = run(table, options, { signal: controller.signal, onProgress: () => controller.abort() });
    await expect(running).rejects.toMatchObject({ code: 'cancelled' });
    expect((await run(table, options, { timeLimit: 0 })).warnings.join()).toMatch(/time limit/);
  });
});
