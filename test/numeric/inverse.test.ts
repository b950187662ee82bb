import { determinant, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { createInverter, inverse } from '#src/numeric/inverse.ts';
import { addToDiagonal, fromRows } from '#src/numeric/matrix.ts';
import { multiply } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

const invertWith = (pivoting, matrix) =>
  withWorkspace((workspace) => createInverter(matrix.rows, pivoting, workspace)(workspace.holdMatrix(matrix)));

test.each([1, 2, 7, 28, 29, 36, 61])('a matrix of size %i times its inverse is the identity', (size) => {
  const random = new Random(size);
  const matrix = { rows: size, cols: size, data: Float64Array.from({ length: size * size }, () => random.normal()) };
  const gaps = addToDiagonal(multiply(matrix, inverse(matrix)), -1).data;
  expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(1e-10);
  const expected = determinant(Matrix.from1DArray(size, size, Array.from(matrix.data)));
  expect(invertWith('partial', matrix)).toBeCloseTo(Math.log(Math.abs(expected)), 8);
});

test('a zero on the diagonal needs an exchange of rows, and a singular matrix is refused', () => {
  const exchange = fromRows([
    [0, 2],
    [4, 0],
  ]);
  expect(Array.from(inverse(exchange).data, Math.abs)).toEqual([0, 0.25, 0.5, 0]);
  expect(invertWith('positive-pivots', exchange)).toBeNaN();
  const singular = fromRows([
    [1, 2],
    [2, 4],
  ]);
  expect(() => inverse(singular)).toThrow(/no inverse/);
});
