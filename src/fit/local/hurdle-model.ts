/**
 * A measurement with one or two very common values, such as many zeros, in two parts (Cragg 1971): a logistic regression
 * says whether a row has such a value, and an ordinary regression, transform and all, codes the other rows.
 */
import { sum } from '#src/numeric/statistics.ts';
import { fitLogistic } from '../glm/logistic-model.ts';
import { meanOfQuantiles } from './continuous-distribution.ts';
import type { DesignVariable } from './design.ts';
import type { FittedDistribution, LocalFit, LocalModel, LocalProblem } from './model.ts';
import { NON_GAUSSIAN } from './model-classes.ts';
import { type Point, pointAt, pointInRow } from './points.ts';
import { DEPARTURE_PRICE, densityOffset, edgesPrice } from './prices.ts';
import { regressionModel } from './regression-model.ts';
import { dither } from './response.ts';
import { residualsAfter } from './row-passes.ts';
import type { Spikes } from './spikes.ts';

type SpikeFit = ReturnType<typeof fitLogistic>[number];

/** Each part's fit without parents. */
const marginals = new WeakMap<DesignVariable, LocalFit>();

export const hurdleModel: LocalModel = {
  name: 'two-part',
  isSpecialised: true,
  applies: ({ target, allowed }) => target.spikes !== undefined && allowed.nonGaussian,
  fit(problem) {
    const { rows } = problem.target;
    const { which, rest } = problem.target.spikes as Spikes;
    const ofSpike = fitPart(problem, which, fitLogistic);
    const ofRest = fitPart(problem, rest, regressionModel.fit);
    const asDensity = (rows.length - rest.rows.length) * densityOffset(problem);
    return [
      {
        model: 'two-part',
        cost: ofSpike.cost + ofRest.cost + asDensity + DEPARTURE_PRICE + edgesPrice(problem),
        terms: [...new Set([...ofSpike.fit.terms, ...ofRest.fit.terms])],
        residuals: () => hurdleResiduals(problem, ofRest.fit),
        distribution: () => hurdleDistribution(problem, ofSpike.fit, ofRest.fit, ofRest.usesParents),
      },
    ];
  },
};

/** A part uses all the parents or none. Its cost leaves out the edges, which the two parts share. */
function fitPart<Fit extends LocalFit>(
  problem: LocalProblem,
  target: DesignVariable,
  fitAll: (part: LocalProblem) => Fit[],
) {
  // The marginal fit is remembered, so its work is never counted: the count must not depend on what came before.
  if (!marginals.has(target))
    marginals.set(target, fitAll({ ...problem, target, parents: [], allowed: NON_GAUSSIAN, spend: () => {} })[0]);
  const marginal = marginals.get(target) as Fit;
  let best = { fit: marginal, cost: marginal.cost, usesParents: false };
  for (const fit of problem.parents.length > 0 ? fitAll({ ...problem, target, bestFit: () => marginal }) : []) {
    const cost = fit.cost - edgesPrice(problem);
    if (cost < best.cost) best = { fit, cost, usesParents: true };
  }
  return best;
}

function hurdleResiduals({ design, target }: LocalProblem, { warp, terms, weights }: LocalFit): Float64Array[] {
  const { which, rest } = target.spikes as Spikes;
  const left = residualsAfter({ design, target: rest }, warp, terms, weights as Float64Array);
  const [ofSpike, ofRest] = [new Float64Array(target.rows.length), new Float64Array(target.rows.length)];
  for (let i = 0, next = 0; i < ofSpike.length; i++) {
    ofSpike[i] = which.cells[target.rows[i]];
    if (ofSpike[i] === 0) ofRest[i] = left[next++];
  }
  return [ofSpike, ofRest];
}

function hurdleDistribution(
  problem: LocalProblem,
  ofSpike: SpikeFit,
  ofRest: LocalFit,
  usesParents: boolean,
): FittedDistribution {
  const { design, target, parents } = problem;
  const { values, which, rest } = target.spikes as Spikes;
  const others = ofRest.distribution();
  // The share of the other rows that lie below each spike, taken to be the same whatever the parents.
  const shares = values.map((spike) => rest.rows.filter((row) => rest.values[row] < spike).length / rest.rows.length);
  const chancesAt = (point: Point): number[] => {
    const chances = ofSpike.chancesAt(point);
    return chances.map((chance) => Math.max(chance / sum(chances), 1e-12));
  };
  const spikesBelow = (chances: readonly number[], value: number): number =>
    sum(values.map((spike, k) => (spike < value ? chances[k + 1] : 0)));
  const byRow = (
    ofOthers: Float64Array,
    combine: (chances: number[], row: number, own: number, i: number) => number,
  ) => {
    let next = 0;
    return Float64Array.from(target.rows, (row, i) =>
      combine(chancesAt(pointInRow(design, row)), row, which.cells[row] === 0 ? ofOthers[next++] : Number.NaN, i),
    );
  };
  return {
    rowCosts: () =>
      byRow(
        others.rowCosts(),
        (chances, row, cost) =>
          (which.cells[row] === 0 ? cost : densityOffset(problem)) - Math.log(chances[which.cells[row]]),
      ),
    rowQuantiles: () =>
      byRow(others.rowQuantiles(), (chances, row, quantile, i) => {
        const cell = which.cells[row];
        const own = cell === 0 ? chances[0] * quantile : chances[0] * shares[cell - 1] + dither(i + 1) * chances[cell];
        return Math.min(1, spikesBelow(chances, target.values[row]) + own);
      }),
    given(parentValues) {
      const chances = chancesAt(pointAt(design, parents, parentValues));
      const other = others.given(usesParents ? parentValues : []);
      const valueAt = (quantile: number): number => {
        let left = quantile;
        for (const [k, spike] of values.entries()) {
          if (left < chances[0] * shares[k]) break;
          if (left <= chances[0] * shares[k] + chances[k + 1]) return spike;
          left -= chances[k + 1];
        }
        return other.valueAt(Math.min(1 - 1e-9, left / chances[0]));
      };
      return {
        centre: chances[0] * meanOfQuantiles(other.valueAt) + sum(values.map((spike, k) => spike * chances[k + 1])),
        valueAt,
        logDensity(value) {
          const cell = values.indexOf(value) + 1;
          return (
            Math.log(chances[cell]) +
            (cell === 0 ? other.logDensity(value) : -densityOffset(problem) - Math.log(target.unit))
          );
        },
      };
    },
  };
}
