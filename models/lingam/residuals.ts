/** Least-squares residuals, row by row, and whether they are far enough from Gaussian to say anything. */

import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import type { Edge, ParentSets } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { chiSquareTail } from '#src/numeric/distributions.ts';
import { dot, standardise } from '#src/numeric/statistics.ts';
import { LinearScore, linearProblem } from '#src/scores/linear-gaussian.ts';
import type { Dataset } from '#src/table/dataset.ts';

export const NON_GAUSSIAN_ASSUMPTIONS = 'Linear relations, with noise that is continuous and not Gaussian.';

export const TEST_ROWS_OPTION = {
  type: 'integer',
  default: 5000,
  min: 10,
  summary: 'The most rows that the independence tests use; the weights use all',
} as const;

/** The level of the normality test. It only decides a warning. */
const NORMALITY_LEVEL = 0.01;

/** The extended BIC of Chen and Chen (2008), which also prices the choice of a regressor among many. */
export function sparseScore(data: Dataset): LinearScore {
  return new LinearScore(linearProblem(data, 1 + (2 * Math.log(data.names.length)) / Math.log(data.rows)));
}

/** Takes from `values`, in place, their part along each of some orthogonal, standardised vectors. */
export function projectOut(values: Float64Array, basis: readonly Float64Array[]): Float64Array {
  for (const direction of basis) {
    const weight = dot(values, direction) / values.length;
    for (let i = 0; i < values.length; i++) values[i] -= weight * direction[i];
  }
  return values;
}

/** For each of the variables, its standardised residual on those before it. The columns must be centred. */
export function successiveResiduals(columns: readonly Float64Array[], variables: readonly number[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const variable of variables) basis.push(standardise(projectOut(columns[variable].slice(), basis)));
  return basis;
}

export function residualOf(
  columns: readonly Float64Array[],
  variable: number,
  inputs: readonly number[],
): Float64Array {
  return successiveResiduals(columns, [...inputs, variable])[inputs.length];
}

/** The edges with their least-squares weights, and a warning if the noise that they leave looks Gaussian. */
export function fitEdges(data: Dataset, parents: ParentSets, method: string, context: Context): Edge[] {
  const columns = data.columns.map(standardise);
  warnIfGaussian(
    parents.map((set, variable) => residualOf(columns, variable, set)),
    method,
    context,
  );
  return fitLinearEdges(data, parents);
}

/** One Gaussian noise does no harm, and a test misses some that are not, so it takes most of them to warn. */
export function warnIfGaussian(noises: readonly Float64Array[], method: string, context: Context): void {
  const gaussian = noises.filter((noise) => normalityPValue(noise) > NORMALITY_LEVEL).length;
  if (2 * gaussian <= noises.length) return;
  context.warn(
    `The noise of ${gaussian} of the ${noises.length} variables cannot be told from Gaussian, so the directions from ${method} may be arbitrary. The default method marks the edges that it cannot direct.`,
  );
}

/** The test of Jarque and Bera (1980), on standardised values. */
function normalityPValue(values: Float64Array): number {
  let [cubes, fourths] = [0, 0];
  for (const value of values) {
    cubes += value * value * value;
    fourths += value * value * value * value;
  }
  const rows = values.length;
  return chiSquareTail((rows / 6) * ((cubes / rows) ** 2 + (fourths / rows - 3) ** 2 / 4), 2);
}
