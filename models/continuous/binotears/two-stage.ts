/** NOTEARS-MLP-REG: a network for each variable gives an order, and parents are then chosen within it. */

import { exponentialAcyclicity } from '#src/acyclic/acyclicity.ts';
import { lagrangianTerm, type RoundSolver, raiseMultipliers } from '#src/acyclic/augmented-lagrangian.ts';
import { EspalierError } from '#src/errors.ts';
import { type Edge, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import { repairOrder } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { runSteps } from '#src/method/steps.ts';
import { range } from '#src/numeric/matrix.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { permittedBy } from '../shared/model.ts';
import { networkModel, sigmoidHead } from '../shared/network-model.ts';
import { strongEdges } from '../shared/outcome.ts';
import { PenalisedModel } from '../shared/penalised-model.ts';
import { interactionModel } from './higher-order.ts';
import type { BinotearsOptions } from './options.ts';
import { parentsInOrder } from './order-search.ts';
import type { TableScore } from './table-score.ts';

/** As in NOTEARS-MLP. */
const HIDDEN_UNITS = 10;
/** NOTEARS-MLP's 0.01 is for squared errors. Cross-entropies vary less, and it leaves them no edge. */
const PENALTY = 0.003;
/** NOTEARS' schedule, cut short because only an order is wanted from it. */
const STEPS = 60;
const SCHEDULE = { rounds: 12, firstQuadratic: 1, growth: 10, tolerance: 1e-6 };
const MOST_VARIABLES = 100;
/** The paper's second stage drops the edges that weigh no more. */
const REGRESSION_THRESHOLD = 1;

export async function searchInTwoStages(
  data: Dataset,
  score: TableScore,
  options: BinotearsOptions,
  context: Context,
): Promise<Edge[]> {
  const size = data.names.length;
  if (size > MOST_VARIABLES) {
    throw new EspalierError(
      'too-large',
      `The solver mlp takes ${MOST_VARIABLES} variables, not ${size}. Use solver=search.`,
    );
  }
  const edges = await networkEdges(data, options, context);
  const order = repairOrder(data.knowledge, topologicalOrder(size, edges) ?? range(size));
  return options.preset === 'paper'
    ? regressInOrder(data, order, options.degree ?? 2, context)
    : parentsInOrder(score, data.knowledge, order, edges, context);
}

function networkEdges(data: Dataset, options: BinotearsOptions, context: Context): Promise<Edge[]> {
  return withWorkspace(async (workspace) => {
    const size = data.names.length;
    const heads = [sigmoidHead(size, HIDDEN_UNITS)];
    const model = networkModel(data, { heads, loss: 'cross-entropy' }, context.random, workspace);
    const problem = new PenalisedModel(
      model,
      { lambda: options.lambda ?? PENALTY, decay: PENALTY },
      data.knowledge,
      workspace,
    );
    const acyclicity = exponentialAcyclicity(size, workspace);
    const [strengths, derivatives] = [workspace.matrix(size, size), workspace.matrix(size, size)];
    const solve: RoundSolver = function* (multipliers) {
      yield* problem.minimise(lagrangianTerm(acyclicity, multipliers), {
        iterations: options.steps ?? STEPS,
        tolerance: 1e-7,
      });
      return acyclicity(model.wiring.strengths(model.parameters, strengths), derivatives);
    };
    await runSteps(raiseMultipliers(SCHEDULE, solve), context, 'training');
    return strongEdges(model.wiring.lengths(model.parameters), options.threshold);
  });
}

/** Without the small penalties, the many products would separate the rows and every weight would be huge. */
function regressInOrder(data: Dataset, order: readonly number[], degree: number, context: Context): Promise<Edge[]> {
  return withWorkspace(async (workspace) => {
    const model = interactionModel(data, degree, workspace);
    const problem = new PenalisedModel(
      model,
      { lambda: 1 / data.rows, decay: 1 / data.rows },
      data.knowledge,
      workspace,
    );
    const [places, isPermitted] = [positionsIn(order), permittedBy(data.knowledge)];
    problem.restrictTo((from, to) => places[from] < places[to] && isPermitted(from, to));
    await runSteps(problem.minimise(undefined, { iterations: 200 }), context, 'regressing');
    return strongEdges(model.wiring.lengths(model.parameters), REGRESSION_THRESHOLD);
  });
}
