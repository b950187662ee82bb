/** Newton's method for a likelihood with Gaussian priors, and Laplace's approximation to the marginal likelihood. */
import { factorInPlace, invertLower, logDeterminant, solveInPlace } from '#src/numeric/cholesky.ts';
import { copy, type Matrix, zeros } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';

export interface Likelihood {
  /** The negative log likelihood. It may be infinite, or NaN, where the parameters make no sense. */
  loss(parameters: Float64Array): number;
  /** Fills in the loss's gradient and its Hessian, or Fisher's information, at the parameters last given to `loss`. */
  derivatives(gradient: Float64Array, curvature: Matrix): void;
}

export interface Optimum {
  readonly parameters: Float64Array;
  /** The negative log likelihood plus the priors' squares. */
  readonly loss: number;
  /** The negative log marginal likelihood: a code length, which is finite even when the classes can be separated. */
  readonly cost: number;
  /** Each parameter's posterior variance. */
  variances(): Float64Array;
  /** How many times the derivatives were taken. */
  readonly steps: number;
}

const MOST_STEPS = 40;
const MOST_HALVINGS = 20;
/** Added to the diagonal in turn, in proportion, when rounding has left the curvature indefinite. */
const DAMPINGS = [0, 1e-9, 1e-6, 1e-3, 1];

/** Every prior has mean zero and this `precision`. It stops once a step would gain fewer nats than `tolerance`. */
export function maximisePosterior(
  likelihood: Likelihood,
  start: Float64Array,
  precision: number,
  tolerance: number,
): Optimum {
  const size = start.length;
  const lossAt = (point: Float64Array): number => likelihood.loss(point) + (precision * dot(point, point)) / 2;
  const [gradient, curvature] = [new Float64Array(size), zeros(size, size)];
  let parameters = start;
  let loss = lossAt(start);
  for (let steps = 1; ; steps++) {
    curvature.data.fill(0);
    likelihood.derivatives(gradient.fill(0), curvature);
    for (let k = 0; k < size; k++) gradient[k] += precision * parameters[k];
    const factor = Number.isFinite(loss) ? factorOf(curvature, precision) : undefined;
    if (!factor)
      return { parameters, loss, cost: Number.POSITIVE_INFINITY, variances: () => gradient.fill(1 / precision), steps };
    const step = solveInPlace(factor, gradient.slice());
    const expectedGain = dot(gradient, step) / 2;

    const from = parameters;
    const isSettled = expectedGain < tolerance;
    for (let halvings = 0; !isSettled && steps < MOST_STEPS && halvings < MOST_HALVINGS; halvings++) {
      const trial = from.map((value, k) => value - step[k] / 2 ** halvings);
      const trialLoss = lossAt(trial);
      if (!(trialLoss < loss)) continue;
      [parameters, loss] = [trial, trialLoss];
      break;
    }
    if (parameters !== from) continue;
    // The last step is so small that its gain can be taken on trust, which saves a pass over the rows.
    const least = isSettled ? loss - expectedGain : loss;
    if (isSettled) parameters = from.map((value, k) => value - step[k]);
    const cost = least + (logDeterminant(factor) - size * Math.log(precision)) / 2;
    return { parameters, loss: least, cost, variances: () => inverseDiagonal(factor), steps };
  }
}

function factorOf(curvature: Matrix, precision: number): Matrix | undefined {
  for (const damping of DAMPINGS) {
    const factor = copy(curvature);
    for (let at = 0; at < factor.data.length; at += factor.cols + 1)
      factor.data[at] += damping * factor.data[at] + precision;
    if (factorInPlace(factor) < 0) return factor;
  }
  return undefined;
}

function inverseDiagonal(factor: Matrix): Float64Array {
  const { cols, data } = invertLower(factor);
  return new Float64Array(cols).map((_, k) => {
    let total = 0;
    for (let at = k * cols + k; at < data.length; at += cols) total += data[at] * data[at];
    return total;
  });
}

/** For each parameter, about the nats of likelihood lost if it were zero: half its Wald statistic. */
export function waldGains({ parameters, variances }: Optimum): Float64Array {
  return variances().map((variance, k) => parameters[k] ** 2 / (2 * variance));
}
