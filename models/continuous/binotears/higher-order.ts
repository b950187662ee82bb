/** DAGMA-HO: logistic models with products of variables, on the central path, under a penalty that counts edges. */

import type { Acyclicity } from '#src/acyclic/acyclicity.ts';
import { followCentralPath, type StageSolver, stageBarriers } from '#src/acyclic/central-path.ts';
import { EspalierError } from '#src/errors.ts';
import type { Edge } from '#src/graph/dag.ts';
import type { Context } from '#src/method/context.ts';
import { asPart, runSteps, type Steps } from '#src/method/steps.ts';
import { range } from '#src/numeric/matrix.ts';
import { countSubsets } from '#src/numeric/subsets.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { LEAST_GAIN } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { count } from '#src/wording.ts';
import { logisticModel, patternsOf, termsUpTo } from '../shared/logistic-model.ts';
import type { Model } from '../shared/model.ts';
import { strongEdges } from '../shared/outcome.ts';
import { PenalisedModel } from '../shared/penalised-model.ts';
import type { BinotearsOptions } from './options.ts';
import type { TableScore } from './table-score.ts';

export interface QuasiMcp {
  readonly lambda: number;
  readonly delta: number;
  /** What of an edge's coefficients is penalised: the sum of their squares, or its root. */
  readonly of: 'squares' | 'length';
}

/**
 * `standard` differs from the paper in two ways. It penalises lengths, because near zero a penalty on squares is a ridge,
 * which does not favour sparse graphs. And its path is longer, because the paper's is acyclic before the penalty can act.
 */
const PRESETS = {
  standard: {
    lambda: 0.02,
    delta: 1,
    of: 'length',
    stages: 10,
    firstWeight: 100,
    decay: 0.3,
    radii: [5, 4.5, 4, 3.5, 3],
  },
  paper: {
    lambda: 0.05,
    delta: 0.2,
    of: 'squares',
    stages: 5,
    firstWeight: 1,
    decay: 0.1,
    radii: [1, 0.9, 0.8, 0.7, 0.6],
  },
} as const;
/** Bounds on time: the L-BFGS steps in a stage, and the rounds of ever smaller penalties. */
const STEPS = 200;
const ROUNDS = 4;
/** The paper's γ, by which λ and δ shrink each round. */
const SHRINK = 0.5;
/** Rounds off the corner that a length has at zero. */
const SMOOTHING = 0.02;
/** The paper uses every interaction up to this many variables. */
const FULL_DEGREE_VARIABLES = 9;
const MOST_TERMS = 5100;
const MOST_DESIGN_CELLS = 4e7;

/** Solves with ever smaller penalties, and keeps the last graph that `score` finds no worse than the one before. */
export function searchHigherOrder(
  data: Dataset,
  score: TableScore,
  options: BinotearsOptions,
  context: Context,
): Promise<Edge[]> {
  return withWorkspace(async (workspace) => {
    const size = data.names.length;
    const preset = PRESETS[options.preset];
    const steps = options.steps ?? STEPS;
    const model = interactionModel(data, options.degree ?? (size <= FULL_DEGREE_VARIABLES ? size - 1 : 2), workspace);
    const problem = new PenalisedModel(model, {}, data.knowledge, workspace);
    const barrierOf = stageBarriers(size, workspace);
    const current = (): Edge[] => strongEdges(model.wiring.lengths(model.parameters), options.threshold);
    let best: Edge[] | undefined;

    function* rounds(): Steps {
      for (let round = 0; round < ROUNDS; round++) {
        const lambda = (options.lambda ?? preset.lambda) * SHRINK ** round;
        const delta = (options.delta ?? preset.delta) * SHRINK ** round;
        const solve: StageSolver = function* (stage) {
          const term = withQuasiMcp(barrierOf(stage), { lambda, delta, of: preset.of });
          return Number.isFinite(yield* problem.minimise(term, { iterations: steps }));
        };
        yield* asPart(
          followCentralPath(model.parameters, { ...preset, steps, lastSteps: steps }, solve),
          round,
          ROUNDS,
        );
        const edges = current();
        if (best && score.graphCost(edges) > score.graphCost(best) + LEAST_GAIN) return;
        best = edges;
      }
    }
    await runSteps(rounds(), context, 'optimising');
    return best ?? current();
  });
}

/** Adds to `term` a penalty on each edge that starts with slope λ and levels off at λδ/2. */
export function withQuasiMcp(term: Acyclicity, { lambda, delta, of }: QuasiMcp): Acyclicity {
  return (strengths, derivatives) => {
    let value = term(strengths, derivatives);
    for (let cell = 0; cell < strengths.data.length; cell++) {
      const length = Math.sqrt(strengths.data[cell] + SMOOTHING * SMOOTHING);
      const size = Math.min(of === 'length' ? length - SMOOTHING : strengths.data[cell], delta);
      value += lambda * size * (1 - size / (2 * delta));
      derivatives.data[cell] += (lambda * (1 - size / delta)) / (of === 'length' ? 2 * length : 1);
    }
    return value;
  };
}

/** Every variable's log-odds, in products of up to `degree` variables. */
export function interactionModel(data: Dataset, degree: number, workspace: Workspace): Model {
  const size = data.names.length;
  const patterns = patternsOf(data);
  const terms = countSubsets(size, degree);
  if (terms <= MOST_TERMS && terms * patterns.shares.length <= MOST_DESIGN_CELLS) {
    return logisticModel(patterns, termsUpTo(range(size), degree), workspace);
  }
  throw new EspalierError(
    'too-large',
    `Products of up to ${degree} among ${size} variables, on ${count(data.rows, 'row')}, are too many to fit. Lower degree or maxRows, or use solver=search.`,
  );
}
