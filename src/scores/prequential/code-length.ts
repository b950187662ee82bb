/** The prequential code: each block of a variable's values is coded by a model trained on the rows before it. */

import { localPredictor } from '#src/fit/local/predictor.ts';
import { neuralPredictorOf } from '#src/fit/neural/conditional.ts';
import { type Predictor, sampleOf, sampleRows } from '#src/fit/predictor.ts';
import { splinePredictor } from '#src/fit/splines/predictor.ts';
import { dirichletEvidence } from '#src/fit/tabular/predictor.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { Random } from '#src/numeric/random.ts';
import { mean, sum } from '#src/numeric/statistics.ts';
import { observationalRows } from '#src/table/dataset.ts';
import { type Family, totalCost } from '../local-score.ts';
import type { Problem } from './problem.ts';

/** The rows that the first model is trained on: one batch of the small network, or a third of a small table. */
const FIRST_BLOCK = 32;

/** Where the coded blocks start, evenly in the logarithm, and then where the last ends. */
export function splitPoints(rows: number, splits: number): number[] {
  const first = Math.min(FIRST_BLOCK, Math.ceil(rows / 3));
  return rows === 0
    ? []
    : [...new Set(range(splits + 1).map((k) => Math.round(first * (rows / first) ** (k / splits))))];
}

export function predictorOf(model: Exclude<Problem['model'], 'tabular'>): Predictor {
  if (model === 'mdl') return localPredictor;
  return 'fit' in model ? model : neuralPredictorOf(model);
}

/**
 * In nats. A table of counts is updated after every row, which gives the Dirichlet marginal likelihood in any order.
 * Other models leave out the first block, which costs the same whatever the parents. Every set of parents gets the same
 * orders of the rows and the same random numbers, so that chance cancels in a comparison.
 */
export async function codeLength(
  { data, model, mixesSplines, splits, shuffles, seed }: Problem,
  variable: number,
  parents: readonly number[],
  { signal, checkpoint }: Context,
): Promise<number> {
  const sample = sampleOf(observationalRows(data, variable), variable, parents);
  await checkpoint();
  if (model === 'tabular') return -dirichletEvidence(sample);
  const size = sample.target.values.length;
  const points = splitPoints(size, splits);
  const predictors = mixesSplines ? [predictorOf(model), splinePredictor] : [predictorOf(model)];
  let nats = 0;
  for (const shuffle of range(shuffles)) {
    const rows = new Random(`${seed}/${shuffle}`).permutation(size);
    for (let k = 1; k < points.length; k++) {
      const [past, block] = [rows.slice(0, points[k - 1]), rows.slice(points[k - 1], points[k])];
      const context = { random: new Random(`${seed}/${shuffle}/${k}`), signal, checkpoint };
      const logDensities: number[] = [];
      for (const predictor of predictors) {
        const fitted = await predictor.fit(sampleRows(sample, past), context);
        logDensities.push(sum(await fitted.logDensity(sampleRows(sample, block))));
      }
      nats -= logMeanExp(logDensities);
    }
  }
  return nats / shuffles;
}

/**
 * The log density of a block under a Bayesian mixture of models, which moves its weight row by row to the best. A network
 * trained on a few dozen rows is erratic; with splines beside it, a code is never much longer than the better one's.
 */
function logMeanExp(logDensities: readonly number[]): number {
  const best = Math.max(...logDensities);
  return best + Math.log(mean(logDensities.map((each) => Math.exp(each - best))));
}

/** A family's cost is its code length and the price of naming its parents. */
export async function codeFamily(
  problem: Problem,
  variable: number,
  parents: readonly number[],
  context: Context,
): Promise<Family> {
  const nats = await codeLength(problem, variable, parents, context);
  return { variable, parents, cost: nats + problem.price * parents.length };
}

/** The nats that code the data alone. */
export function dataLength({ price }: Problem, families: readonly Family[]): number {
  return totalCost(families) - price * sum(families.map(({ parents }) => parents.length));
}
