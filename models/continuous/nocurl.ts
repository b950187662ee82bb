/**
 * NoCurl (Yu, Gao, Yin and Ji 2021): fit a nearly acyclic linear model under one or two fixed penalties, read a
 * potential for each variable from it, and keep only edges that run uphill. It presumes equal noise variances.
 *
 * Departures: the Hodge projection and the refit are both done in closed form. The refit is then a stationary point
 * of the joint refinement, so that starts from the projected weights instead.
 */

import { polynomialAcyclicity, scaled } from '#src/acyclic/acyclicity.ts';
import { withLinearFit } from '#src/fit/linear/edges.ts';
import { type Edge, edgesAbove, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { asPart, runSteps, type Steps } from '#src/method/steps.ts';
import { lbfgsSteps, type Objective } from '#src/numeric/lbfgs.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { linearModel } from './shared/least-squares-model.ts';
import { type EdgeTest, type Model, permittedBy } from './shared/model.ts';
import { refuseDivergence, strongEdges, THRESHOLD_OPTION, warnOfScale } from './shared/outcome.ts';
import { PenalisedModel } from './shared/penalised-model.ts';

/** The last penalty, with one and with two values. The first of two is a hundredth of the last. */
const LAST_PENALTY = [100, 1000];
const PENALTY_GROWTH = 100;
const SOLVER = { iterations: 15_000, tolerance: 1e-8, gradientTolerance: 1e-5 };
const THRESHOLD_STEP = 0.05;

export const nocurl = defineSearcher({
  name: 'nocurl',
  summary: 'A lightly penalised linear fit, projected on to an order and fitted again.',
  assumptions: 'Linear effects with equal noise variances.',
  citation: 'Yu, Gao, Yin and Ji 2021',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  options: {
    stages: { type: 'integer', default: 2, min: 1, max: 2, summary: 'How many values the penalty on cycles takes.' },
    penalty: {
      type: 'number',
      default: null,
      min: 0,
      max: 1e12,
      summary: 'Its last value: by default 1000 after a first of a hundredth of that, or 100 with one stage.',
    },
    finish: {
      type: 'choice',
      default: 'refit',
      choices: ['refit', 'refine', 'project', 'threshold'],
      summary:
        'Fit the weights again; refine weights and order together first; keep the first weights; or raise the threshold until no cycle is left.',
    },
    threshold: THRESHOLD_OPTION,
  },

  run: (data, { stages, penalty, finish, threshold }, context) =>
    withWorkspace(async (workspace) => {
      warnOfScale('nocurl', data, context);
      const { covariance } = momentsOf(data);
      const size = covariance.rows;
      const model = linearModel(covariance, workspace);
      const weights = { rows: size, cols: size, data: model.parameters };
      const problem = new PenalisedModel(model, {}, data.knowledge, workspace);
      const acyclicity = polynomialAcyclicity(size, workspace);
      function* firstFit(): Steps {
        for (let stage = 0; stage < stages; stage++) {
          const factor = (penalty ?? LAST_PENALTY[stages - 1]) / PENALTY_GROWTH ** (stages - 1 - stage);
          refuseDivergence(yield* asPart(problem.minimise(scaled(acyclicity, factor), SOLVER), stage, stages));
        }
      }
      await runSteps(firstFit(), context, 'optimising');
      if (finish === 'threshold') return { edges: withLinearFit(data, raiseThreshold(weights, threshold)) };

      const potentials = potentialsOf(size, edgesAbove(weights, threshold));
      const isPermitted = permittedBy(data.knowledge);
      const runsUphill: EdgeTest = (from, to) => potentials[from] < potentials[to] && isPermitted(from, to);
      problem.restrictTo((from, to) => runsUphill(from, to) && Math.abs(weights.data[from * size + to]) > threshold);
      if (finish === 'refine') await runSteps(refineJointly(model, potentials, isPermitted), context, 'refining');
      if (finish !== 'project') refit(covariance, runsUphill, weights);
      return {
        edges: withLinearFit(data, strongEdges(weights, threshold)),
        order: range(size).sort((a, b) => potentials[a] - potentials[b]),
        details: { loss: model.loss() },
      };
    }),
});

/** The Hodge projection of a graph's transitive closure, which comes to (ancestors − descendants) / 2d. */
export function potentialsOf(size: number, edges: readonly Edge[]): Float64Array {
  const parents = parentSets(size, edges);
  const balance = new Float64Array(size);
  for (let variable = 0; variable < size; variable++) {
    const ancestors = new Set(parents[variable]);
    for (const ancestor of ancestors) {
      for (const earlier of parents[ancestor]) ancestors.add(earlier);
      balance[variable]++;
      balance[ancestor]--;
    }
  }
  return balance.map((count) => count / (2 * size));
}

export function refit(covariance: Matrix, isOpen: EdgeTest, weights: Matrix): void {
  const size = covariance.rows;
  weights.data.fill(0);
  for (let to = 0; to < size; to++) {
    const parents = range(size).filter((from) => isOpen(from, to));
    for (const [k, weight] of regress(covariance, to, parents).entries()) weights.data[parents[k] * size + to] = weight;
  }
}

/** The loss of W∘max(0, grad p). A point is W, of which only the upper triangle counts, and then p. */
export function jointObjective(model: Model, isPermitted: EdgeTest): Objective {
  const { size } = model.wiring;
  const cells = size * size;
  return (point, gradient) => {
    const rise = (from: number, to: number): number =>
      isPermitted(from, to) ? Math.max(0, point[cells + to] - point[cells + from]) : 0;
    const pairOf = (from: number, to: number): number => Math.min(from, to) * size + Math.max(from, to);
    for (let from = 0; from < size; from++) {
      for (let to = 0; to < size; to++) {
        model.parameters[from * size + to] = Math.sign(to - from) * point[pairOf(from, to)] * rise(from, to);
      }
    }
    const loss = model.loss();
    gradient.fill(0);
    for (let from = 0; from < size; from++) {
      for (let to = 0; to < size; to++) {
        if (rise(from, to) === 0) continue;
        const slope = Math.sign(to - from) * model.gradient[from * size + to];
        gradient[pairOf(from, to)] = slope * rise(from, to);
        gradient[cells + to] += slope * point[pairOf(from, to)];
        gradient[cells + from] -= slope * point[pairOf(from, to)];
      }
    }
    return loss;
  };
}

/** The point at which `jointObjective` gives the model these uphill weights. */
export function jointPoint(weights: Float64Array, potentials: Float64Array): Float64Array {
  const size = potentials.length;
  const point = new Float64Array(size * size + size);
  point.set(potentials, size * size);
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      const rise = potentials[j] - potentials[i];
      if (rise !== 0) point[i * size + j] = (weights[i * size + j] + weights[j * size + i]) / rise;
    }
  }
  return point;
}

/** Moves the potentials, which above all parts those that were tied. */
function* refineJointly(model: Model, potentials: Float64Array, isPermitted: EdgeTest): Steps {
  const point = jointPoint(model.parameters, potentials);
  yield* lbfgsSteps(jointObjective(model, isPermitted), point, SOLVER);
  potentials.set(point.subarray(-potentials.length));
}

function raiseThreshold(weights: Matrix, threshold: number): Edge[] {
  for (let edges = edgesAbove(weights, threshold); ; edges = edgesAbove(weights, threshold)) {
    if (topologicalOrder(weights.rows, edges)) return edges;
    const weakest = edges.reduce((least, { weight = 0 }) => Math.min(least, Math.abs(weight)), Number.MAX_VALUE);
    threshold = Math.max(weakest, threshold + THRESHOLD_STEP * Math.ceil((weakest - threshold) / THRESHOLD_STEP));
  }
}
