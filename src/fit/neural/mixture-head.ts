/**
 * A mixture of Gaussians over the warped target (Bishop 1994). Unlike a softmax over bins it knows that near values
 * are alike, so it needs far fewer rows. The outputs are the log weights, then the means, then the log spreads.
 * The temperature multiplies every spread.
 */
import { range } from '#src/numeric/matrix.ts';
import type { Variable } from '../predictor.ts';
import type { Head } from './head.ts';
import { learnScaling, logWarpSlope, warp } from './scaling.ts';

/** Enough for skew, heavy tails or two modes. The constants of this file are rules of thumb. */
const COMPONENTS = 3;
/**
 * The means start this far apart: enough for the components to separate, while their sum is still near one Gaussian.
 */
const FIRST_GAP = 0.4;
/** Finer detail than this share of the target's spread would be the optimiser's jitter. */
const LEAST_SPREAD = 0.01;
/**
 * A component's least spread, as a share of the step between a rounded column's values. A narrower one would fit the
 * rounding.
 */
const ROUNDING_SHARE = 0.5;
export const LARGEST_LOG_SPREAD = 5;
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

export function mixtureHead({ values }: Variable): Head {
  const scaling = learnScaling(values);
  const leastSpread = Math.max(LEAST_SPREAD, (ROUNDING_SHARE * roundingStep(values)) / scaling.spread);
  const outlierShare = 1 / (values.length + 1);
  const [weights, densities, residuals, inverses] = range(4).map(() => new Float64Array(COMPONENTS));
  const zeros = range(COMPONENTS).fill(0);
  return {
    reading: { kind: 'mixture', components: COMPONENTS, scaling, leastSpread },
    start: [...zeros, ...range(COMPONENTS).map((k) => FIRST_GAP * (k - (COMPONENTS - 1) / 2)), ...zeros],
    outlierShare,
    encode: (value) => warp(scaling, value),
    logJacobian: (value) => logWarpSlope(scaling, value),
    loss({ output: { rows, cols, data }, outputGradient: { data: gradient } }, targets, logTemperature, rowLosses) {
      let total = 0;
      for (let i = 0, at = 0; i < rows; i++, at += cols) {
        let top = data[at];
        let allWeight = 0;
        let expected = 0;
        for (let k = 1; k < COMPONENTS; k++) top = Math.max(top, data[at + k]);
        for (let k = 0; k < COMPONENTS; k++) {
          const logSpread = Math.min(LARGEST_LOG_SPREAD, data[at + 2 * COMPONENTS + k] + logTemperature);
          inverses[k] = 1 / (leastSpread + Math.exp(logSpread));
          residuals[k] = (data[at + COMPONENTS + k] - targets[i]) * inverses[k];
          const logWeight = data[at + k] - top;
          weights[k] = Math.exp(logWeight);
          densities[k] = Math.exp(logWeight - 0.5 * residuals[k] * residuals[k]) * inverses[k];
          allWeight += weights[k];
          expected += densities[k];
        }
        const factor = (1 - outlierShare) / (allWeight * ROOT_TWO_PI);
        // That share is spread as a Cauchy density, so no value costs much more than ln(rows).
        const density = factor * expected + outlierShare / (Math.PI * (1 + targets[i] * targets[i]));
        const share = factor / (density * rows);
        for (let k = 0; k < COMPONENTS; k++) {
          const responsibility = share * densities[k];
          const residual = residuals[k];
          gradient[at + k] = flushed((share * expected * weights[k]) / allWeight - responsibility);
          gradient[at + COMPONENTS + k] = flushed(responsibility * residual * inverses[k]);
          gradient[at + 2 * COMPONENTS + k] = flushed(
            responsibility * (1 - residual * residual) * (1 - leastSpread * inverses[k]),
          );
        }
        const loss = -Math.log(density);
        if (rowLosses) rowLosses[i] = loss;
        total += loss;
      }
      return total / rows;
    },
    temperatureSlope({ outputGradient: { rows, cols, data } }) {
      let slope = 0;
      for (let i = 0; i < rows; i++) for (let k = 2 * COMPONENTS; k < cols; k++) slope += data[i * cols + k];
      return slope;
    },
  };
}

/** Denormal numbers would slow every product that they enter. */
function flushed(slope: number): number {
  return Math.abs(slope) < 1e-12 ? 0 : slope;
}

/** The median gap between neighbouring values if most values repeat, and otherwise 0. */
function roundingStep(values: Float64Array): number {
  const sorted = values.toSorted();
  const gaps = sorted
    .subarray(1)
    .map((value, i) => value - sorted[i])
    .filter((gap) => gap > 0)
    .sort();
  return gaps.length > 0 && 2 * gaps.length < values.length ? gaps[Math.floor((gaps.length - 1) / 2)] : 0;
}
