/**
 * Finds the inputs that a Gaussian process lacks, by score tests on its residuals. A kernel over dozens of inputs sees
 * every row as far from every other, so the process is grown from a few instead.
 */
import { columnSquares } from '#src/numeric/cellwise.ts';
import { cholesky, solveLowerInPlace } from '#src/numeric/cholesky.ts';
import { chiSquareTail, gammaTail } from '#src/numeric/distributions.ts';
import { addToDiagonal, type Matrix, range, submatrix, transpose, zeros } from '#src/numeric/matrix.ts';
import { gram, multiply, multiplyVector } from '#src/numeric/products.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Variable } from '../predictor.ts';
import { evaluateTerms, learnTerm, startsOf, type Term } from '../splines/term.ts';
import { type Design, type Hyperparameters, rescale, similarities } from './kernel.ts';
import { solveLowRank } from './low-rank.ts';

/**
 * A number is probed with its line and its smoothest splines, and a category with its commonest levels. The counts are
 * small to keep the tests' degrees of freedom few.
 */
const PROBES = 3;
const PROBED_LEVELS = 8;
/** The inducing points that describe how an input's effect may vary with the others. */
const INTERACTION_RANK = 48;
const JITTER = 1e-3;

export interface InputTest {
  /** Places among the unused inputs. */
  readonly places: readonly number[];
  readonly pValue: number;
}

const terms = new WeakMap<Float64Array, Term>();

/** A few orthonormal functions of each variable, side by side. */
export function probesOf(variables: readonly Variable[], rows: number): { probes: Matrix; starts: number[] } {
  const own = variables.map((variable) => {
    const term = terms.get(variable.values) ?? learnTerm(variable, PROBES, PROBED_LEVELS);
    terms.set(variable.values, term);
    return term;
  });
  const probes = evaluateTerms(
    own,
    variables.map(({ values }) => values),
    rows,
  );
  return { probes, starts: startsOf(own.map((term) => term.roughness.length)) };
}

/** For each unused input, a p-value for whether it explains the residuals, alone or together with the process's inputs. */
export function testUnusedInputs(
  design: Design,
  inducingPoints: Matrix,
  hyperparameters: Hyperparameters,
  unused: readonly Variable[],
): InputTest[] {
  const { rows } = design.inputs;
  const { probes: plain, starts } = probesOf(unused, rows);
  return withWorkspace((workspace) => {
    const probes = workspace.holdMatrix(plain);
    const { features, factor, fits } = solveLowRank(design, inducingPoints, hyperparameters, workspace);
    // The part of a probe that the process already explains cannot correlate with its residuals.
    const explained = columnSquares(solveLowerInPlace(factor, multiply(features, probes, 'AtB')));
    const alone = new Float64Array(probes.cols);
    for (const { residuals, quadraticForm } of fits) {
      const products = multiplyVector(probes, residuals, 'Atx');
      for (let j = 0; j < alone.length; j++)
        alone[j] += (rows * products[j] ** 2) / (quadraticForm * Math.max(rows - explained[j], JITTER));
    }
    const jointTail =
      design.inputs.cols > 0 ? interactionTest(design, inducingPoints, hyperparameters, probes, fits) : () => 1;
    return unused.map((_, place) => {
      const [first, end] = [starts[place], starts[place + 1]];
      if (first === end) return { places: [place], pValue: 1 };
      const tails = [
        chiSquareTail(alone[first], fits.length),
        chiSquareTail(sum(alone.subarray(first, end)), fits.length * (end - first)),
        jointTail(first, first + 1),
        jointTail(first, end),
      ];
      return { places: [place], pValue: Math.min(...tails) };
    });
  });
}

/** The pair of unused inputs whose product best explains the residuals, as in an XOR; its p-value allows for all pairs. */
export function testPairs(residuals: readonly Float64Array[], unused: readonly Variable[]): InputTest {
  const rows = residuals[0].length;
  const { probes, starts } = probesOf(unused, rows);
  const owners = unused.flatMap(({ levels }, place) =>
    range(starts[place + 1] - starts[place])
      .slice(0, levels > 0 ? undefined : 1)
      .map((k) => ({ place, column: starts[place] + k })),
  );
  const lines = submatrix(
    probes,
    range(rows),
    owners.map(({ column }) => column),
  );
  const squares = { ...lines, data: lines.data.map((value) => value * value) };
  const statistics = new Float64Array(owners.length ** 2);
  for (const values of residuals) {
    const products = multiply(scaleRows(lines, values), lines, 'AtB').data;
    const variances = gram(scaleRows(squares, values)).data;
    for (let at = 0; at < statistics.length; at++) statistics[at] += products[at] ** 2 / (variances[at] || 1);
  }
  let best = { places: [] as number[], statistic: 0 };
  for (const [i, a] of owners.entries()) {
    for (let j = 0; j < i; j++) {
      const statistic = statistics[i * owners.length + j];
      if (statistic > best.statistic && a.place !== owners[j].place)
        best = { places: [owners[j].place, a.place], statistic };
    }
  }
  return { places: best.places, pValue: (chiSquareTail(best.statistic, residuals.length) * owners.length ** 2) / 2 };
}

/** The tail of ‖Φᵀ(probe ∘ residuals)‖², summed over some probes, where ΦΦᵀ approximates the process's kernel. */
function interactionTest(
  { inputs, owners }: Design,
  inducingPoints: Matrix,
  { lengthScales }: Hyperparameters,
  probes: Matrix,
  fits: readonly { residuals: Float64Array }[],
): (first: number, end: number) => number {
  const few = rescale(
    { ...inducingPoints, rows: Math.min(inducingPoints.rows, INTERACTION_RANK) },
    owners,
    lengthScales,
  );
  const factor = cholesky(addToDiagonal(similarities(few, few), JITTER));
  const features = transpose(solveLowerInPlace(factor, similarities(few, rescale(inputs, owners, lengthScales))));
  const [statistics, means, variances] = range(3).map(() => new Float64Array(probes.cols));
  for (const { residuals } of fits) {
    const weighted = scaleRows(features, residuals);
    const observed = columnSquares(multiply(weighted, probes, 'AtB'));
    const expected = columnSquares(probes, columnSquares(transpose(weighted)));
    const { data: covariance } = gram(weighted);
    const concentration = dot(covariance, covariance) / (dot(weighted.data, weighted.data) ** 2 || 1);
    for (let j = 0; j < probes.cols; j++) {
      statistics[j] += observed[j];
      means[j] += expected[j];
      variances[j] += 2 * concentration * expected[j] ** 2;
    }
  }
  return (first, end) => {
    const [statistic, mean, variance] = [statistics, means, variances].map((values) =>
      sum(values.subarray(first, end)),
    );
    return variance > 0 ? gammaTail(statistic, mean ** 2 / variance, variance / mean) : 1;
  };
}

function scaleRows({ rows, cols, data }: Matrix, factors: Float64Array): Matrix {
  const scaled = zeros(rows, cols);
  for (let i = 0; i < rows; i++)
    for (let at = i * cols; at < (i + 1) * cols; at++) scaled.data[at] = factors[i] * data[at];
  return scaled;
}
