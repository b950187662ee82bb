import { inverse, Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { triopt } from '#models/variance/triopt.ts';
import { positionsIn } from '#src/graph/dag.ts';
import { createContext } from '#src/method/context.ts';
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { fromRows, range, submatrix } from '#src/numeric/matrix.ts';
import { ShrinkingInverse } from '#src/numeric/shrinking-inverse.ts';
import { argMin } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { momentsOf } from '#src/table/moments.ts';
import { linearData } from '../support/linear-data.ts';

const orderOf = async (data, context = createContext()) => (await triopt.run(data, { ridge: 0.9 }, context)).order;

/** The paper's form, with its n×n inverse. */
function printedForm(columns, ridge) {
  const remaining = range(columns.length);
  const order = [];
  while (remaining.length > 0) {
    const x = new Matrix(remaining.map((j) => [...columns[j]])).transpose().center('column');
    const score = inverse(x.mmul(x.transpose()).add(Matrix.eye(x.rows).mul(ridge))).mmul(x);
    order.unshift(...remaining.splice(argMin(score.pow(2).mean('column')), 1));
  }
  return order;
}

it.each([60, 10])('gives the order of the n×n form, with %i rows', async (rows) => {
  const { data } = linearData(14, rows, 0.3);
  expect(await orderOf(data)).toEqual(printedForm(data.columns, 0.9));
});

it('puts every cause first in a dense graph', async () => {
  const { data, edges } = linearData(60, 2000, 0.15);
  const positions = positionsIn(await orderOf(data));
  expect(edges.filter(({ from, to }) => positions[from] > positions[to])).toEqual([]);
});

it('says that the order is unreliable with fewer rows than variables', async () => {
  const warnings = [];
  await orderOf(linearData(14, 10, 0.3).data, createContext({ onWarning: (warning) => warnings.push(warning) }));
  expect(warnings.join()).toMatch(/unreliable/);
});

it('keeps every entry and column norm of the inverse as variables leave', () => {
  const { covariance } = momentsOf(linearData(11, 200, 0.3).data);
  withWorkspace((workspace) => {
    const shrinking = new ShrinkingInverse(covariance, workspace);
    for (const leaving of [3, 10, 0, 9, 5, 1, 8, 2, 7, 4]) {
      shrinking.remove(leaving);
      const { remaining } = shrinking;
      const { data } = inverseFromFactor(cholesky(submatrix(covariance, remaining)));
      for (const [i, a] of remaining.entries()) {
        const row = data.subarray(i * remaining.length, (i + 1) * remaining.length);
        for (const [j, b] of remaining.entries()) expect(shrinking.at(a, b)).toBeCloseTo(row[j], 9);
        expect(shrinking.squaredNorm(a)).toBeCloseTo(Math.hypot(...row) ** 2, 8);
      }
    }
  });
});

it('inverts afresh when a removal cancels the digits', () => {
  const nearlySingular = fromRows([
    [1, 1e7],
    [1e7, 1e14 + 1],
  ]);
  withWorkspace((workspace) => {
    const shrinking = new ShrinkingInverse(nearlySingular, workspace);
    shrinking.remove(1);
    expect(shrinking.at(0, 0)).toBeCloseTo(1, 12);
  });
});
