/**
 * A network for each variable, with a check for the effects that its gradient cannot see.
 *
 * While an input's weights are near zero the network is linear in it. A parabola about the input's mean has no linear
 * part, so the slope is zero there and the lasso holds the weights at zero: a local minimum, whatever the gain beyond
 * it. The swap search also passes over a pair whose slope is zero. So each fit's residual is tested against the square
 * of every input that it does not use, and a curve that shows is tried from hidden units that already bend.
 */
import { dot, standardise, variance } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { NetworkModel } from '../shared/network-model.ts';
import type { NodeFitter } from './nodewise-score.ts';

/** The Wald statistic that a square must reach: four standard errors, which chance gives one test in 16,000. */
const CLEAR_CURVE = 16;
/** At most this share of the hidden units, the least used, goes to the curves. Each gets only two: more cost more than they gain. */
const RESEEDED_SHARE = 1 / 3;
/** Such a unit starts as sigmoid(±SLOPE·z − OFFSET). A mirrored pair of them is a bowl for z within about ±2. */
const [SLOPE, OFFSET] = [1.5, 2.5];

/** `models` have one hidden layer each, and are fitted on all the rows of `data`. */
export function withCurvatureCheck(fitNode: NodeFitter, models: readonly NetworkModel[], data: Dataset): NodeFitter {
  const squares = data.columns.map((column) => standardise(standardise(column).map((value) => value * value)));
  const spreads = data.columns.map((column) => Math.sqrt(variance(column)));
  return function* (variable, parents, start) {
    const fit = yield* fitNode(variable, parents, start);
    const residuals = standardise(models[variable].residuals());
    const curves = squares.map((square, from) =>
      from === variable || fit.strengths[from] > 0 ? 0 : Math.abs(dot(square, residuals)) / data.rows,
    );
    const isCurved = (from: number): boolean => data.rows * curves[from] ** 2 > CLEAR_CURVE;
    const gradientNorms = fit.gradientNorms.map((slope, from) =>
      isCurved(from) ? Math.max(slope, curves[from]) : slope,
    );
    const missed = parents.filter(isCurved);
    if (missed.length === 0 || !fit.parameters) return { ...fit, gradientNorms };

    const parameters = bentUnits(fit.parameters, missed, spreads);
    const strengths = fit.strengths.map((strength, from) => (missed.includes(from) ? 1 : strength));
    const retried = yield* fitNode(variable, parents, { ...fit, strengths, parameters });
    return { ...(retried.loss < fit.loss ? retried : fit), gradientNorms };
  };
}

/** The parameters are the inputs × hidden weights, the hidden biases, the output weights, and the output bias. */
function bentUnits(fitted: Float64Array, inputs: readonly number[], spreads: readonly number[]): Float64Array {
  const size = spreads.length;
  const hidden = (fitted.length - 1) / (size + 2);
  const parameters = fitted.slice();
  const [biases, outputs] = [size * hidden, (size + 1) * hidden];
  const use = (unit: number): number =>
    Math.hypot(...spreads.map((spread, from) => spread * fitted[from * hidden + unit]));
  const units = [...Array(hidden).keys()].sort((a, b) => use(a) - use(b));
  for (const [k, unit] of units
    .slice(0, 2 * Math.min(inputs.length, Math.ceil((RESEEDED_SHARE * hidden) / 2)))
    .entries()) {
    const input = inputs[k >> 1];
    for (let from = 0; from < size; from++) parameters[from * hidden + unit] = 0;
    parameters[input * hidden + unit] = (k % 2 ? -SLOPE : SLOPE) / spreads[input];
    parameters[biases + unit] = -OFFSET;
    parameters[outputs + unit] = 0;
  }
  return parameters;
}
