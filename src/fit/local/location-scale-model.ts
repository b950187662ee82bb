/** A regression whose noise has a size that depends on the parents. */
import { continuousDistribution } from './continuous-distribution.ts';
import { ownersOf, regressionProblem, termsFor } from './least-squares.ts';
import type { LocalFit, LocalModel, LocalProblem } from './model.ts';
import { ADDITIVE, type ModelClass, POST_NONLINEAR } from './model-classes.ts';
import { weightedSum } from './points.ts';
import { edgesPrice } from './prices.ts';
import { fitRegression, residualsOf } from './regression.ts';
import { scaledNoise } from './varying-scale.ts';

/** With more parents, no row has near neighbours. */
export const MOST_COSTLY_PARENTS = 12;
/** As many as a Gaussian process takes for neighbours. */
const LEAST_ROWS = 30;

export function takesCostlyFit({ target, parents }: Pick<LocalProblem, 'target' | 'parents'>): boolean {
  const fits = parents.length > 0 && parents.length <= MOST_COSTLY_PARENTS && target.rows.length >= LEAST_ROWS;
  return target.response !== undefined && !target.isDiscrete && fits;
}

export const locationScaleModel: LocalModel = {
  name: 'location-scale',
  isCostly: true,
  applies: takesCostlyFit,
  fit(problem) {
    // A transform may have been chosen only to even out the noise, so the fit without one is tried as well.
    const { warp } = problem.bestFit(problem.parents, POST_NONLINEAR);
    return (warp ? [ADDITIVE, POST_NONLINEAR] : [ADDITIVE]).flatMap((allowed) => fitWithin(problem, allowed) ?? []);
  },
};

function fitWithin(problem: LocalProblem, allowed: ModelClass): LocalFit | undefined {
  const offered = termsFor(problem.design, problem.parents, allowed);
  const regression = regressionProblem(problem, offered, allowed);
  const fit = fitRegression(regression, allowed);
  problem.spend(100_000 + 30 * regression.rows);
  const noise = Number.isFinite(fit.cost) && scaledNoise(problem, residualsOf(regression, fit));
  if (!noise) return undefined;
  const { weights, warp } = fit;
  const terms = fit.selection.chosen.map((place) => offered.terms[place]);
  return {
    model: 'location-scale',
    cost: fit.cost - fit.noiseCost + noise.cost + edgesPrice(problem),
    terms,
    weights,
    warp,
    relevant: ownersOf(problem, noise.terms),
    distribution: () =>
      continuousDistribution(problem, warp, noise, (point) => ({
        location: weightedSum(point, terms, weights),
        logScale: weightedSum(point, noise.terms, noise.weights),
      })),
  };
}
