/** Whether a variable's residual on its regressors is independent of some other variables. */
import type { Context } from '#src/method/context.ts';
import { conservativePValue, dependenceOn, gammaPValue, jointDependence } from '#src/numeric/distance-covariance.ts';
import { squaredDistances } from '#src/numeric/kernel-matrices.ts';
import { fromColumns } from '#src/numeric/matrix.ts';
import { standardise } from '#src/numeric/statistics.ts';
import { residualOf } from './residuals.ts';

export const TESTS = ['gamma', 'chi-square', 'joint'] as const;
/** The joint test needs all n² distances. */
export const JOINT_ROWS = 1000;

export interface SinkTestResult {
  readonly variable: number;
  /** Pairwise tests share the level among them, or a sink in a wide table would nearly always fail one. */
  readonly passes: boolean;
  /** The smallest found. The tests stop at the first that fails. */
  readonly pValue: number;
  /** The largest found, which tells variables apart when their p-values round to zero. */
  readonly statistic: number;
}

export type SinkTest = (
  variable: number,
  regressors: readonly number[],
  others: readonly number[],
  level: number,
) => Promise<SinkTestResult>;

export function createSinkTest(raw: readonly Float64Array[], kind: (typeof TESTS)[number], context: Context): SinkTest {
  const columns = raw.map(standardise);
  if (kind === 'joint') return jointTest(columns, context);
  const pValueOf = kind === 'gamma' ? gammaPValue : conservativePValue;
  // A residual changes only with its regressors, so most results last from one layer to the next.
  const memory = columns.map(() => ({ key: '', results: new Map<number, { pValue: number; statistic: number }>() }));
  return async (variable, regressors, others, level) => {
    const key = regressors.join();
    if (memory[variable].key !== key) memory[variable] = { key, results: new Map() };
    const { results } = memory[variable];
    let measure: ReturnType<typeof dependenceOn> | undefined;
    let [pValue, statistic] = [1, 0];
    const passes = (): boolean => pValue >= level / Math.max(1, others.length);
    for (const other of others) {
      let result = results.get(other);
      if (!result) {
        if (!passes() || context.outOfTime()) break;
        measure ??= dependenceOn(residualOf(columns, variable, regressors));
        const dependence = measure(columns[other]);
        result = { pValue: pValueOf(dependence), statistic: dependence.statistic };
        results.set(other, result);
        await context.checkpoint();
      }
      pValue = Math.min(pValue, result.pValue);
      statistic = Math.max(statistic, result.statistic);
    }
    return { variable, passes: passes(), pValue, statistic };
  };
}

function jointTest(columns: readonly Float64Array[], context: Context): SinkTest {
  return async (variable, regressors, others, level) => {
    if (others.length === 0 || context.outOfTime()) return { variable, passes: true, pValue: 1, statistic: 0 };
    await context.checkpoint();
    const points = fromColumns(others.map((other) => columns[other]));
    const distances = squaredDistances(points, points);
    for (let at = 0; at < distances.data.length; at++) distances.data[at] = Math.sqrt(Math.max(0, distances.data[at]));
    const dependence = jointDependence(residualOf(columns, variable, regressors), distances);
    const pValue = gammaPValue(dependence);
    return { variable, passes: pValue >= level, pValue, statistic: dependence.statistic };
  };
}
