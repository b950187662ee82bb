/**
 * NoCurl (Yu, Gao, Yin and Ji 2021): fit a nearly acyclic model under one or two fixed penalties, read a
 * potential for each variable from it, and keep only edges that run uphill. It presumes equal noise variances.
 *
 * Departures: the Hodge projection and the linear refit are both done in closed form. The refit is then a stationary
 * point of the joint refinement, so that starts from the projected weights instead. The model `gnn` is the paper's
 * nonlinear one. `mlp`, a network for each variable as in NOTEARS-MLP, is an extension that the paper leaves open.
 */

import { polynomialAcyclicity, scaled } from '#src/acyclic/acyclicity.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { withLinearFit } from '#src/fit/linear/edges.ts';
import { type Edge, edgesAbove, parentSets, topologicalOrder } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { asPart, runSteps, type Steps } from '#src/method/steps.ts';
import { regress } from '#src/numeric/least-squares.ts';
import { type Matrix, range } from '#src/numeric/matrix.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { type Dataset, subsample } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { linearModel } from '../shared/least-squares-model.ts';
import { type EdgeTest, type Model, permittedBy } from '../shared/model.ts';
import { networkModel, sigmoidHead } from '../shared/network-model.ts';
import { refuseDivergence, strongEdges, THRESHOLD_OPTION, warnOfScale } from '../shared/outcome.ts';
import { PenalisedModel } from '../shared/penalised-model.ts';
import { refineJointly } from './refine.ts';
import { transformedModel } from './transformed-model.ts';

/** The paper's last penalty, with one and with two values. The first of two is a hundredth of the last. */
const LAST_PENALTY = [100, 1000];
const PENALTY_GROWTH = 100;
/** Those of the authors' code. */
const SOLVER = { iterations: 15_000, tolerance: 1e-8, gradientTolerance: 1e-5 };
const THRESHOLD_STEP = 0.05;
/** The penalties and hidden units of NOTEARS-MLP (Zheng and others 2020). The steps and rows bound the time. */
const NETWORK = { lambda: 0.01, decay: 0.01, hidden: 10, iterations: 500, maxRows: 2000 };

export const nocurl = defineSearcher({
  name: 'nocurl',
  summary: 'A lightly penalised fit, projected on to an order and fitted again.',
  assumptions: 'Linear or smooth effects with equal noise variances.',
  citation: 'Yu, Gao, Yin and Ji 2021',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  momentsOnly: true,
  withOptions: ({ model }) => ({ momentsOnly: model === 'linear' }),
  options: {
    model: {
      type: 'choice',
      default: 'linear',
      choices: ['linear', 'gnn', 'mlp'],
      summary: 'Linear; linear after one learnt function of every cell, as in DAG-GNN; or a network for each variable.',
    },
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

  run: (data, { model: kind, stages, penalty, finish, threshold }, context) =>
    withWorkspace(async (workspace) => {
      if (kind !== 'linear' && finish === 'refine') {
        throw new EspalierError(
          'bad-option',
          `nocurl can refine only a linear model. Use ${setting('options', { finish: 'refit' })}.`,
        );
      }
      if (kind !== 'gnn') warnOfScale('nocurl', data, context);
      const size = data.names.length;
      const model = modelOf(kind, data, context, workspace);
      const solver = kind === 'mlp' ? { ...SOLVER, iterations: NETWORK.iterations } : SOLVER;
      const problem = new PenalisedModel(model, kind === 'mlp' ? NETWORK : {}, data.knowledge, workspace);
      const strengths = (): Matrix => model.wiring.lengths(model.parameters);
      const reported = (edges: Edge[]): Edge[] =>
        kind === 'linear' ? withLinearFit(data, edges) : edges.map(({ from, to }) => ({ from, to }));
      const acyclicity = polynomialAcyclicity(size, workspace);
      function* firstFit(): Steps {
        for (let stage = 0; stage < stages; stage++) {
          const factor = (penalty ?? LAST_PENALTY[stages - 1]) / PENALTY_GROWTH ** (stages - 1 - stage);
          refuseDivergence(yield* asPart(problem.minimise(scaled(acyclicity, factor), solver), stage, stages));
        }
      }
      await runSteps(firstFit(), context, 'optimising');
      const first = strengths();
      if (finish === 'threshold') return { edges: reported(raiseThreshold(first, threshold)) };

      const potentials = potentialsOf(size, edgesAbove(first, threshold));
      const isPermitted = permittedBy(data.knowledge);
      const runsUphill: EdgeTest = (from, to) => potentials[from] < potentials[to] && isPermitted(from, to);
      problem.restrictTo((from, to) => runsUphill(from, to) && first.data[from * size + to] > threshold);
      if (finish === 'refine')
        await runSteps(refineJointly(model, potentials, isPermitted, solver), context, 'refining');
      if (finish !== 'project' && kind === 'linear') {
        refit(momentsOf(data).covariance, runsUphill, { rows: size, cols: size, data: model.parameters });
      } else if (finish !== 'project') {
        problem.restrictTo(runsUphill);
        await runSteps(problem.minimise(undefined, solver), context, 'fitting again');
      }
      return {
        edges: reported(strongEdges(strengths(), threshold)),
        order: range(size).sort((a, b) => potentials[a] - potentials[b]),
        details: { loss: model.loss() },
      };
    }),
});

function modelOf(kind: 'linear' | 'gnn' | 'mlp', data: Dataset, { random }: Context, workspace: Workspace): Model {
  if (kind === 'linear') return linearModel(momentsOf(data).covariance, workspace);
  if (kind === 'gnn') return transformedModel(data, workspace);
  const heads = [sigmoidHead(data.names.length, NETWORK.hidden)];
  return networkModel(subsample(data, NETWORK.maxRows, random), { heads, loss: 'squares' }, random, workspace);
}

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

function raiseThreshold(weights: Matrix, threshold: number): Edge[] {
  for (let edges = edgesAbove(weights, threshold); ; edges = edgesAbove(weights, threshold)) {
    if (topologicalOrder(weights.rows, edges)) return edges;
    const weakest = edges.reduce((least, { weight = 0 }) => Math.min(least, Math.abs(weight)), Number.MAX_VALUE);
    threshold = Math.max(weakest, threshold + THRESHOLD_STEP * Math.ceil((weakest - threshold) / THRESHOLD_STEP));
  }
}
