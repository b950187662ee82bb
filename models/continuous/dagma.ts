/**
 * DAGMA (Bello, Aragam and Ravikumar 2022): follow the central path of μ·(loss + λ‖θ‖₁) + h with the log-determinant h,
 * then drop the weak edges. The linear and neural losses presume equal noise variances.
 *
 * Departures: every model recovers from leaving h's domain in the same way. By default self-loops are held at zero,
 * and the logistic model has intercepts, without which a lopsided variable would collect false parents.
 */

import { MOST_STAGES, runCentralPath } from '#src/acyclic/central-path.ts';
import { withLinearFit } from '#src/fit/linear/edges.ts';
import type { Context } from '#src/method/context.ts';
import { defineSearcher } from '#src/method/contracts.ts';
import { range } from '#src/numeric/matrix.ts';
import { combineInto } from '#src/numeric/vectors.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import { type Dataset, subsample } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import { NUMERIC_TYPES } from '#src/table/table.ts';
import { adamStages } from './shared/adam-stages.ts';
import { steppingLinearModel } from './shared/least-squares-model.ts';
import { logisticModel, patternsOf, termsUpTo } from './shared/logistic-model.ts';
import { type Model, permittedBy } from './shared/model.ts';
import { networkModel, sigmoidHead } from './shared/network-model.ts';
import { refuseDivergence, strongEdges, THRESHOLD_OPTION, warnOfScale, withOpenDirections } from './shared/outcome.ts';
import { PenalisedModel } from './shared/penalised-model.ts';

/** The barrier's radius s at each stage. It and the presets `paper` and `authors` are as published. */
const SHRINKING = [1, 0.9, 0.8, 0.7, 0.6];
const PATH = { stages: 4, decay: 0.1, radii: SHRINKING, rate: 3e-4, maxRows: Number.POSITIVE_INFINITY };
const PAPER = {
  linear: { ...PATH, firstWeight: 1, lambda: 0.05, steps: 20_000, lastSteps: 70_000 },
  logistic: { ...PATH, firstWeight: 10, lambda: 0.01, steps: 10_000, lastSteps: 50_000 },
  mlp: { ...PATH, firstWeight: 0.1, lambda: 0.02, radii: [1], rate: 2e-4, steps: 70_000, lastSteps: 80_000 },
};
const AUTHORS_LINEAR = { ...PATH, stages: 5, firstWeight: 1, lambda: 0.03, steps: 30_000, lastSteps: 60_000 };
const PRESETS = {
  paper: PAPER,
  authors: { linear: AUTHORS_LINEAR, logistic: AUTHORS_LINEAR, mlp: { ...PAPER.mlp, steps: 50_000 } },
  // A step that reads the rows is slow, so those models take fewer and longer ones.
  standard: {
    linear: AUTHORS_LINEAR,
    logistic: { ...PAPER.logistic, rate: 3e-3, steps: 3000, lastSteps: 5000, maxRows: 20_000 },
    mlp: { ...PAPER.mlp, rate: 1e-3, steps: 10_000, lastSteps: 16_000, maxRows: 2000 },
  },
};
/** That of the authors' code. */
const NETWORK_WEIGHT_DECAY = 0.005;

export const dagma = defineSearcher({
  name: 'dagma',
  summary: 'Gradient descent on a loss, with a log-determinant barrier against cycles.',
  assumptions: 'Linear or smooth effects with equal noise variances; or binary columns with logistic effects.',
  citation: 'Bello, Aragam and Ravikumar 2022',
  columnTypes: NUMERIC_TYPES,
  unitsMatter: true,
  options: {
    model: {
      type: 'choice',
      default: null,
      choices: ['linear', 'logistic', 'mlp'],
      summary: 'How a variable depends on its causes. By default logistic if every column is binary, otherwise linear.',
    },
    preset: {
      type: 'choice',
      default: 'standard',
      choices: ['standard', 'paper', 'authors'],
      summary: "Where unset options come from: ours, the paper's, or those of the authors' code.",
    },
    lambda: { type: 'number', default: null, min: 0, summary: 'The weight of the lasso penalty.' },
    threshold: THRESHOLD_OPTION,
    stages: {
      type: 'integer',
      default: null,
      min: 1,
      max: MOST_STAGES,
      summary: 'Each stage weighs the loss ten times less.',
    },
    steps: { type: 'integer', default: null, min: 1, summary: 'The most steps in any stage.' },
    rate: { type: 'number', default: null, min: 1e-9, max: 1, summary: "Adam's step size." },
    hidden: { type: 'integer', default: 10, min: 1, max: 1000, summary: 'Hidden units for each variable, with mlp.' },
    maxRows: { type: 'integer', default: null, min: 10, summary: 'The logistic and mlp models sample this many rows.' },
  },

  run: (data, options, context) =>
    withWorkspace(async (workspace) => {
      const kind = options.model ?? (data.types.every((type) => type === 'binary') ? 'logistic' : 'linear');
      const preset = PRESETS[options.preset][kind];
      const schedule = {
        ...preset,
        stages: options.stages ?? preset.stages,
        steps: options.steps ?? preset.steps,
        lastSteps: options.steps ?? preset.lastSteps,
      };
      const hasIntercepts = kind === 'logistic' && options.preset === 'standard';
      const sample = (): Dataset => subsample(data, options.maxRows ?? preset.maxRows, context.random);
      const model = {
        linear: () => steppingLinearModel(momentsOf(data).covariance, workspace),
        logistic: () =>
          logisticModel(
            patternsOf(sample()),
            termsUpTo(range(data.names.length), 1).slice(hasIntercepts ? 0 : 1),
            workspace,
          ),
        mlp: () => pooledLikelihoodModel(sample(), options.hidden, context, workspace),
      }[kind]();
      refuseDivergence(model.loss());
      if (kind !== 'logistic') warnOfScale('dagma', data, context);

      const penalty = { lambda: options.lambda ?? preset.lambda, decay: kind === 'mlp' ? NETWORK_WEIGHT_DECAY : 0 };
      const problem = new PenalisedModel(model, penalty, data.knowledge, workspace);
      if (kind === 'linear' && options.preset === 'authors') {
        // Their code leaves self-loops to the barrier, which changes the path.
        const isPermitted = permittedBy(data.knowledge);
        problem.restrictTo((from, to) => from === to || isPermitted(from, to));
      }
      const solver = adamStages(problem, options.rate ?? preset.rate, workspace);
      await runCentralPath(model.parameters, schedule, solver, context);

      const edges = strongEdges(model.wiring.lengths(model.parameters), options.threshold);
      if (kind === 'linear') return { edges: withLinearFit(data, edges) };
      return { edges: hasIntercepts ? withOpenDirections(data, edges) : edges };
    }),
});

/** Networks with no edges yet, under the loss (d/2)·ln(pooled mean squared error) of the authors' code. */
export function pooledLikelihoodModel(data: Dataset, hidden: number, { random }: Context, workspace: Workspace): Model {
  const size = data.names.length;
  const squares = networkModel(data, { heads: [sigmoidHead(size, hidden)], loss: 'squares' }, random, workspace);
  squares.parameters.fill(0, 0, (size + 1) * size * hidden);
  return {
    ...squares,
    loss() {
      const half = squares.loss();
      combineInto(squares.gradient, 0, squares.parameters, size / (2 * half));
      return (size / 2) * Math.log(2 * half);
    },
  };
}
