/** Which entries of a sparse Δ are real: they are fitted again without the penalty, and tested. */
import { cholesky, inverseFromFactor } from '#src/numeric/cholesky.ts';
import { addInto, addToDiagonal, diagonal, fromRows, type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { multiply, multiplyInto, multiplyVector } from '#src/numeric/products.ts';
import { differenceOf, type Entry, normalEquations, reader } from './d-trace.ts';

export interface Covariance {
  readonly matrix: Matrix;
  readonly rows: number;
}

/**
 * Each entry that the lasso kept, divided by its sandwich standard error. The diagonal entries of their variables are fitted
 * too: the lasso shrinks those to zero first, yet they alone tell a cause from its effect.
 */
export function zScores(a: Covariance, b: Covariance, sparse: Matrix): Matrix {
  const size = sparse.rows;
  const at = reader(sparse);
  const involved = range(size).filter((i) => range(size).some((j) => at(i, j) !== 0));
  const entries = involved.flatMap((i) =>
    involved.filter((j) => j === i || (j < i && at(i, j) !== 0)).map((j): Entry => [i, j]),
  );
  const scores = zeros(size, size);
  if (entries.length === 0) return scores;

  const { gram, target } = normalEquations(a.matrix, b.matrix, entries);
  const inverse = inverseFromFactor(cholesky(gram));
  const weights = multiplyVector(inverse, target);
  const difference = differenceOf(size, entries, weights);
  const noise = addInto(samplingNoise(a, b, difference, 1, entries), 1, samplingNoise(b, a, difference, -1, entries));
  const variances = diagonal(multiply(multiply(inverse, noise), inverse));
  for (const [k, [i, j]] of entries.entries())
    scores.data[i * size + j] = scores.data[j * size + i] = weights[k] / Math.sqrt(variances[k]);
  return scores;
}

/**
 * The covariance that one table's sampling error gives the normal equations. An error δ in its covariance S moves them
 * by the symmetric part of δ·M, with M = I ± Δ·(the other covariance), and for Gaussian rows δ is Wishart.
 */
function samplingNoise(
  own: Covariance,
  other: Covariance,
  difference: Matrix,
  sign: number,
  entries: readonly Entry[],
) {
  const size = difference.rows;
  const m = addToDiagonal(multiplyInto(zeros(size, size), difference, other.matrix, 'AB', sign), 1);
  const product = multiply(own.matrix, m);
  const [s, sm, msm] = [own.matrix, product, multiply(m, product, 'AtB')].map(reader);
  const term = (i: number, j: number, k: number, l: number): number => s(i, k) * msm(j, l) + sm(i, l) * sm(k, j);
  return fromRows(
    entries.map(([i, j]) =>
      entries.map(
        ([k, l]) => (term(i, j, k, l) + term(j, i, k, l) + term(i, j, l, k) + term(j, i, l, k)) / (4 * own.rows),
      ),
    ),
  );
}
