import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { order } from '#app/index.ts';
import { steinEstimator } from '#models/score/stein/estimator.ts';
import { median } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { chain } from '../../support/chain.ts';
import { drawColumns } from '../../support/datasets.ts';

test('the estimator equals its formulas, summed pair by pair', async () => {
  const columns = Object.values(chain(31)).map((column) => Float64Array.from(column));
  const variables = [0, 2];
  const points = Array.from(columns[0], (_, row) => variables.map((j) => columns[j][row]));
  const distances = points.map((p) => points.map((q) => Math.hypot(p[0] - q[0], p[1] - q[1])));
  const h = median(distances.flat());
  const kernel = distances.map((row) => row.map((distance) => Math.exp(-((distance / h) ** 2) / 2) / h));
  const solved = (term) =>
    solve(
      new Matrix(kernel).add(Matrix.eye(31).mul(0.01)),
      new Matrix(
        points.map((p, a) => p.map((x, j) => points.reduce((sum, q, b) => sum + kernel[a][b] * term(x - q[j]), 0))),
      ),
    );
  const scores = solved((gap) => -gap / h ** 2);
  const curvatures = solved((gap) => gap ** 2 / h ** 4 - 1 / h ** 2).sub(scores.clone().mul(scores));

  await withWorkspace(async (workspace) => {
    const model = steinEstimator(workspace, 31, 0.01);
    const batch = { columns, variables, level: 0 };
    for (const [found, expected] of [
      [await model.score(batch), scores],
      [await model.curvature(batch), curvatures],
    ]) {
      const close = variables.map((_, j) => expected.getColumn(j).map((value) => expect.closeTo(value, 7)));
      expect(found.map((column) => [...column])).toEqual(close);
    }
  });
});

test.each([
  ['score', (random) => random.normal()],
  ['nogam', (random) => random.uniform(-1.7, 1.7)],
])('%s orders a nonlinear chain', async (method, noise) => {
  expect((await order(chain(500, noise), { method })).order).toEqual(['a', 'b', 'c']);
});

test('caps orders a linear chain with equal noise, whose variances fall', async () => {
  const table = drawColumns(600, (random) => {
    const a = random.normal();
    const b = 1.5 * a + random.normal();
    return { b, c: 0.5 * b + random.normal(), a };
  });
  expect((await order(table, { method: 'caps' })).order).toEqual(['a', 'b', 'c']);
});

test('a long table is subsampled, and the result says so', async () => {
  const table = chain(300);
  const { warnings } = await order(table, { method: 'score', options: { maxRows: 100 } });
  expect(warnings).toEqual([expect.stringContaining('a random 100 rows of 300 rows')]);
});
