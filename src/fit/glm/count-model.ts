/**
 * A small count as a negative binomial regression, which is near the Poisson when its shape is large. In the
 * zero-inflated form (Lambert 1992) a row may also be zero outright, with a chance that is fixed or depends on the parents.
 */
import { range } from '#src/numeric/matrix.ts';
import { mean, sum, variance } from '#src/numeric/statistics.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { addColumns, type Columns, columnProducts, roughWeightedGram, weightedProducts } from '../columns.ts';
import { discreteDistribution } from '../local/discrete-distribution.ts';
import { termsFor } from '../local/least-squares.ts';
import type { FittedDistribution, LocalFit, LocalModel, LocalProblem } from '../local/model.ts';
import { LINEAR } from '../local/model-classes.ts';
import { pointInRow, weightedSum } from '../local/points.ts';
import { DEPARTURE_PRICE } from '../local/prices.ts';
import {
  type CountedRows,
  collapsedRows,
  costsWithout,
  fitTermSets,
  fitWithPrior,
  passWork,
  type TermsFit,
  widened,
} from './generalised.ts';
import { type Likelihood, type Optimum, waldGains } from './newton.ts';

/** The prior's centre for the log of the shape, so that it spans geometric counts and Poisson ones. */
const USUAL_LOG_SHAPE = 2;
/** With a smaller share of zeros there are too few for a second source of them to pay. */
const LEAST_ZEROS = 0.05;

export const countModel: LocalModel = {
  name: 'negative-binomial',
  isSpecialised: true,
  applies: ({ target, allowed }) => target.counts !== undefined && allowed.nonGaussian,
  fit: (problem) => fitCounts(problem, 0),
};

export const zeroInflatedModel: LocalModel = {
  name: 'zero-inflated',
  isSpecialised: true,
  applies: (problem) => countModel.applies(problem) && (problem.target.counts?.zeroShare ?? 0) >= LEAST_ZEROS,
  fit(problem) {
    const { fixed } = termsFor(problem.design, problem.parents, LINEAR);
    return [...new Set([1, fixed])].flatMap((zeroTerms) => fitCounts(problem, zeroTerms));
  },
};

/**
 * The log odds of an outright zero uses the first `zeroTerms` terms. The parameters are the weights of the log mean,
 * those of the log odds, and the log of the shape.
 */
function fitCounts(problem: LocalProblem, zeroTerms: number): LocalFit[] {
  const { values, rows, unit } = problem.target;
  const counted = collapsedRows(problem);
  const first = new Float64Array(2 + zeroTerms);
  const average = mean(values) + 0.5 / values.length;
  first[0] = Math.log(average * (zeroTerms > 0 ? 1.5 : 1));
  if (zeroTerms > 0) first[1] = -Math.LN2;
  first[1 + zeroTerms] =
    Math.log(average ** 2 / Math.max(variance(values) - average, average ** 2 / 30)) + 0.5 - USUAL_LOG_SHAPE;
  return fitTermSets<TermsFit & { parameters: Float64Array }>(
    problem,
    counted.rows,
    (terms, columns, workspace, earlier) => {
      const from = earlier?.parameters ?? first;
      const optimum = fitWithPrior(
        problem,
        countLikelihood(workspace, columns, zeroTerms, problem, counted),
        widened(from, from.length - zeroTerms - 1, terms.length),
        counted.rows.length * ((zeroTerms > 0 ? 130 : 60) + passWork(terms.length + zeroTerms)),
      );
      const { cost, parameters } = optimum;
      const all = waldGains(optimum);
      return {
        model: zeroTerms > 0 ? 'zero-inflated' : 'negative-binomial',
        cost:
          cost -
          (zeroTerms > 1 ? oneSidedSaving(problem, terms, optimum) : 0) +
          DEPARTURE_PRICE -
          rows.length * Math.log(unit),
        parameters,
        termGains: all
          .slice(0, terms.length)
          .map((gain, t) => (t < zeroTerms ? (gain + all[terms.length + t]) / 2 : gain)),
        residuals: countResiduals.bind(undefined, problem, terms, zeroTerms, parameters),
        distribution: countDistribution.bind(undefined, problem, terms, zeroTerms, parameters),
      };
    },
  );
}

/** A parent may act on the mean, on the zeros, or on both. This is what averaging over the three saves, parent by parent. */
function oneSidedSaving({ design, parents }: LocalProblem, terms: readonly number[], optimum: Optimum): number {
  const costs = costsWithout(optimum);
  const savings = parents.map((parent) => {
    const places = design.variables[parent].linear.map((term) => terms.indexOf(term));
    const oddsWithout = (first: number): number => Math.exp(-sum(places.map((place) => costs[first + place])));
    return Math.log((1 + oddsWithout(0) + oddsWithout(terms.length)) / 3);
  });
  return sum(savings);
}

function countLikelihood(
  workspace: Workspace,
  columns: Columns,
  zeroTerms: number,
  { target }: LocalProblem,
  { rows, counts }: CountedRows,
): Likelihood {
  const zeroColumns = columns.slice(0, zeroTerms);
  const [logMeans, zeroOdds, meanSlopes, zeroSlopes, meanBends, zeroBends, bothBends] = range(7).map(() =>
    workspace.float64(rows.length),
  );
  // For each count y, ln(Γ(shape + y) / (Γ(shape)·y!)) and its derivative in the shape.
  const [logCoefficients, harmonics] = range(2).map(() => new Float64Array((target.counts?.largest ?? 0) + 1));
  const ofShape = { slope: 0, bend: 0 };
  return {
    // The derivatives share all their work with the loss, so they are gathered in the same pass.
    loss(parameters) {
      const shape = Math.exp(parameters[parameters.length - 1] + USUAL_LOG_SHAPE);
      for (let y = 1; y < harmonics.length; y++) {
        logCoefficients[y] = logCoefficients[y - 1] + Math.log((shape + y - 1) / y);
        harmonics[y] = harmonics[y - 1] + 1 / (shape + y - 1);
      }
      addColumns(logMeans.fill(0), columns, parameters);
      addColumns(zeroOdds.fill(0), zeroColumns, parameters, 1, columns.length);
      const logShape = Math.log(shape);
      let [loss, shapeSlope, shapeBend] = [0, 0, 0];
      for (let i = 0; i < rows.length; i++) {
        const y = target.values[rows[i]];
        const count = counts ? counts[i] : 1;
        const expected = Math.exp(logMeans[i]);
        const logExcess = Math.log(1 + expected / shape);
        const damping = shape / (shape + expected);
        let logChance = logCoefficients[y] + y * (logMeans[i] - logShape) - (shape + y) * logExcess;
        let information = expected * damping;
        // The chance, given the row, that it came from the count and was not zero outright.
        let fromCount = 1;
        if (zeroTerms > 0) {
          const outright = 1 / (1 + Math.exp(-zeroOdds[i]));
          const zeroByCount = (1 - outright) * Math.exp(-shape * logExcess);
          const zero = outright + zeroByCount;
          const ambiguity = (outright * zeroByCount) / zero;
          if (y === 0) fromCount = zeroByCount / zero;
          logChance = y === 0 ? Math.log(zero) : logChance + Math.log(1 - outright);
          // Fisher's information if each zero's source were known, less what not knowing it loses.
          zeroSlopes[i] = count * (outright - 1 + fromCount);
          zeroBends[i] = count * (outright * (1 - outright) - ambiguity);
          bothBends[i] = -count * ambiguity * information;
          information *= 1 - outright - ambiguity * information;
        }
        const shapeScore = fromCount * (shape * (harmonics[y] - logExcess) + (expected - y) * damping);
        loss -= count * logChance;
        meanSlopes[i] = count * fromCount * (expected - y) * damping;
        meanBends[i] = count * information;
        shapeSlope -= count * shapeScore;
        shapeBend += count * shapeScore * shapeScore;
      }
      Object.assign(ofShape, { slope: shapeSlope, bend: shapeBend });
      return loss;
    },
    derivatives(gradient, curvature) {
      columnProducts(columns, meanSlopes, gradient);
      columnProducts(zeroColumns, zeroSlopes, gradient, columns.length);
      roughWeightedGram(curvature, columns, meanBends);
      roughWeightedGram(curvature, zeroColumns, zeroBends, columns.length, columns.length);
      weightedProducts(curvature, zeroColumns, columns, bothBends, columns.length, 0);
      gradient[gradient.length - 1] = ofShape.slope;
      curvature.data[curvature.data.length - 1] = ofShape.bend;
    },
  };
}

/** Each count less its mean, weighted as in the score for the log mean. Least squares on raw counts would hear only the largest. */
function countResiduals(
  { design, target }: LocalProblem,
  terms: readonly number[],
  zeroTerms: number,
  parameters: Float64Array,
) {
  const shape = Math.exp(parameters[parameters.length - 1] + USUAL_LOG_SHAPE);
  const [zeroPart, zeroWeights] = [terms.slice(0, zeroTerms), parameters.subarray(terms.length)];
  const [ofMean, ofZero] = range(2).map(() => new Float64Array(target.rows.length));
  for (const [i, row] of target.rows.entries()) {
    const point = pointInRow(design, row);
    const y = target.values[row];
    const expected = Math.exp(weightedSum(point, terms, parameters));
    const outright = zeroTerms > 0 ? 1 / (1 + Math.exp(-weightedSum(point, zeroPart, zeroWeights))) : 0;
    const wasOutright =
      y === 0 && outright > 0 ? outright / (outright + (1 - outright) * (1 + expected / shape) ** -shape) : 0;
    ofMean[i] = ((1 - wasOutright) * (y - expected)) / (shape + expected);
    ofZero[i] = wasOutright - outright;
  }
  return zeroTerms > 0 ? [ofMean, ofZero] : [ofMean];
}

function countDistribution(
  problem: LocalProblem,
  terms: readonly number[],
  zeroTerms: number,
  parameters: Float64Array,
): FittedDistribution {
  const shape = Math.exp(parameters[parameters.length - 1] + USUAL_LOG_SHAPE);
  // The last of these stands for itself and every larger count.
  const support = range(2 * (problem.target.counts?.largest ?? 0) + 10);
  const [zeroPart, zeroWeights] = [terms.slice(0, zeroTerms), parameters.subarray(terms.length)];
  const ratios = Float64Array.from(support, (y) => (shape + y) / (y + 1));
  return discreteDistribution(problem, support, (point, upTo = support.length) => {
    const expected = Math.exp(weightedSum(point, terms, parameters));
    const outright = zeroTerms > 0 ? 1 / (1 + Math.exp(-weightedSum(point, zeroPart, zeroWeights))) : 0;
    const chances = [(1 - outright) * Math.max(1e-300, (1 + expected / shape) ** -shape)];
    let left = 1 - outright - chances[0];
    for (let y = 0; y < Math.min(upTo, support.length - 2); y++) {
      chances.push((chances[y] * ratios[y] * expected) / (shape + expected));
      left -= chances[y + 1];
    }
    chances[0] += outright;
    return [...chances, Math.max(0, left)];
  });
}
