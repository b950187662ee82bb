/** Each of these fails if one of the search's steps or prices is taken away. */
import { describe, expect, it } from 'vitest';
import { discover, evaluate, simulate } from '#app/index.ts';
import { auto } from '#models/auto/auto.ts';
import { misfitTest } from '#models/auto/beyond-models.ts';
import { searchClasses } from '#models/auto/class-search.ts';
import { weighDirections } from '#models/auto/direction-evidence.ts';
import { designOf } from '#src/fit/local/design.ts';
import { fitterOf } from '#src/fit/local/fitter.ts';
import { ADDITIVE, LINEAR, POST_NONLINEAR } from '#src/fit/local/model-classes.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { winningClass } from '#src/scores/mdl/comparison.ts';
import { chooserFor } from '#src/scores/mdl/jobs.ts';
import { cheapest } from '#src/search/order-search.ts';
import { datasetOf, drawColumns } from '../../support/datasets.ts';

const dataOf = (rows, drawRow, seed) => datasetOf(Object.values(drawColumns(rows, drawRow, seed)));
const problemOf = async (data) => ({ design: await designOf(data, createContext()) });
const graphOf = (chooser, sets, order = range(sets.length)) =>
  chooser.priced({ order, families: sets.map((parents, variable) => ({ variable, parents })) });

async function searched(seed, { restarts }) {
  const { table } = simulate({ variables: 9, edges: 22, rows: 300, mechanism: 'mixed', noiseVariance: 0.2, seed });
  const problem = await problemOf(datasetOf(table.columns.map(({ values }) => values)));
  const start = graphOf(
    chooserFor(problem, { allowed: LINEAR }, createContext()),
    range(9).map(() => []),
  );
  return { problem, classes: await searchClasses(problem, start, 1, () => !restarts, createContext()) };
}

describe('the search', () => {
  it('finds shorter codes with its restarts than with one descent', async () => {
    let gain = 0;
    for (const seed of range(3))
      gain +=
        cheapest((await searched(seed, { restarts: false })).classes).cost -
        cheapest((await searched(seed, { restarts: true })).classes).cost;
    expect(gain).toBeGreaterThan(1);
  });

  it.each(range(3))("lets every class try the leader's graph, with seed %i", async (seed) => {
    const { problem, classes } = await searched(seed, { restarts: false });
    const leader = winningClass(classes);
    for (const found of classes)
      expect(found.cost).toBeLessThan(chooserFor(problem, found, createContext()).priced(leader).cost + 1e-6);
  });

  it('discounts the lead of a direction when the rows disagree about it', async () => {
    const problem = await problemOf(
      dataOf(400, (random) => {
        const [shared, a, b] = [random.normal(), random.normal(), random.normal()];
        return random.next() < 0.5 ? [shared + 0.3 * a, 3 * shared + b] : [3 * shared + a, shared + 0.3 * b];
      }),
    );
    const chooser = chooserFor(problem, { allowed: POST_NONLINEAR }, createContext());
    const [best, other] = [graphOf(chooser, [[], [0]]), graphOf(chooser, [[1], []], [1, 0])].sort(
      (a, b) => a.cost - b.cost,
    );
    const [edge] = await weighDirections(
      problem,
      { winner: { ...best, allowed: POST_NONLINEAR } },
      false,
      createContext(),
    );
    expect(edge.directionEvidence).toBeLessThan((other.cost - best.cost) / 2);
  });

  it('gives up on the order only where no model fits', async () => {
    const verdict = async (record) => {
      const data = dataOf(1000, (random) => {
        const x = random.normal();
        return [record(x, random), record(x + random.normal(), random)];
      });
      const chooser = chooserFor(await problemOf(data), { allowed: POST_NONLINEAR }, createContext());
      return misfitTest(data)(graphOf(chooser, [[], [0]]), chooser);
    };
    const heaped = (value, random) => (random.next() < 0.5 ? 10 * Math.round(value) : Math.round(10 * value));
    expect([await verdict((value) => value), await verdict(heaped)]).toEqual([false, true]);
  });

  it('completes six causes that act only together, among more variables than one process takes', async () => {
    const settings = { mechanism: 'mixed', weights: [0.25, 1], noiseVariance: [0.4, 0.8], standardise: true };
    const { table, truth } = simulate({ ...settings, variables: 20 });
    expect(evaluate(await discover(table, { threads: 1 }), truth).missing).toBe(0);
  });

  it('takes fewer rows at a lower effort', async () => {
    const data = dataOf(3000, (random) => [random.normal(), random.normal()]);
    expect((await auto.run(data, { effort: 0.05 }, createContext())).details.codedRows).toBe(1000);
  });

  it('reports only the models that the time limit let it search', async () => {
    const { table } = simulate({ variables: 5, rows: 200, mechanism: 'gp' });
    const { details } = await discover(table, { timeLimit: 0 });
    expect(Object.keys(details.codeLengths)).toEqual(['linear']);
    expect(details.summary).toMatch(/time limit left only the linear model/);
  });
});

describe('the prices', () => {
  it('let a more flexible class win only by a margin', () => {
    const winner = (cost) =>
      winningClass([
        { allowed: LINEAR, cost: 100 },
        { allowed: ADDITIVE, cost },
      ]).allowed;
    expect([winner(97), winner(90)]).toEqual([LINEAR, ADDITIVE]);
  });

  it('seldom let chance take a variable away from the linear Gaussian model', async () => {
    const { design } = await problemOf(dataOf(100, (random) => range(60).map(() => random.normal())));
    const models = range(59).map((j) => fitterOf(design).quick(j + 1, [j], POST_NONLINEAR).fit.model);
    expect(models.filter((model) => model !== 'linear').length).toBeLessThan(4);
  });

  it('charge more for naming a parent among many variables', async () => {
    const priceAmong = async (size) => {
      const columns = dataOf(100, (random) => range(60).map(() => random.normal())).columns.slice(0, size);
      const fitter = fitterOf((await problemOf(datasetOf(columns))).design);
      return fitter.quick(1, [0], LINEAR).fit.cost - fitter.quick(1, [], LINEAR).fit.cost;
    };
    expect((await priceAmong(60)) - (await priceAmong(2))).toBeCloseTo(Math.log(60) - Math.log(100) / 2, 2);
  });

  it('refuse a parent that adds a thousandth to what a curve explains, but not to what a line does', async () => {
    const gainBeside = async (shape) => {
      const { design } = await problemOf(
        dataOf(10_000, (random) => {
          const [x, slight] = [random.uniform(-2, 2), random.normal()];
          return [x, slight, 30 * shape(x) + 0.075 * slight + random.normal()];
        }),
      );
      const costWith = (parents) => fitterOf(design).quick(2, parents, ADDITIVE).fit.cost;
      return costWith([0]) - costWith([0, 1]);
    };
    expect([(await gainBeside((x) => x)) > 0, (await gainBeside((x) => x * x)) > 0]).toEqual([true, false]);
  });

  it('make a Gaussian process pay for an input that it ignores', async () => {
    const { design } = await problemOf(
      dataOf(200, (random) => {
        const [a, b] = [random.normal(), random.normal()];
        return [a, b, random.normal(), Math.sin(2 * a + b) + 0.4 * random.normal()];
      }),
    );
    const costWith = (parents) => fitterOf(design).costly(3, parents, { model: 'kernel' }).fit.cost;
    expect(costWith([0, 1, 2]) - costWith([0, 1])).toBeGreaterThan(8);
  });
});
