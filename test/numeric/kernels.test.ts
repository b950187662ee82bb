import fc from 'fast-check';
import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { cholesky, factorInPlace, inverseFromFactor, logDeterminant, solveInPlace } from '#src/numeric/cholesky.ts';
import { gaussianKernel, squaredDistances } from '#src/numeric/kernel-matrices.ts';
import { addToDiagonal, copy, fromRows, transpose, zeros } from '#src/numeric/matrix.ts';
import { addRankOne, gram, multiply, multiplyInto, multiplyVector } from '#src/numeric/products.ts';
import { Random } from '#src/numeric/random.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';

const random = new Random(1);
const draw = (rows, cols) => ({ rows, cols, data: Float64Array.from({ length: rows * cols }, () => random.normal()) });
const theirs = ({ rows, cols, data }) => Matrix.from1DArray(rows, cols, Array.from(data));
const gap = (ours, expected) => theirs(ours).sub(expected).abs().max();
const size = fc.integer({ min: 1, max: 70 });
const runs = { seed: 1, numRuns: 30 };

test('products of any shape and form match ml-matrix', () => {
  fc.assert(
    fc.property(size, size, size, (m, n, k) => {
      const [a, b] = [draw(m, k), draw(k, n)];
      const expected = theirs(a).mmul(theirs(b));
      expect(gap(multiply(a, b), expected)).toBeLessThan(1e-12);
      expect(gap(multiply(transpose(a), b, 'AtB'), expected)).toBeLessThan(1e-12);
      expect(gap(multiply(a, transpose(b), 'ABt'), expected)).toBeLessThan(1e-12);
      expect(gap(multiply(transpose(a), transpose(b), 'AtBt'), expected)).toBeLessThan(1e-12);
      const single = (matrix) => ({ ...matrix, data: Float32Array.from(matrix.data) });
      const c = draw(m, n);
      const scaled = multiplyInto(single(c), single(a), single(b), 'AB', 2, -1);
      expect(gap(scaled, expected.mul(2).sub(theirs(c)))).toBeLessThan(1e-4);
    }),
    runs,
  );
});

test('products and Gram matrices are right across cache blocks', () => {
  const a = draw(261, 531);
  const expected = theirs(a).transpose().mmul(theirs(a));
  expect(gap(gram(a), expected)).toBeLessThan(1e-10);
  expect(gap(gram(transpose(a), 'AAt'), expected)).toBeLessThan(1e-10);
  expect(gap(multiply(a, a, 'AtB'), expected)).toBeLessThan(1e-10);
});

test('mismatched shapes are refused', () => {
  expect(() => multiply(zeros(2, 3), zeros(2, 3))).toThrow(RangeError);
});

test('factors, solves and inverses match ml-matrix', () => {
  fc.assert(
    fc.property(size, size, (n, m) => {
      const a = addToDiagonal(gram(draw(n + 3, n)), 1);
      const factor = cholesky(a);
      const expected = new CholeskyDecomposition(theirs(a)).lowerTriangularMatrix;
      expect(gap(factor, expected)).toBeLessThan(1e-10);
      expect(logDeterminant(factor)).toBeCloseTo(
        expected.diag().reduce((sum, x) => sum + Math.log(x * x), 0),
        8,
      );
      expect(gap(inverseFromFactor(factor), inverse(theirs(a)))).toBeLessThan(1e-10);
      for (const b of [draw(n, m), draw(n, 1)]) {
        expect(gap(multiply(a, solveInPlace(factor, copy(b))), theirs(b))).toBeLessThan(1e-9);
      }
    }),
    runs,
  );
});

test('a singular matrix names its first dependent column, and an indefinite one is refused', () => {
  const singular = gram(
    fromRows([
      [1, 2, 3],
      [0, 1, 1],
      [4, 1, 5],
      [2, 2, 4],
    ]),
  );
  expect(factorInPlace(singular, 1e-12)).toBe(2);
  expect(() =>
    cholesky(
      fromRows([
        [1, 2],
        [2, 1],
      ]),
    ),
  ).toThrow(/positive definite/);
});

test('rank-one updates and matrix-vector products match ml-matrix', () => {
  const [a, x, y] = [draw(13, 7), draw(13, 1), draw(7, 1)];
  const expected = theirs(a).add(theirs(x).mmul(theirs(y).transpose()).mul(-0.5));
  expect(gap(addRankOne(copy(a), -0.5, x.data, y.data), expected)).toBeLessThan(1e-12);
  expect(gap({ ...x, data: multiplyVector(a, y.data) }, theirs(a).mmul(theirs(y)))).toBeLessThan(1e-12);
  expect(gap({ ...y, data: multiplyVector(a, x.data, 'Atx') }, theirs(a).transpose().mmul(theirs(x)))).toBeLessThan(
    1e-12,
  );
});

test('the Gaussian kernel matches its formula', () => {
  const [a, b] = [draw(9, 3), draw(7, 3)];
  const kernel = gaussianKernel(squaredDistances(a, b), 0.4, 2);
  kernel.data.forEach((value, at) => {
    const difference = theirs(a)
      .getRowVector(Math.floor(at / 7))
      .sub(theirs(b).getRowVector(at % 7));
    expect(value / (2 * Math.exp(-difference.dot(difference) / 0.32))).toBeCloseTo(1, 11);
  });
});

test('workspace arrays survive growth, and their memory is reused', () => {
  const address = withWorkspace((workspace) => {
    const early = workspace.hold(Float64Array.of(1, 2, 3));
    workspace.float64(5_000_000).fill(7);
    expect([...early]).toEqual([1, 2, 3]);
    return early.byteOffset;
  });
  withWorkspace((workspace) => {
    const again = workspace.float64(3);
    expect([again.byteOffset, ...again]).toEqual([address, 0, 0, 0]);
  });
});
