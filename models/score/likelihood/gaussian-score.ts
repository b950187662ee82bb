/**
 * The regressors as a score model, so that the leaf rules and other tools can use a model that was trained for
 * likelihood. Each variable is taken to be Gaussian given those that are shown, with the predicted mean μ and variance
 * σ². After a diffusion that shrinks it by a and adds noise τ, its score is −a·(x − μ)/(a²σ² + τ²). That is exact for a
 * leaf with Gaussian noise, and rough for a variable whose children are shown.
 */
import type { Context } from '#src/method/context.ts';
import { zeros } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { noiseLevels, SCHEDULE } from '../diffusion/schedule.ts';
import { NUDGE, type ScoreBatch, type ScoreFunction } from '../score-model.ts';
import { maskOf, type Regressor, RegressorRunner, VARIANCE_FLOOR } from './regressors.ts';

/** The noise only guards against tiny variances here, so one low level is enough. */
export const GAUSSIAN_SCORE_STEPS = [6];

export function gaussianScore(
  regressors: readonly Regressor[],
  steps: readonly number[],
  context: Context,
): ScoreFunction {
  const schedule = noiseLevels(SCHEDULE);
  const levels = steps.map((step) => schedule[step]);

  /** With one of the columns that the variable's networks read moved `by` a little, if `moved` is given. */
  async function evaluate({ columns, variables, level }: ScoreBatch, variable: number, moved?: number, by = 0) {
    await context.checkpoint();
    const columnOf = (j: number): Float64Array => (j === moved ? columns[j].map((value) => value + by) : columns[j]);
    const { neighbours } = regressors[variable];
    const mask = maskOf(neighbours, (neighbour) => variables.includes(neighbour));
    const [means, logVariances] = meanOutputs(regressors[variable], neighbours.map(columnOf), mask);
    const { signal, noise } = levels[level];
    const curvature = logVariances.map((value) => -1 / (signal ** 2 * (Math.exp(value) + VARIANCE_FLOOR) + noise ** 2));
    return { curvature, score: columnOf(variable).map((value, i) => signal * (value - means[i]) * curvature[i]) };
  }

  const ofEach = (part: 'score' | 'curvature') => async (batch: ScoreBatch) => {
    const found: Float64Array[] = [];
    for (const variable of batch.variables) found.push((await evaluate(batch, variable))[part]);
    return found;
  };

  return {
    levels: levels.length,
    noises: levels.map(({ noise }) => noise),
    score: ofEach('score'),
    curvature: ofEach('curvature'),
    async jacobian(batch, outputs) {
      const gradients = outputs.map(() => zeros(batch.columns[0].length, batch.columns.length));
      for (const [k, output] of outputs.entries()) {
        const { cols, data } = gradients[k];
        for (const input of [output, ...regressors[output].neighbours]) {
          const above = (await evaluate(batch, output, input, NUDGE)).score;
          const below = (await evaluate(batch, output, input, -NUDGE)).score;
          for (let i = 0; i < above.length; i++) data[i * cols + input] = (above[i] - below[i]) / (2 * NUDGE);
        }
      }
      return gradients;
    },
  };
}

/** The mean and the log variance, averaged over the folds' networks. With nothing shown, both are 0. */
function meanOutputs({ weights }: Regressor, inputs: readonly Float64Array[], mask: number): Float64Array[] {
  const rows = inputs[0].length;
  const totals = [new Float64Array(rows), new Float64Array(rows)];
  if (mask === 0) return totals;
  const outputs = [new Float32Array(rows), new Float32Array(rows)];
  return withWorkspace((workspace) => {
    const runner = new RegressorRunner(workspace, inputs, inputs.length);
    for (const values of weights) {
      runner.load([...inputs.keys()], values);
      runner.predict(mask, 0, rows, outputs);
      for (const [k, total] of totals.entries())
        for (let i = 0; i < rows; i++) total[i] += outputs[k][i] / weights.length;
    }
    return totals;
  });
}
