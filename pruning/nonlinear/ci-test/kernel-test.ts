/**
 * The kernel conditional-independence test (Zhang et al. 2011) on random Fourier features (Strobl, Zhang and
 * Visweswaran 2019): whether features of the target and of a candidate are correlated once the conditioning variables
 * have been regressed out of both.
 *
 * The regression's length scales are tuned, not set by a rule, and the target's features are those of its residual.
 * That tests the same hypothesis and leaves the regression much less to do, which keeps the false positives in check.
 */
import { learnEncoding } from '#src/fit/encoding.ts';
import { designOf, type Hyperparameters } from '#src/fit/gaussian-process/kernel.ts';
import { inducingFeatures, inducingPointsAt, inducingPrior } from '#src/fit/gaussian-process/low-rank.ts';
import { initialHyperparameters } from '#src/fit/gaussian-process/tune.ts';
import type { Sample, Variable } from '#src/fit/predictor.ts';
import { cholesky, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { chiSquareTail } from '#src/numeric/distributions.ts';
import { addInto, diagonal, fromColumns, type Matrix, range, transpose, zeros } from '#src/numeric/matrix.ts';
import { gram, multiply, multiplyInto } from '#src/numeric/products.ts';
import type { Random } from '#src/numeric/random.ts';
import { dot, standardise, sum } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';

/** The first bounds the time, and the second leaves the regression most of its degrees of freedom. */
const MOST_INDUCING_POINTS = 256;
const ROWS_PER_INDUCING_POINT = 4;
/**
 * Multiplies the regression's tuned penalty. Bias in the regression causes false positives, whereas variance only
 * costs power, so it is shrunk far less than prediction would want. The value is a rule of thumb.
 */
const UNDERSMOOTHING = 0.03;
/** A tuned length scale may be at most this many times the untuned one; see `keepFlexible`. A rule of thumb. */
const MOST_STRETCH = 3;
/**
 * The frequencies of the standardised residual's Fourier features. They are fixed because so few random ones would
 * often miss a change of spread.
 */
const RESIDUAL_FREQUENCIES = { rows: 1, cols: 2, data: Float64Array.of(1, 2) };
/** Random Fourier features of the candidate alone, and of it with the conditioning variables. Rules of thumb. */
const CANDIDATE_FEATURES = 12;
const JOINT_FEATURES = 40;
/** Below this residual variance a feature is a function of the conditioning variables, and holds only rounding. */
const DETERMINED = 1e-8;

/** Tests of one target given one set of variables, for any number of candidates. */
export class KernelTest {
  private readonly given: Matrix;
  /** Features × rows, whitened, so that the regression's hat matrix is its Gram matrix. */
  private readonly basis: Matrix;
  /** For each row, √(1 − leverage): how much the regression shrinks its noise. */
  private readonly shrinkage: Float64Array;
  /** The residuals of the target, and for a number also those of its residual's features. */
  private readonly mean: Matrix;
  private readonly shape: Matrix | undefined;
  private readonly random: Random;

  /** The sample's inputs are the conditioning variables, and its rows must be in random order. */
  constructor(sample: Sample, tuned: Hyperparameters, random: Random, workspace: Workspace) {
    const hyperparameters = keepFlexible(tuned);
    const design = designOf(sample);
    const { rows } = design.inputs;
    const inducingPoints = inducingPointsAt(
      design,
      range(Math.min(MOST_INDUCING_POINTS, Math.floor(rows / ROWS_PER_INDUCING_POINT))),
    );
    const features = inducingFeatures(design, inducingPoints, hyperparameters, workspace);
    const precision = addInto(
      gram(features),
      UNDERSMOOTHING,
      inducingPrior(design.owners, inducingPoints, hyperparameters),
    );
    this.basis = solveLowerInPlace(cholesky(precision), transpose(features, workspace.matrix(features.cols, rows)));
    const kept = new Float64Array(rows).fill(1);
    for (let at = 0; at < this.basis.data.length; at++) kept[at % rows] -= this.basis.data[at] ** 2;
    this.shrinkage = kept.map((share) => Math.sqrt(Math.max(share, DETERMINED)));
    this.given = design.inputs;
    this.random = random;

    this.mean = this.regressOut(fromColumns(design.targets));
    if (sample.target.levels > 0 || isDetermined(this.mean)) return;
    const noise = standardise(this.mean.data.map((value, i) => value / this.shrinkage[i]));
    this.shape = this.regressOut(cosinesAndSines(multiply({ rows, cols: 1, data: noise }, RESIDUAL_FREQUENCIES)));
  }

  /** Looks for an effect on the mean, on the rest of the distribution and, if `thorough`, one that needs the others. */
  pValue(candidate: Variable, thorough: boolean): number {
    const values = learnEncoding([candidate]).encode([candidate], this.given.rows);
    const line = this.regressOut(values);
    if (isDetermined(this.mean) || isDetermined(line)) return 1;
    const alone = candidate.levels > 0 ? line : this.regressOut(this.fourierFeatures([values], CANDIDATE_FEATURES));
    const pairs = [[this.mean, alone]];
    if (alone !== line) pairs.push([this.mean, line]);
    if (this.shape) pairs.push([this.shape, alone]);
    if (thorough && this.given.cols > 0) {
      pairs.push([this.mean, this.regressOut(this.fourierFeatures([values, this.given], JOINT_FEATURES))]);
    }
    return Math.min(1, pairs.length * Math.min(...pairs.map(([left, right]) => this.tail(left, right))));
  }

  /** Random Fourier features of a product of Gaussian kernels, one for each block, each as wide as its block. */
  private fourierFeatures(blocks: readonly Matrix[], size: number): Matrix {
    const { rows } = this.given;
    const angles = zeros(rows, size / 2);
    for (const block of blocks) {
      const spread = Math.sqrt(dot(block.data, block.data) / rows) || 1;
      const data = new Float64Array(block.cols * angles.cols).map(() => this.random.normal() / spread);
      multiplyInto(angles, block, { rows: block.cols, cols: angles.cols, data }, 'AB', 1, 1);
    }
    return cosinesAndSines(angles);
  }

  private regressOut({ rows, cols, data }: Matrix): Matrix {
    const centred = { rows, cols, data: data.slice() };
    for (let j = 0; j < cols; j++) {
      let total = 0;
      for (let at = j; at < data.length; at += cols) total += data[at];
      for (let at = j; at < data.length; at += cols) centred.data[at] -= total / rows;
    }
    return multiplyInto(centred, this.basis, multiply(this.basis, centred), 'AtB', -1, 1);
  }

  /** The tail of the squared cross-covariance. Its null distribution comes from the rows' own products. */
  private tail(left: Matrix, right: Matrix): number {
    const products = zeros(left.rows, left.cols * right.cols);
    for (let i = 0, at = 0; i < left.rows; i++) {
      for (let a = 0; a < left.cols; a++) {
        const value = left.data[i * left.cols + a] / this.shrinkage[i];
        for (let b = 0; b < right.cols; b++) products.data[at++] = value * right.data[i * right.cols + b];
      }
    }
    const { data: cross } = multiply(left, right, 'AtB');
    return quadraticFormTail(dot(cross, cross), gram(products));
  }
}

/**
 * The tuning saw only the target's mean. A variable that does not move the mean may still drive the spread and the
 * candidate, so the regression must remain able to follow it.
 */
function keepFlexible({ lengthScales, signal, linear }: Hyperparameters): Hyperparameters {
  const usual = initialHyperparameters(lengthScales.length);
  return {
    lengthScales: lengthScales.map((scale, i) => Math.min(scale, MOST_STRETCH * usual.lengthScales[i])),
    signal: Math.max(signal, usual.signal),
    linear: Math.max(linear, usual.linear),
  };
}

function cosinesAndSines({ rows, cols, data }: Matrix): Matrix {
  const features = zeros(rows, 2 * cols);
  for (let at = 0; at < data.length; at++) {
    features.data[2 * at] = Math.cos(data[at]);
    features.data[2 * at + 1] = Math.sin(data[at]);
  }
  return features;
}

function isDetermined({ rows, data }: Matrix): boolean {
  return dot(data, data) < DETERMINED * rows;
}

/** P(‖z‖² > statistic) for a Gaussian z, by the chi-square with the same first three cumulants (Buckley and Eagleson 1988). */
function quadraticFormTail(statistic: number, covariance: Matrix): number {
  const first = sum(diagonal(covariance));
  const second = dot(covariance.data, covariance.data);
  const third = dot(covariance.data, gram(covariance).data);
  if (!(third > 0)) return 1;
  const degrees = second ** 3 / third ** 2;
  return chiSquareTail(degrees + (statistic - first) * Math.sqrt(degrees / second), degrees);
}
