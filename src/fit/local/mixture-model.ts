/**
 * A regression with rare jumps: most rows have little noise, and the others come from a second Gaussian with a mean and
 * a size of its own. Least squares would chase the jumps, so the weights are fitted by expectation-maximisation, in which
 * each row counts by the precision of the part that it probably came from.
 */
import { range, zeros } from '#src/numeric/matrix.ts';
import { dot, quantileOfSorted } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { weightedProducts } from '../columns.ts';
import { type GaussianMixture, mixtureNoise, refineMixture } from '../density/gaussian-mixture.ts';
import { continuousDistribution } from './continuous-distribution.ts';
import { lossesOf, selectTerms, weightsOf } from './forward-selection.ts';
import { regressionProblem, termsFor } from './least-squares.ts';
import type { LocalFit, LocalModel, LocalProblem } from './model.ts';
import { LINEAR } from './model-classes.ts';
import { weightedSum } from './points.ts';
import { DEPARTURE_PRICE, edgesPrice, misspecificationPenalty, parameterPrice } from './prices.ts';
import { mixOf } from './regression.ts';
import type { Response } from './response.ts';
import { residualsAfter, termsInRows } from './row-passes.ts';

/** The model is tried only if the residuals' quartiles imply under this share of their real spread. Laplace noise has 0.73. */
const MOST_CORE_SHARE = 0.65;
/** The quartiles are taken from this many rows. */
const PROBE_ROWS = 400;
/** The distance between a standard normal's quartiles. */
const NORMAL_QUARTILE_RANGE = 1.349;
const MOST_STEPS = 12;
/** In nats. Expectation-maximisation gains less at each step, so several times this may be left. */
const CONVERGED = 0.3;
/** Three further parameters need a few rows in each part. */
const LEAST_ROWS = 50;

export const mixtureModel: LocalModel = {
  name: 'mixture',
  isSpecialised: true,
  applies: ({ target, allowed }) =>
    target.response !== undefined && !target.isDiscrete && target.rows.length >= LEAST_ROWS && allowed.nonGaussian,
  fit(problem) {
    const { design, target, parents, allowed } = problem;
    const offered = termsFor(design, parents, allowed);
    const plain = regressionProblem(problem, offered, LINEAR);
    const selection = selectTerms(plain, mixOf(undefined), parameterPrice(plain.rows));
    const residuals = plain.residuals(undefined, selection.chosen, weightsOf(plain, selection, mixOf(undefined)));
    problem.spend(40_000 + plain.rows * offered.terms.length);
    const start = startingMixture(residuals);
    if (!start) return [];

    const { cost, fit, mixture, optional } = fitRobustly(problem, residuals, start);
    const rows = target.rows.length;
    const price = (offered.fixed + optional + 2) * parameterPrice(rows) + DEPARTURE_PRICE + edgesPrice(problem);
    const curvesPrice =
      optional > 0 ? DEPARTURE_PRICE + parents.length * misspecificationPenalty(problem, cost + price) : 0;
    return [mixtureFit(problem, cost + price + curvesPrice, fit, mixture)];
  },
};

/** Moves the residuals so that their median is zero. */
function startingMixture(residuals: Float64Array): GaussianMixture | undefined {
  const spread = Math.sqrt(dot(residuals, residuals) / residuals.length);
  const sorted = residuals.slice(0, PROBE_ROWS).sort();
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantileOfSorted(sorted, share));
  const core = (high - low) / NORMAL_QUARTILE_RANGE;
  if (!(core > 0 && core < MOST_CORE_SHARE * spread)) return undefined;
  for (let i = 0; i < residuals.length; i++) residuals[i] -= middle;
  return { share: 0.15, jump: -5 * middle, spreads: [core, 2 * spread] };
}

type Weights = Required<Pick<LocalFit, 'terms' | 'weights' | 'termGains'>>;

function fitRobustly(problem: LocalProblem, firstResiduals: Float64Array, start: GaussianMixture) {
  const { design, target, parents, allowed } = problem;
  const offered = termsFor(design, parents, allowed);
  const { spread } = target.response as Response;
  const rows = spread.length;
  return withWorkspace((workspace) => {
    const [precisions, shifts] = [workspace.float64(rows), new Float64Array(rows)];
    const columns = termsInRows(design, offered.terms, target.rows, workspace);
    const shifted = workspace.float32(rows);
    let { mixture, cost } = refineMixture(firstResiduals, start, precisions, shifts);
    let used = range(offered.fixed);
    for (let step = 0; ; step++) {
      // Choosing among all the curves takes far longer than refitting those chosen, so most steps do not.
      const places = step % 3 === 0 ? range(offered.terms.length) : used;
      for (let i = 0; i < rows; i++) shifted[i] = spread[i] - shifts[i];
      const all = [...places.map((place) => columns[place]), shifted];
      const products = weightedProducts(zeros(all.length, all.length), all, all, precisions).data;
      const regression = { rows, terms: places.length, fixed: offered.fixed, width: all.length, products };
      const selection = selectTerms(regression, mixOf(undefined), parameterPrice(rows));
      const weights = weightsOf(regression, selection, mixOf(undefined));
      used = [...range(offered.fixed), ...selection.chosen.filter((k) => k >= offered.fixed).map((k) => places[k])];
      const terms = selection.chosen.map((k) => offered.terms[places[k]]);
      const next = refineMixture(residualsAfter(problem, undefined, terms, weights), mixture, precisions, shifts);
      problem.spend(20_000 + rows * (50 + all.length ** 2 / 4));
      if (step === MOST_STEPS || Math.abs(cost - next.cost) < CONVERGED) {
        const termGains = lossesOf(selection, weights).map((loss) => (rows * loss) / (2 * selection.misfit));
        return { cost: next.cost, fit: { terms, weights, termGains }, mixture, optional: selection.optional };
      }
      ({ mixture, cost } = next);
    }
  });
}

function mixtureFit(problem: LocalProblem, cost: number, fit: Weights, mixture: GaussianMixture): LocalFit {
  const { terms, weights } = fit;
  const left = (): Float64Array => residualsAfter(problem, undefined, terms, weights).slice();
  return {
    model: 'mixture',
    cost,
    ...fit,
    residuals() {
      const residuals = left();
      const [precisions, shifts] = [residuals.slice(), residuals.slice()];
      refineMixture(residuals, mixture, precisions, shifts);
      return [residuals.map((residual, i) => precisions[i] * (residual - shifts[i]))];
    },
    distribution: () =>
      continuousDistribution(
        problem,
        undefined,
        { residuals: left(), isShaped: false },
        (point) => ({ location: weightedSum(point, terms, weights), logScale: 0 }),
        mixtureNoise(mixture),
      ),
  };
}
