/** A small count as a negative binomial regression, or a Poisson one if the extra variance does not pay. */
import { range } from '#src/numeric/matrix.ts';
import { discreteDistribution } from '../local/discrete-distribution.ts';
import type { LocalModel } from '../local/model.ts';
import { weightedSum } from '../local/points.ts';
import { DEPARTURE_PRICE, edgesPrice } from '../local/prices.ts';
import { fitCounts } from './generalised.ts';
import { termSets } from './term-sets.ts';

export const countModel: LocalModel = {
  name: 'negative-binomial',
  applies: ({ target, allowed }) => target.counts !== undefined && allowed.nonGaussian,
  fit(problem) {
    const { rows, unit } = problem.target;
    const counts = problem.target.counts as Int32Array;
    return termSets(problem, 1).map(({ terms, price }) => {
      const columns = terms.map((term) => problem.design.terms[term]);
      const { cost, weights, shape } = fitCounts(columns, rows, counts);
      const asDensity = cost + DEPARTURE_PRICE - rows.length * Math.log(unit);
      const distribution = () => {
        const support = range(2 * counts.reduce((most, count) => Math.max(most, count), 0) + 10);
        return discreteDistribution(problem, support, (point) =>
          countChances(Math.exp(weightedSum(point, terms, weights)), shape, support.length),
        );
      };
      return { model: 'negative-binomial', cost: asDensity + edgesPrice(problem) + price, terms, distribution };
    });
  },
};

/** In proportion to the probabilities of 0, 1, …, `size` − 1. An infinite shape is the Poisson. */
function countChances(mean: number, shape: number, size: number): Float64Array {
  const chances = new Float64Array(size).fill(1, 0, 1);
  for (let count = 1; count < size; count++) {
    chances[count] = (chances[count - 1] * mean * (1 + (count - 1) / shape)) / (count * (1 + mean / shape));
    if (chances[count] > 1e100) for (let k = 0; k <= count; k++) chances[k] *= 1e-100;
  }
  return chances;
}
