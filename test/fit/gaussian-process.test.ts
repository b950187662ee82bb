import { determinant, Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { exactDerivatives, exactEvidence, exactHeldOut, solveExactly } from '#src/fit/gaussian-process/exact.ts';
import { designOf } from '#src/fit/gaussian-process/kernel.ts';
import { inducingPointsAt, solveLowRank } from '#src/fit/gaussian-process/low-rank.ts';
import { lowRankDerivatives } from '#src/fit/gaussian-process/low-rank-derivatives.ts';
import { InputSelector } from '#src/fit/gaussian-process/select.ts';
import { groupFolds } from '#src/fit/held-out.ts';
import { createContext } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { gradientError } from '../support/gradients.ts';
import { drawSample } from '../support/samples.ts';

const ROWS = 70;
const design = designOf(
  drawSample(
    ROWS,
    (random) => {
      const [x, level] = [random.normal(), random.integer(3)];
      return [Math.sin(2 * x + level) + 0.3 * random.normal(), x, level];
    },
    [0, 0, 3],
  ),
);
const hyperparameters = { lengthScales: [0.7, 1.6], signal: 3, linear: 0.4 };
const [target] = design.targets;

function covariance(rows, cols) {
  const { inputs, owners } = design;
  const { lengthScales, signal, linear } = hyperparameters;
  const cell = (a, b) => {
    let [distance, product] = [0, 0];
    for (const [j, owner] of owners.entries()) {
      const [x, y] = [inputs.data[a * inputs.cols + j], inputs.data[b * inputs.cols + j]];
      distance += ((x - y) / lengthScales[owner]) ** 2;
      product += x * y;
    }
    return signal * Math.exp(-distance / 2) + linear * product + Number(a === b);
  };
  return new Matrix(rows.map((a) => cols.map((b) => cell(a, b))));
}
const targetAt = (rows) => Matrix.columnVector(rows.map((row) => target[row]));

it('has the evidence of the textbook formula, exactly and with every row an inducing point', () => {
  const all = range(ROWS);
  const noise = targetAt(all).dot(solve(covariance(all, all), targetAt(all))) / ROWS;
  const expected = -(ROWS * Math.log(2 * Math.PI * Math.E * noise) + Math.log(determinant(covariance(all, all)))) / 2;
  expect(exactEvidence(design, hyperparameters)).toBeCloseTo(expected, 8);
  const { evidence } = withWorkspace((space) =>
    solveLowRank(design, inducingPointsAt(design, all), hyperparameters, space),
  );
  expect(evidence).toBeCloseTo(expected, 1);
});

it('predicts each fold as a process fitted without it would', () => {
  const folds = groupFolds(range(ROWS).map((row) => row % 3));
  const { data } = exactHeldOut(design, hyperparameters, folds);
  for (const fold of folds) {
    const rest = range(ROWS).filter((row) => !fold.includes(row));
    const expected = covariance(fold, rest).mmul(solve(covariance(rest, rest), targetAt(rest)));
    for (const [i, row] of fold.entries()) expect(data[row]).toBeCloseTo(expected.get(i, 0), 9);
  }
});

it.each([
  ['exact', solveExactly, exactDerivatives, [design]],
  ['low-rank', solveLowRank, lowRankDerivatives, [design, inducingPointsAt(design, range(15))]],
])('has the right slopes of the %s evidence', (_, solveAt, slopesAt, problem) => {
  const evaluate = (point, gradient) =>
    withWorkspace((workspace) => {
      const [first, second, signal, linear] = point.map(Math.exp);
      const at = { lengthScales: [first, second], signal, linear };
      const solution = solveAt(...problem, at, workspace);
      gradient.set(slopesAt(...problem, at, solution, workspace).gradient);
      return solution.evidence;
    });
  expect(gradientError(evaluate, [-0.3, 0.4, 1, -1], new Float64Array(4), 1e-4)).toBeLessThan(1e-5);
});

it('finds, among 30 inputs, one that acts alone and two that act only together', async () => {
  const sample = drawSample(400, (random) => {
    const x = range(30).map(() => random.normal());
    return [Math.cos(2 * x[4]) + x[11] * x[23] + 0.4 * random.normal(), ...x];
  });
  const { used, hyperparameters: found } = await new InputSelector(sample, createContext()).select(range(30));
  expect(used.filter((_, i) => found.lengthScales[i] < 8)).toEqual([4, 11, 23]);
});
