/**
 * Codes a number as transform(variable) = linear terms + a Gaussian process of all the parents + noise. The process is
 * tuned once; predicting each row from its neighbours then turns the rest into an ordinary regression.
 */
import { type Matrix, range } from '../../../src/numeric/matrix.ts';
import { gram, multiplyVector } from '../../../src/numeric/products.ts';
import { dot } from '../../../src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '../../../src/numeric/workspace.ts';
import { additiveProblem, termsFor } from './additive.ts';
import type { Design } from './design.ts';
import { DEPARTURE_PRICE, LINEAR, POST_NONLINEAR } from './models.ts';
import { MOST_COORDINATES, moved, NeighbourProcess } from './neighbours.ts';
import { type Products, targetsOf } from './products.ts';
import { fitRegression, mixOf, type RegressionProblem } from './regression.ts';
import type { Response } from './response.ts';
import { selectTerms, weightsOf } from './selection.ts';

export interface KernelCode {
  /** Infinite when the process finds nothing, or does not apply. */
  readonly cost: number;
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
const LEAST_ROWS = 30;
const PARENT_PRICE = 4;

export function takesKernel(design: Design, variable: number, parents: readonly number[]): boolean {
  const { response, isDiscrete, rows } = design.variables[variable];
  const coordinates = termsFor(design, parents, LINEAR).fixed - 1;
  const isOneCategory = parents.length === 1 && design.variables[parents[0]].isDiscrete;
  const fits = parents.length <= MOST_KERNEL_PARENTS && coordinates <= MOST_COORDINATES && rows.length >= LEAST_ROWS;
  return response !== undefined && !isDiscrete && parents.length > 0 && !isOneCategory && fits;
}

/** `slopes` is the transform that the additive fit chose, on which the process is tuned. */
export function kernelCode(
  design: Design,
  variable: number,
  parents: readonly number[],
  products: Products,
  slopes: Float64Array | undefined,
): KernelCode {
  const { rows } = design.variables[variable];
  const terms = termsFor(design, parents, LINEAR);
  const linear = additiveProblem(design, variable, products, terms, POST_NONLINEAR, new Float64Array(rows.length));
  const selection = selectTerms(linear, mixOf(slopes), Number.POSITIVE_INFINITY);
  const target = linear.residuals(slopes, selection.chosen, weightsOf(linear, selection, mixOf(slopes)));
  const column = (term: number): Float32Array =>
    rows.length === design.rows ? design.terms[term] : Float32Array.from(rows, (row) => design.terms[term][row]);

  return withWorkspace((workspace) => {
    const inputs = parents.map((parent) => design.variables[parent].linear.map(column));
    const process = new NeighbourProcess(
      workspace,
      inputs,
      target,
      rows.map((row) => design.origins[row]),
    );
    const rough = process.tune(process.initialParameters(), ROUGH.neighbours, ROUGH.steps, ROUGH.worthwhile);
    const linearLoss = (rows.length * Math.log(dot(target, target) / rows.length)) / 2;
    if (!(rough.loss < linearLoss - LEAST_ROUGH_GAIN)) return { cost: Number.POSITIVE_INFINITY, relevant: parents };

    const { parameters, price } = process.tune(moved(rough, 1), FINE.neighbours, FINE.steps, FINE.worthwhile);
    const whitened = whitenedProblem(workspace, process, terms.terms.map(column), linear.response);
    const cost = fitRegression(whitened, POST_NONLINEAR).cost + process.logScale() + price;
    const sharpest = Math.max(...parameters.subarray(0, parents.length));
    return {
      cost: Number.isFinite(cost)
        ? cost + DEPARTURE_PRICE + parentsPrice(design.variables.length, parents.length)
        : Number.POSITIVE_INFINITY,
      relevant: parents.filter((_, place) => parameters[place] > sharpest - Math.log(RELEVANT_RATIO)),
    };
  });
}

/** Nats to name the parents: each costs the odds against it given those before, and never less than one. */
function parentsPrice(variables: number, parents: number): number {
  return range(parents).reduce(
    (total, named) => total + PARENT_PRICE + Math.max(0, Math.log((variables - 1 - named) / (named + 1))),
    0,
  );
}

function whitenedProblem(
  workspace: Workspace,
  process: NeighbourProcess,
  terms: readonly Float32Array[],
  response: Response,
): RegressionProblem {
  // The process could follow ties that the parents share, so even the untransformed target is the spread one.
  const columns = [...terms, response.spread, ...targetsOf(response).slice(1)];
  const rows = response.values.length;
  const width = columns.length;
  const values: Matrix = workspace.matrix(rows, width);
  columns.forEach((column, c) => {
    for (let i = 0; i < rows; i++) values.data[i * width + c] = column[i];
  });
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

/** Roughly the multiplications that one fit takes. */
export function kernelWork(rows: number, parents: number): number {
  return rows * (7000 + 1500 * parents);
}
