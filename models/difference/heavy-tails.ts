/** The joint model's likelihood is Gaussian. These checks keep heavy-tailed noise from passing for a change. */
import { dot, mean, standardise, sum, variance } from '#src/numeric/statistics.ts';
import type { Family } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { Conditions, NoiseChange } from './conditions.ts';
import { fitApart, type JointFit, type JointScore } from './joint-score.ts';

/** How many times less certain a noise variance is than the Gaussian likelihood says: (kurtosis − 1)/2, and at least 1. */
export function tailFactor(data: Dataset, { variable, parents }: Family): number {
  const { weights } = fitApart(data, variable, parents);
  const residuals = combination(data, [variable, ...parents], [1, ...weights.map((weight) => -weight)]);
  return Math.max(1, variance(standardise(residuals).map((value) => value * value)) / 2);
}

export function noiseChange(conditions: Conditions, score: JointScore, family: Family): NoiseChange[] {
  const { variable, parents } = family;
  const { noiseEvidence, variances } = score.fit(variable, parents);
  const isClear = noiseEvidence > score.changePrice * mean(conditions.map((data) => tailFactor(data, family)));
  return isClear ? [{ variable, varianceA: variances[0], varianceB: variances[1] }] : [];
}

/**
 * The changed weights that still earn their price under sandwich standard errors (White 1980). A few extreme rows can
 * move a weight far more than least squares expects, above all when the edge is fitted the wrong way round.
 */
export function robustChanges(conditions: Conditions, score: JointScore, family: Family): JointFit['changed'] {
  return score.fit(family.variable, family.parents).changed.filter(({ from, evidence }) => {
    const errors = conditions.map((data) => weightVariances(data, family, family.parents.indexOf(from)));
    const inflation = sum(errors.map(({ sandwich }) => sandwich)) / sum(errors.map(({ usual }) => usual));
    return evidence > score.changePrice * inflation;
  });
}

/** Two estimates of the sampling variance of the weight of the family's `k`th parent. */
function weightVariances(data: Dataset, { variable, parents }: Family, k: number): { usual: number; sandwich: number } {
  const { weights, errors, variance: noise } = fitApart(data, variable, parents);
  const residuals = combination(data, [variable, ...parents], [1, ...weights.map((weight) => -weight)]);
  const row = errors.subarray(k * parents.length, (k + 1) * parents.length);
  const influences = combination(data, parents, row).map((leverage, i) => (leverage * residuals[i]) / noise);
  return { usual: row[k], sandwich: dot(influences, influences) };
}

/** A weighted sum of columns, centred. */
function combination({ columns }: Dataset, variables: readonly number[], weights: ArrayLike<number>): Float64Array {
  const total = new Float64Array(columns[0].length);
  for (const [k, variable] of variables.entries()) {
    for (let i = 0; i < total.length; i++) total[i] += weights[k] * columns[variable][i];
  }
  const centre = mean(total);
  return total.map((value) => value - centre);
}
