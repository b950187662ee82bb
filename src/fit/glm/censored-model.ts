/**
 * A measurement with a floor or a ceiling: a weighted sum of terms plus Gaussian noise, recorded as the bound wherever it
 * passes one (Tobin 1958). In units of the noise the likelihood is concave (Olsen 1978).
 */
import { LOG_TWO_PI, normalQuantile } from '#src/numeric/distributions.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { addColumns, type Columns, columnProducts, weightedProducts } from '../columns.ts';
import { normalDensity, quickNormalTail } from '../density/normal-table.ts';
import { meanOfQuantiles } from '../local/continuous-distribution.ts';
import type { DesignVariable } from '../local/design.ts';
import type { FittedDistribution, LocalModel, LocalProblem } from '../local/model.ts';
import { type Point, pointAt, pointInRow, weightedSum } from '../local/points.ts';
import { DEPARTURE_PRICE, densityOffset, parameterPrice } from '../local/prices.ts';
import { dither } from '../local/response.ts';
import { fitTermSets, passWork, type TermsFit, widened } from './generalised.ts';
import { type Likelihood, maximisePosterior, waldGains } from './newton.ts';

/** As good as no prior: the weights are paid for as in a plain regression, so that the two compare fairly. */
const PRECISION = 1e-6;
const CONVERGED = 0.1;
/** Further than this many standard deviations inside its bound, a row at the bound is treated as an ordinary one. */
const REACH = 10;

export const censoredModel: LocalModel = {
  name: 'censored',
  isSpecialised: true,
  applies: ({ target, allowed }) => allowed.nonGaussian && (target.spikes?.sides.some((side) => side !== 0) ?? false),
  fit(problem) {
    const { target } = problem;
    const { rows } = target;
    const sides = Int8Array.from(rows, (row) => sideOf(target, target.values[row]));
    const inner = sides.filter((side) => side === 0).length;
    // The last parameter is the inverse of the noise's size, and the others are the weights divided by that size.
    return fitTermSets<TermsFit & { parameters: Float64Array }>(problem, rows, (terms, columns, workspace, earlier) => {
      const negated = workspace.float32(rows.length);
      for (let i = 0; i < rows.length; i++)
        negated[i] = sides[i] === 0 ? -(target.response?.spread[i] ?? 0) : -standard(target, target.values[rows[i]]);
      const from = earlier?.parameters ?? Float64Array.of(1);
      const likelihood = censoredLikelihood(workspace, [...columns, negated], sides, inner);
      const optimum = maximisePosterior(likelihood, widened(from, from.length - 1, terms.length), PRECISION, CONVERGED);
      const { loss, parameters, steps } = optimum;
      problem.spend(steps * (20_000 + rows.length * (30 + passWork(terms.length + 1))));
      const prices = DEPARTURE_PRICE + (terms.length - 1) * parameterPrice(rows.length);
      return {
        model: 'censored',
        cost: loss + (rows.length - inner) * densityOffset(problem) + prices,
        parameters,
        termGains: waldGains(optimum).subarray(0, terms.length),
        distribution: censoredDistribution.bind(undefined, problem, terms, parameters),
      };
    });
  },
};

/** −1 at a floor, 1 at a ceiling, and otherwise 0. */
function sideOf({ spikes }: DesignVariable, value: number): number {
  return spikes?.sides[spikes.values.indexOf(value)] ?? 0;
}

function standard({ centre, unit }: DesignVariable, value: number): number {
  return (value - centre) / unit;
}

/** The nats for a row, without the Jacobian. `excess` is how far the latent mean is above its value, in units of the noise. */
function rowLoss(excess: number, side: number): number {
  if (side === 0 || side * excess < -REACH)
    return (excess * excess + LOG_TWO_PI) / 2 + (side === 0 ? 0 : Math.log(REACH));
  return -Math.log(quickNormalTail(-side * excess));
}

function censoredLikelihood(workspace: Workspace, columns: Columns, sides: Int8Array, inner: number): Likelihood {
  const [excesses, slopes, bends] = range(3).map(() => workspace.float64(sides.length));
  const last = columns.length - 1;
  let precision = 1;
  return {
    loss(parameters) {
      precision = parameters[last];
      addColumns(excesses.fill(0), columns, parameters);
      let loss = -inner * Math.log(precision);
      for (let i = 0; i < sides.length; i++) loss += rowLoss(excesses[i], sides[i]);
      return loss;
    },
    derivatives(gradient, curvature) {
      for (let i = 0; i < sides.length; i++) {
        const beyond = sides[i] * excesses[i];
        const isPlain = sides[i] === 0 || beyond < -REACH;
        const millsRatio = isPlain ? 0 : normalDensity(beyond) / quickNormalTail(-beyond);
        slopes[i] = isPlain ? excesses[i] : -sides[i] * millsRatio;
        bends[i] = isPlain ? 1 : millsRatio * (millsRatio + beyond);
      }
      columnProducts(columns, slopes, gradient)[last] -= inner / precision;
      weightedProducts(curvature, columns, columns, bends).data[last * (last + 2)] += inner / precision ** 2;
    },
  };
}

function censoredDistribution(
  problem: LocalProblem,
  terms: readonly number[],
  parameters: Float64Array,
): FittedDistribution {
  const { design, target, parents } = problem;
  const precision = parameters[terms.length];
  const excessAt = (point: Point, value: number): number =>
    weightedSum(point, terms, parameters) - precision * standard(target, value);
  const costAt = (point: Point, value: number): number => {
    const side = sideOf(target, value);
    return rowLoss(excessAt(point, value), side) + (side === 0 ? -Math.log(precision) : densityOffset(problem));
  };
  const boundAt = (side: number): number =>
    target.spikes?.values[target.spikes.sides.indexOf(side)] ?? side * Number.POSITIVE_INFINITY;
  return {
    rowCosts: () => Float64Array.from(target.rows, (row) => costAt(pointInRow(design, row), target.values[row])),
    rowQuantiles: () =>
      Float64Array.from(target.rows, (row, i) => {
        const below = quickNormalTail(excessAt(pointInRow(design, row), target.values[row]));
        const side = sideOf(target, target.values[row]);
        return side === 0 ? below : below + dither(i + 1) * (side < 0 ? -below : 1 - below);
      }),
    given(parentValues) {
      const point = pointAt(design, parents, parentValues);
      const valueAt = (quantile: number): number => {
        const latent = (weightedSum(point, terms, parameters) + normalQuantile(quantile)) / precision;
        return Math.min(boundAt(1), Math.max(boundAt(-1), target.centre + target.unit * latent));
      };
      return {
        centre: meanOfQuantiles(valueAt),
        valueAt,
        logDensity: (value) => -costAt(point, value) - Math.log(target.unit),
      };
    },
  };
}
