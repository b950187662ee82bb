/** A number as transform(variable) = sum of the parents' terms + noise, with as much of each freedom as pays for itself. */
import { continuousDistribution } from './continuous-distribution.ts';
import { lossesOf } from './forward-selection.ts';
import { regressionProblem, termsFor } from './least-squares.ts';
import type { LocalFit, LocalModel, LocalProblem } from './model.ts';
import { POST_NONLINEAR } from './model-classes.ts';
import { weightedSum } from './points.ts';
import { edgesPrice, misspecificationPenalty } from './prices.ts';
import { fitRegression, type RegressionFit } from './regression.ts';
import { residualsAfter } from './row-passes.ts';

export const regressionModel: LocalModel = {
  name: 'regression',
  applies: ({ target }) => target.response !== undefined,
  fit(problem) {
    const { design, parents } = problem;
    // Without parents, a transform is only another shape of noise.
    const allowed = parents.length === 0 && problem.allowed.nonGaussian ? POST_NONLINEAR : problem.allowed;
    const offered = termsFor(design, parents, allowed);
    const regression = regressionProblem(problem, offered, allowed);
    const penalty = (cost: number): number => parents.length * misspecificationPenalty(problem, cost);
    const fit = fitRegression(regression, allowed, parents.length > 0 ? penalty : undefined);
    const { selection, warp, weights } = fit;
    const { rows, width } = regression;
    const terms = selection.chosen.map((place) => offered.terms[place]);
    const passes = Number(allowed.nonGaussian) + Number(allowed.warp);
    problem.spend(
      8000 + 2 * width ** 2 + passes * (rows * (6 + terms.length) + 2 * width * terms.length ** 2 + 15_000 * passes),
    );
    return [
      {
        model: parents.length === 0 && warp ? 'non-gaussian' : nameOf(fit),
        cost: fit.cost + edgesPrice(problem),
        terms,
        weights,
        warp,
        termGains: lossesOf(selection, weights).map((loss) => (rows * loss) / (2 * Math.max(selection.misfit, 1e-12))),
        distribution: distributionOf(problem, terms, fit),
      },
    ];
  },
};

/** A function of its own, so that a remembered fit does not keep the regression's matrices alive. */
function distributionOf(
  problem: LocalProblem,
  terms: readonly number[],
  { weights, warp, isShaped }: RegressionFit,
): LocalFit['distribution'] {
  return () =>
    continuousDistribution(
      problem,
      warp,
      { residuals: residualsAfter(problem, warp, terms, weights).slice(), isShaped },
      (point) => ({ location: weightedSum(point, terms, weights), logScale: 0 }),
    );
}

function nameOf({ warp, selection, isShaped }: RegressionFit): string {
  if (warp) return 'post-nonlinear';
  if (selection.optional > 0) return 'additive';
  return isShaped ? 'non-gaussian' : 'linear';
}
