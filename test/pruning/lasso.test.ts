import { describe, expect, it } from 'vitest';
import { lasso } from '#pruning/linear/lasso.ts';
import { lassoInOrder } from '#pruning/linear/lasso-in-order.ts';
import { linearEdges } from '#src/fit/linear/edges.ts';
import { predecessors } from '#src/graph/dag.ts';
import { createContext } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { momentsOf } from '#src/table/moments.ts';
import { arrows, datasetOf } from '../support/datasets.ts';
import { linearData } from '../support/linear-data.ts';

const prune = (data, options = {}, context = createContext()) =>
  lasso.run(data, predecessors(range(data.names.length)), resolveOptions('lasso', lasso.options, options), context);

/** The largest breach of the optimality conditions, as a share of λ. */
function worstBreach({ data, cols }, candidates, solutions, lambda) {
  return Math.max(
    ...candidates.flatMap((inputs, to) =>
      inputs.map((j, k) => {
        const pull = inputs.reduce((left, i, m) => left - data[j * cols + i] * solutions[to][m], data[j * cols + to]);
        const weight = solutions[to][k];
        return (weight === 0 ? Math.abs(pull) - lambda : Math.abs(pull - lambda * Math.sign(weight))) / lambda;
      }),
    ),
  );
}

describe('the lasso in an order', () => {
  it.each([
    ['a small λ on a dense graph', 80, 400, 0.08, 0.001, 1],
    ['a large λ', 30, 200, 0.2, 0.5, 1],
    ['some candidates forbidden', 70, 300, 0.05, 0.01, 0.8],
    ['few candidates', 30, 200, 0.1, 0.01, 0.2],
    ['more candidates than rows', 30, 15, 0.1, 0.05, 1],
  ])('meets the optimality conditions with %s', async (_, size, rows, chance, lambda, offered) => {
    const { covariance } = momentsOf(linearData(size, rows, chance).data);
    const random = new Random(2);
    const candidates = predecessors(range(size)).map((set) => set.filter(() => random.next() < offered));
    const solutions = await lassoInOrder(covariance, candidates, lambda, createContext());
    expect(worstBreach(covariance, candidates, solutions, lambda)).toBeLessThan(1e-3);
  });
});

describe('the lasso pruner', () => {
  it('finds the true edges and their weights', async () => {
    const { data, edges } = linearData(30, 1000, 0.2);
    const found = (await prune(data)).edges;
    expect(arrows(found)).toEqual(arrows(edges));
    for (const [k, edge] of edges.entries()) expect(Math.abs(found[k].weight - edge.weight)).toBeLessThan(0.15);
  });

  it('removes by refitting the spurious weights that few rows leave', async () => {
    const { data, edges } = linearData(60, 130, 0.06);
    const excess = async (refit) => (await prune(data, { refit })).edges.length - edges.length;
    expect(await excess(true)).toBeLessThan((await excess(false)) / 3);
  });

  it('ignores units when it standardises, and warns when units alone keep an edge', async () => {
    const { data } = linearData(6, 500, 0.3, 3);
    const rescaled = datasetOf(data.columns.map((column, j) => column.map((value) => value * 30 ** j)));
    const options = { standardise: true, threshold: 0.15 };
    expect(arrows((await prune(rescaled, options)).edges)).toEqual(arrows((await prune(data, options)).edges));
    const warnings = [];
    await prune(rescaled, {}, createContext({ onWarning: (warning) => warnings.push(warning) }));
    expect(warnings.join()).toMatch(/chance could explain/);
  });
});

it("gives as a linear edge's evidence the likelihood lost by refitting without it", () => {
  const moments = momentsOf(linearData(4, 200, 0.9).data);
  const { data, cols } = moments.covariance;
  const residual = (parents) =>
    regress(moments.covariance, 3, parents).reduce(
      (left, weight, k) => left - weight * data[3 * cols + parents[k]],
      data[3 * cols + 3],
    );
  expect(linearEdges(moments, 3, [0, 1, 2])[1].evidence).toBeCloseTo(
    100 * Math.log(residual([0, 2]) / residual([0, 1, 2])),
    6,
  );
});
