/**
 * Codes a number as transform(variable) = linear terms + a Gaussian process of all the parents + noise. The process is
 * tuned once; predicting each row from its neighbours then turns the rest into an ordinary regression.
 */
import type { Matrix } from '#src/numeric/matrix.ts';
import { gram, multiplyVector } from '#src/numeric/products.ts';
import { dot, sum } from '#src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { additiveProblem, termsFor } from './additive.ts';
import type { Design } from './design.ts';
import { LINEAR, POST_NONLINEAR } from './models.ts';
import { MOST_COORDINATES, moved, NeighbourProcess } from './neighbours.ts';
import { type Products, writeRamps } from './products.ts';
import {
  fitRegression,
  mixOf,
  type Noise,
  type RegressionFit,
  type RegressionProblem,
  residualsOf,
} from './regression.ts';
import type { Response } from './response.ts';
import { selectTerms, weightsOf } from './selection.ts';

/** Its residuals are the errors of prediction, in units that are the same for all. */
export interface KernelFit extends Pick<RegressionFit, 'cost' | 'noiseCost' | 'slopes'>, Required<Noise> {
  /** The parents that the function clearly varies with. */
  readonly relevant: readonly number[];
}

/** The scales are first found roughly with few neighbours, which is several times faster. */
const ROUGH = { neighbours: 10, steps: 8, worthwhile: 0.7 };
const FINE = { neighbours: 30, steps: 3, worthwhile: 0.7 };
/** Nats that the rough process must gain on the linear fit for the fine one to be tried. */
const LEAST_ROUGH_GAIN = 2;
/** A parent is relevant if its length scale is at most this many times the shortest. */
const RELEVANT_RATIO = 4;
export const MOST_KERNEL_PARENTS = 12;
/** The first so many rows choose the length scales for the rest. */
export const TUNING_ROWS = 2000;

/** Nothing when the process finds nothing, or does not apply. It is tuned on the transform with these `slopes`. */
export function fitKernel(
  design: Design,
  variable: number,
  parents: readonly number[],
  products: Products,
  slopes: Float64Array | undefined,
): KernelFit | undefined {
  const { rows } = design.variables[variable];
  const terms = termsFor(design, parents, LINEAR);
  const isOneCategory = parents.length === 1 && design.variables[parents[0]].isDiscrete;
  if (isOneCategory || terms.fixed - 1 > MOST_COORDINATES) return undefined;
  const linear = additiveProblem(design, variable, products, terms, POST_NONLINEAR, new Float64Array(rows.length));
  const selection = selectTerms(linear, mixOf(slopes), Number.POSITIVE_INFINITY);
  const target = linear.residuals(slopes, selection.chosen, weightsOf(linear, selection, mixOf(slopes)));
  const column = (term: number): Float32Array =>
    rows.length === design.rows ? design.terms[term] : Float32Array.from(rows, (row) => design.terms[term][row]);

  return withWorkspace((workspace) => {
    const inputs = parents.map((parent) => design.variables[parent].linear.map(column));
    const origins = rows.map((row) => design.origins[row]);
    const first = target.subarray(0, TUNING_ROWS);
    let process = new NeighbourProcess(workspace, inputs, first, origins.subarray(0, TUNING_ROWS));
    const rough = process.tune(process.initialParameters(), ROUGH.neighbours, ROUGH.steps, ROUGH.worthwhile);
    const linearLoss = (first.length * Math.log(dot(first, first) / first.length)) / 2;
    if (!(rough.loss < linearLoss - LEAST_ROUGH_GAIN)) return undefined;

    const { parameters, price } = process.tune(moved(rough, 1), FINE.neighbours, FINE.steps, FINE.worthwhile);
    if (rows.length > TUNING_ROWS) {
      process = new NeighbourProcess(workspace, inputs, target, origins);
      process.pickNeighbours(parameters, FINE.neighbours);
    }
    process.settle(parameters);
    const whitened = whitenedProblem(workspace, process, terms.terms.map(column), linear.response);
    const fit = fitRegression(whitened, POST_NONLINEAR);
    const logScales = process.logScales();
    const cost = fit.cost + sum(logScales) + price;
    if (!Number.isFinite(cost)) return undefined;
    const sharpest = Math.max(...parameters.subarray(0, parents.length));
    return {
      cost,
      noiseCost: fit.noiseCost,
      slopes: fit.slopes,
      residuals: residualsOf(whitened, fit),
      isShaped: fit.isShaped,
      logScales,
      relevant: parents.filter((_, place) => parameters[place] > sharpest - Math.log(RELEVANT_RATIO)),
    };
  });
}

function whitenedProblem(
  workspace: Workspace,
  process: NeighbourProcess,
  terms: readonly Float32Array[],
  response: Response,
): RegressionProblem {
  // The process could follow ties that the parents share, so even the untransformed target is the spread one.
  const columns = [...terms, response.spread];
  const rows = response.values.length;
  const width = columns.length + response.widths.length;
  const values: Matrix = workspace.matrix(rows, width);
  columns.forEach((column, c) => {
    for (let i = 0; i < rows; i++) values.data[i * width + c] = column[i];
  });
  writeRamps(response, values.data, columns.length, width, 1);
  const whitened = process.whiten(values, workspace.matrix(rows, width));
  return {
    rows,
    terms: terms.length,
    fixed: 1,
    width,
    products: gram(whitened).data,
    response: { ...response, resolution: 0 },
    optionalPrice: 0,
    residuals(slopes, chosen, weights) {
      const mix = new Float64Array(width);
      mix.set(mixOf(slopes), terms.length);
      for (const [place, term] of chosen.entries()) mix[term] = -weights[place];
      return multiplyVector(whitened, mix);
    },
  };
}
