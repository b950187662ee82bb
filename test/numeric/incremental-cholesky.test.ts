import { expect, test } from 'vitest';
import { cholesky } from '#src/numeric/cholesky.ts';
import { IncrementalCholesky } from '#src/numeric/incremental-cholesky.ts';
import { diagonal, submatrix } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { modelCovariance, randomEdges } from '../support/population.ts';

const SIZE = 7;
const covariance = modelCovariance(SIZE, randomEdges(SIZE, 0.5, 1));
const order = [4, 0, 6, 2, 5, 1, 3];

function factorise(hold = (row) => row) {
  const factor = new IncrementalCholesky(diagonal(covariance));
  const variances = order.map((pivot) => {
    const variance = factor.variances[pivot];
    factor.add(pivot, hold(covariance.data.slice(pivot * SIZE, (pivot + 1) * SIZE)));
    return variance;
  });
  return { variances, rows: factor.rows.map((row) => [...row]) };
}

test('adding pivots one at a time gives the Cholesky factor of the matrix in that order', () => {
  const { data } = cholesky(submatrix(covariance, order));
  const { variances, rows } = factorise();
  for (let i = 0; i < SIZE; i++) {
    expect(variances[i]).toBeCloseTo(data[i * SIZE + i] ** 2, 10);
    for (let j = 0; j <= i; j++) expect(rows[j][order[i]]).toBeCloseTo(data[i * SIZE + j], 10);
  }
});

test('rows from a workspace give the same bits as ordinary ones', () => {
  expect(withWorkspace((workspace) => factorise((row) => workspace.hold(row)))).toEqual(factorise());
});
