/** The fit of one variable under each of TOPO's scores. */

import { eliminateBackward } from '#src/fit/linear/backward-elimination.ts';
import type { Knowledge } from '#src/graph/knowledge.ts';
import { asPart } from '#src/method/steps.ts';
import { softThreshold } from '#src/numeric/lbfgs.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import type { Model } from '../shared/model.ts';
import { PenalisedModel, type PenaltyWeights } from '../shared/penalised-model.ts';
import type { NodeFitter } from './nodewise-score.ts';

/** The paper's β: the minimax concave penalty is level beyond this many times λ. */
export const MCP_REACH = 10;
const MCP_SWEEPS = 50;
const MCP_TOLERANCE = 1e-8;

/** A linear fit in the making. */
class Residual {
  readonly weights: Float64Array;
  /** Each variable's covariance with the residual. */
  readonly covariances: Float64Array;
  variance: number;
  private readonly covariance: Matrix;

  /** Starts at least squares. */
  constructor(covariance: Matrix, variable: number, parents: readonly number[]) {
    const size = covariance.rows;
    this.covariance = covariance;
    this.weights = new Float64Array(size);
    this.covariances = covariance.data.slice(variable * size, (variable + 1) * size);
    this.variance = this.covariances[variable];
    for (const [k, weight] of regress(covariance, variable, parents).entries()) this.move(parents[k], weight);
  }

  move(parent: number, change: number): void {
    const { rows: size, data } = this.covariance;
    const { covariances } = this;
    this.weights[parent] += change;
    this.variance += change * (change * data[parent * size + parent] - 2 * covariances[parent]);
    for (let j = 0; j < size; j++) covariances[j] -= change * data[parent * size + j];
  }
}

/** For when forbidden edges make the predecessors differ from the parents. */
export function leastSquaresFitter(covariance: Matrix): NodeFitter {
  return function* (variable, parents) {
    yield 0;
    const { weights, covariances, variance } = new Residual(covariance, variable, parents);
    return { loss: variance / 2, strengths: weights.map(Math.abs), gradientNorms: covariances.map(Math.abs) };
  };
}

export function minimaxConcave(weight: number, lambda: number): number {
  const size = Math.min(Math.abs(weight), MCP_REACH * lambda);
  return size * (lambda - size / (2 * MCP_REACH));
}

/**
 * ½·ln(residual variance) + Σ MCP. Coordinate descent alone cannot remove a weight that its correlated neighbours
 * have adapted to, so it starts from backward elimination.
 */
export function likelihoodFitter(covariance: Matrix, lambda: number): NodeFitter {
  const size = covariance.rows;
  return function* (variable, parents) {
    yield 0;
    const kept = eliminateBackward(
      covariance,
      variable,
      parents,
      (weight, partialR2) => minimaxConcave(weight, lambda) + Math.log1p(-partialR2) / 2,
    );
    const residual = new Residual(covariance, variable, kept);
    const { weights, covariances } = residual;
    for (let sweep = 0, moved = 1; sweep < MCP_SWEEPS && moved > MCP_TOLERANCE; sweep++) {
      moved = 0;
      for (const parent of parents) {
        // The logarithm lies below its tangent, so this quadratic's minimum lowers the loss.
        const curvature = covariance.data[parent * size + parent] / residual.variance;
        const free = weights[parent] + covariances[parent] / (curvature * residual.variance);
        const change = firmThreshold(free, curvature, lambda) - weights[parent];
        if (change !== 0) residual.move(parent, change);
        moved += curvature * change * change;
      }
    }
    return {
      loss: weights.reduce((total, weight) => total + minimaxConcave(weight, lambda), Math.log(residual.variance) / 2),
      strengths: weights.map(Math.abs),
      gradientNorms: covariances.map((product) => Math.abs(softThreshold(product / residual.variance, lambda))),
    };
  };
}

/** The w that minimises curvature·(w − free)²/2 + MCP(w). */
function firmThreshold(free: number, curvature: number, lambda: number): number {
  if (curvature * MCP_REACH <= 1) return curvature * free * free > MCP_REACH * lambda * lambda ? free : 0;
  if (Math.abs(free) > MCP_REACH * lambda) return free;
  return softThreshold(curvature * free, lambda) / (curvature - 1 / MCP_REACH);
}

/** Fits each variable's own model by L-BFGS, from its present fit. */
export function modelFitter(
  models: readonly Model[],
  { iterations, tolerance, ...weights }: PenaltyWeights & { iterations: number; tolerance: number },
  knowledge: Knowledge | undefined,
  workspace: Workspace,
): NodeFitter {
  const size = models.length;
  const problems = models.map((model) => new PenalisedModel(model, weights, knowledge, workspace));
  const firstParameters = models.map((model) => model.parameters.slice());
  return function* (variable, parents, start) {
    const problem = problems[variable];
    const { parameters, gradient, wiring } = problem.model;
    const column = ({ data }: Matrix): Float64Array =>
      Float64Array.from(range(size), (from) => data[from * size + variable]);
    // A network without edges has dead hidden units, from which nothing can grow.
    parameters.set((start?.strengths.some(Boolean) && start.parameters) || firstParameters[variable]);
    problem.restrictTo((from) => parents.includes(from));
    const loss = yield* asPart(problem.minimise(undefined, { iterations, tolerance }), 0, Number.POSITIVE_INFINITY);
    problem.model.loss();
    const excess = gradient.map((slope, k) => softThreshold(slope, problem.penalties.lasso[k]));
    return {
      loss,
      strengths: column(wiring.lengths(parameters)),
      gradientNorms: column(wiring.lengths(excess)),
      parameters: parameters.slice(),
    };
  };
}
