/**
 * CoLiDE (Saboksayr, Mateos and Tepper 2024): DAGMA's central path for a linear loss in which the noise scales are
 * fitted too, so that the penalty need not know them. It is solved by block successive convex approximation (BSCA),
 * or by Adam.
 *
 * Departures: self-loops are held at zero; the scales are at their optimum at every point tried, not only after a
 * step; and by default BSCA has a curvature for each weight, since with the paper's 1 the later stages crawl.
 */

import { MOST_STAGES, runCentralPath, type StageSolver, stageBarriers } from '#src/acyclic/central-path.ts';
import { withLinearFit } from '#src/fit/linear/edges.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { softThreshold } from '#src/numeric/lbfgs.ts';
import { diagonal, type Matrix } from '#src/numeric/matrix.ts';
import { mean } from '#src/numeric/statistics.ts';
import { combineInto, residentDot } from '#src/numeric/vectors.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { adamStages } from './shared/adam-stages.ts';
import { linearModel } from './shared/least-squares-model.ts';
import type { Model } from './shared/model.ts';
import { refuseDivergence, strongEdges, THRESHOLD_OPTION, warnOfScale, withOpenDirections } from './shared/outcome.ts';
import { PenalisedModel } from './shared/penalised-model.ts';

/** The path and Adam's settings are those of the authors' code. BSCA's budget is ours, and only bounds the time. */
const PATH = { firstWeight: 1, decay: 0.1, radii: [1, 0.9, 0.8, 0.7] };
const BUDGETS = { adam: { steps: 20_000, lastSteps: 70_000 }, bsca: { steps: 5000, lastSteps: 5000 } };
const ADAM_RATE = 3e-4;
/** The paper's: no noise scale falls below this share of its variable's standard deviation. */
const SCALE_FLOOR = 0.01;
/** The paper's α and β, for the line search. */
const ARMIJO_SHARE = 0.01;
const BACKTRACK = 0.25;
const SHORTEST_STEP = 1e-15;
/** The paper has no stopping rule. This and the shortest step stop BSCA when only rounding is left. */
const LEAST_GAIN = 1e-9;

export const colide = defineSearcher({
  name: 'colide',
  summary: 'Like dagma, for a linear model whose noise levels are fitted along with it.',
  assumptions: 'Linear effects, with equal noise variances or, less reliably, unequal ones.',
  citation: 'Saboksayr, Mateos and Tepper 2024',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  options: {
    variances: {
      type: 'choice',
      default: 'equal',
      choices: ['equal', 'unequal'],
      summary: 'One noise level, or one for each variable.',
    },
    solver: {
      type: 'choice',
      default: 'adam',
      choices: ['bsca', 'adam'],
      summary: 'Proximal steps with a line search, or Adam.',
    },
    preset: {
      type: 'choice',
      default: 'standard',
      choices: ['standard', 'paper'],
      summary: 'With paper, bsca gives every weight a curvature of 1.',
    },
    lambda: { type: 'number', default: 0.05, min: 0, summary: 'The weight of the lasso penalty.' },
    threshold: THRESHOLD_OPTION,
    stages: {
      type: 'integer',
      default: 4,
      min: 1,
      max: MOST_STAGES,
      summary: 'Each stage weighs the loss ten times less.',
    },
    steps: {
      type: 'integer',
      default: null,
      min: 1,
      summary: 'The most steps in any stage. By default, set by the solver.',
    },
  },

  run: (data, { variances, solver, preset, lambda, threshold, stages, steps }, context) =>
    withWorkspace(async (workspace) => {
      const model = concomitantModel(momentsOf(data).covariance, variances, workspace);
      refuseDivergence(model.loss());
      warnOfScale('colide', data, context);
      const problem = new PenalisedModel(model, { lambda }, data.knowledge, workspace);
      const solve =
        solver === 'adam'
          ? adamStages(problem, ADAM_RATE, workspace)
          : bscaStages(problem, preset === 'paper' ? undefined : model.curvatures, workspace);
      const budget = steps === null ? BUDGETS[solver] : { steps, lastSteps: steps };
      await runCentralPath(model.parameters, { ...PATH, ...budget, stages }, solve, context);

      model.loss();
      const edges = withLinearFit(data, strongEdges(model.wiring.lengths(model.parameters), threshold));
      return {
        edges: variances === 'equal' ? edges : withOpenDirections(data, edges),
        details: { noiseScales: Object.fromEntries(data.names.map((name, j) => [name, model.scales[j]])) },
      };
    }),
});

export interface ConcomitantModel extends Model {
  /** The noises' standard deviations at the latest `loss`. */
  readonly scales: Float64Array;
  /** Writes the loss's second derivative in each weight, with the scales held. */
  curvatures(out: Float64Array): void;
}

/** Σ residual variance / 2σ + σ/2, at the best scales σ for the present weights. */
export function concomitantModel(
  covariance: Matrix,
  variances: 'equal' | 'unequal',
  workspace: Workspace,
): ConcomitantModel {
  const squares = linearModel(covariance, workspace);
  const { parameters: weights, gradient } = squares;
  const { rows: size, data: products } = covariance;
  const totals = diagonal(covariance);
  const pool = (values: Float64Array): Float64Array => (variances === 'equal' ? values.fill(mean(values)) : values);
  const floors = pool(totals.slice()).map((total) => SCALE_FLOOR * Math.sqrt(total));
  const [residuals, scales, inverses] = [totals.slice(), totals.slice(), totals.slice()];
  return {
    ...squares,
    scales,
    loss() {
      squares.loss();
      residuals.set(totals);
      for (let row = 0; row < size * size; row += size) {
        for (let j = 0; j < size; j++) residuals[j] += weights[row + j] * (gradient[row + j] - products[row + j]);
      }
      pool(residuals);
      let loss = 0;
      for (let j = 0; j < size; j++) {
        scales[j] = Math.max(floors[j], Math.sqrt(Math.max(0, residuals[j])));
        inverses[j] = 1 / scales[j];
        loss += (residuals[j] * inverses[j] + scales[j]) / 2;
      }
      for (let row = 0; row < size * size; row += size) for (let j = 0; j < size; j++) gradient[row + j] *= inverses[j];
      return loss;
    },
    curvatures(out) {
      for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) out[i * size + j] = totals[i] * inverses[j];
    },
  };
}

/** The paper's Algorithm 1: a proximal step on a quadratic model, shortened by Armijo's rule. */
export function bscaStages(
  problem: PenalisedModel,
  lossCurvatures: ((out: Float64Array) => void) | undefined,
  workspace: Workspace,
): StageSolver {
  const { parameters, gradient, wiring } = problem.model;
  const { lasso, ridge } = problem.penalties;
  const barrierOf = stageBarriers(wiring.size, workspace);
  const [start, move, curvatures] = [0, 1, 2].map(() => workspace.float64(parameters.length));

  return function* (stage) {
    const barrier = barrierOf(stage);
    let value = problem.smoothValue(barrier);
    if (!Number.isFinite(value)) return false;
    let share = 1;
    for (let step = 0; step < stage.steps; step++) {
      lossCurvatures?.(curvatures);
      for (let k = 0; k < move.length; k++) {
        const curvature = lossCurvatures ? curvatures[k] + ridge[k] : 1 / stage.weight;
        move[k] = softThreshold(parameters[k] - gradient[k] / curvature, lasso[k] / curvature);
      }
      const lassoChange = problem.lassoPenalty(move) - problem.lassoPenalty();
      combineInto(move, -1, parameters);
      const predicted = residentDot(gradient, move) + lassoChange;
      if (!(predicted < -LEAST_GAIN)) break;

      start.set(parameters);
      const before = value;
      for (share = Math.min(1, share / BACKTRACK); ; share *= BACKTRACK) {
        parameters.set(start);
        if (share < SHORTEST_STEP) return true;
        combineInto(parameters, share, move);
        value = problem.smoothValue(barrier);
        if (value + share * lassoChange <= before + ARMIJO_SHARE * share * predicted) break;
      }
      yield step / stage.steps;
    }
    return true;
  };
}
