/**
 * A number as transform(variable) = linear terms + a Gaussian process of all the parents + noise. The process is tuned
 * once; predicting each row from its neighbours then turns the rest into an ordinary regression.
 */
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { gram, multiplyVector } from '#src/numeric/products.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { continuousDistribution } from './continuous-distribution.ts';
import { selectTerms, weightsOf } from './forward-selection.ts';
import { tuneProcess } from './kernel-tuning.ts';
import { krigingOf } from './kriging.ts';
import { ownersOf, regressionProblem, termsFor } from './least-squares.ts';
import { takesCostlyFit } from './location-scale-model.ts';
import type { LocalFit, LocalModel, LocalProblem, Tuning } from './model.ts';
import { LINEAR, POST_NONLINEAR } from './model-classes.ts';
import { weightedSum } from './points.ts';
import { DEPARTURE_PRICE } from './prices.ts';
import { fitRegression, mixOf, type RegressionFit, type RegressionProblem, residualsOf } from './regression.ts';
import { type Response, writeRamps } from './response.ts';
import { residualsAfter } from './row-passes.ts';
import { scaledNoise } from './varying-scale.ts';
import { MOST_COORDINATES, VecchiaProcess } from './vecchia.ts';

/** A parent is relevant if its length scale is at most this many times the shortest. It only guides what is fitted next. */
const RELEVANT_RATIO = 4;
/** Nats for each of a process's inputs, beside its length scale and its name. With less, it keeps idle parents. */
const INPUT_PRICE = 4;

export const kernelModel: LocalModel = {
  name: 'kernel',
  isCostly: true,
  applies: takesCostlyFit,
  fit(problem) {
    const process = withWorkspace((workspace) => fitProcess(problem, workspace));
    return process ? [withNoise(problem, process)] : [];
  },
};

interface ProcessFit {
  readonly cost: number;
  /** Of the linear terms and the transform, once the process is allowed for. */
  readonly regression: RegressionFit;
  readonly terms: readonly number[];
  readonly tuning: Tuning;
  /** The errors of prediction, each divided by its own scale. */
  readonly residuals: Float64Array;
  readonly logScales: Float64Array;
}

/** Nothing when the process finds nothing. It is tuned on the residuals of a linear fit, under the best quick transform. */
function fitProcess(problem: LocalProblem, workspace: Workspace): ProcessFit | undefined {
  const { design, parents } = problem;
  const { rows } = problem.target;
  const offered = termsFor(design, parents, LINEAR);
  const isOneCategory = parents.length === 1 && design.variables[parents[0]].isDiscrete;
  if (isOneCategory || offered.fixed - 1 > MOST_COORDINATES) return undefined;
  const { warp } = problem.bestFit(parents, POST_NONLINEAR);
  const linear = regressionProblem(problem, offered, POST_NONLINEAR);
  const selection = selectTerms(linear, mixOf(warp), Number.POSITIVE_INFINITY);
  const target = linear.residuals(warp, selection.chosen, weightsOf(linear, selection, mixOf(warp)));
  const column = (term: number): Float32Array =>
    rows.length === design.rows ? design.terms[term] : Float32Array.from(rows, (row) => design.terms[term][row]);

  const inputs = parents.map((parent) => design.variables[parent].linear.map(column));
  const origins = rows.map((row) => design.origins[row]);
  const tuned = tuneProcess(
    problem,
    (count) =>
      new VecchiaProcess(workspace, inputs, target.subarray(0, count), origins.subarray(0, count), problem.spend),
  );
  problem.spend(rows.length * (20 + 5 * offered.fixed));
  if (!tuned) return undefined;
  const { process, tuning } = tuned;
  problem.spend(300_000 + rows.length * 1200);
  const whitened = whitenedProblem(workspace, process, offered.terms.map(column), linear.response);
  const regression = fitRegression(whitened, POST_NONLINEAR);
  const logScales = process.logScales();
  const cost = regression.cost + sum(logScales) + tuning.price;
  if (!Number.isFinite(cost)) return undefined;
  const terms = regression.selection.chosen.map((place) => offered.terms[place]);
  return { cost, regression, terms, tuning, residuals: residualsOf(whitened, regression), logScales };
}

/** The process's errors are coded as they are, or with a scale that depends on the parents if that is shorter. */
function withNoise(problem: LocalProblem, process: ProcessFit): LocalFit {
  const { design, parents } = problem;
  const { terms, tuning, residuals, logScales } = process;
  const { parameters } = tuning;
  const { noiseCost, warp, weights, isShaped } = process.regression;
  const tried = scaledNoise(problem, residuals);
  const scaled = tried && tried.cost < noiseCost ? tried : undefined;
  const saving = scaled ? noiseCost - scaled.cost : 0;
  const sharpest = Math.max(...parameters.subarray(0, parents.length));
  const varying = parents.filter((_, place) => parameters[place] > sharpest - Math.log(RELEVANT_RATIO));
  return {
    model: 'kernel',
    cost: process.cost - saving + DEPARTURE_PRICE + inputsPrice(design.variables.length, parents.length),
    terms,
    warp,
    tuning,
    relevant: [...new Set([...varying, ...ownersOf(problem, scaled?.terms ?? [])])],
    distribution() {
      const noise = scaled
        ? { ...scaled, logScales: scaled.logScales.map((log, i) => log + logScales[i]) }
        : { residuals, isShaped, logScales };
      const predict = krigingOf(problem, parameters, residualsAfter(problem, warp, terms, weights).slice());
      // The process absorbs most of the constant term, which then cannot give the errors the mean of 0 that the shapes have.
      const offset = mean(noise.residuals);
      const centred = { ...noise, residuals: noise.residuals.map((residual) => residual - offset) };
      return continuousDistribution(problem, warp, centred, (point) => {
        const own = predict(point);
        const logScale = own.logScale + (scaled ? weightedSum(point, scaled.terms, scaled.weights) : 0);
        return { location: own.location + weightedSum(point, terms, weights) + offset * Math.exp(logScale), logScale };
      });
    },
  };
}

/** Naming a parent costs the odds against it, given those before. */
function inputsPrice(variables: number, parents: number): number {
  const odds = range(parents).map((named) => Math.max(1, (variables - 1 - named) / (named + 1)));
  return odds.reduce((total, against) => total + INPUT_PRICE + Math.log(against), 0);
}

function whitenedProblem(
  workspace: Workspace,
  process: VecchiaProcess,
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
    residuals(warp, chosen, weights) {
      const mix = new Float64Array(width);
      mix.set(mixOf(warp), terms.length);
      for (const [place, term] of chosen.entries()) mix[term] = -weights[place];
      return multiplyVector(whitened, mix);
    },
  };
}
