/** A category as a multinomial logistic regression on its parents' terms. */
import { range } from '#src/numeric/matrix.ts';
import { levelDistribution } from '../local/discrete-distribution.ts';
import type { LocalModel } from '../local/model.ts';
import { weightedSum } from '../local/points.ts';
import { edgesPrice } from '../local/prices.ts';
import { fitLogistic } from './generalised.ts';
import { termSets } from './term-sets.ts';

export const logisticModel: LocalModel = {
  name: 'logistic',
  applies({ design, target, parents, allowed }) {
    // On one category a logistic regression is the table again, under a prior that would favour one direction.
    const hasNumber = parents.some((parent) => design.variables[parent].response);
    return target.isDiscrete && !target.response && (hasNumber || (allowed.nonGaussian && parents.length > 1));
  },
  fit(problem) {
    const { rows, cells, levels } = problem.target;
    return termSets(problem, levels - 1).map(({ terms, price }) => {
      const columns = terms.map((term) => problem.design.terms[term]);
      const { cost, weights } = fitLogistic(columns, rows, cells, levels);
      const distribution = () =>
        levelDistribution(problem, (point) => {
          const logits = [
            0,
            ...range(levels - 1).map((k) => weightedSum(point, terms, weights.subarray(k * terms.length))),
          ];
          const largest = Math.max(...logits);
          return logits.map((logit) => Math.exp(logit - largest));
        });
      return { model: 'logistic', cost: cost + edgesPrice(problem) + price, terms, distribution };
    });
  },
};
