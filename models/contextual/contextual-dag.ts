/**
 * Contextual DAGs (Thompson, Bonilla and Kohn 2024): x = W(z)ᵀx + noise, where a network maps the context z to weights
 * that are projected onto the DAGs, and then all together onto an ℓ₁ ball whose radius λ falls along a path.
 *
 * By default the first projection is greedy: the paper's takes hundreds of matrix inversions for each row of each step.
 * Training is on batches, each with its own projection onto the ball, so memory does not grow with the rows.
 * Small weights are then cut off: a λ tight enough to remove them removes true edges too, and doubles the mistakes.
 * For the same reason, pairs that help in no context are dropped before the path starts.
 */
import type { Context } from '#src/method/context.ts';
import type { SavedNetwork } from '#src/nn/architecture.ts';
import type { Matrix } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import { withWorkspace } from '#src/numeric/workspace.ts';
import { figure } from '#src/wording.ts';
import { type Assessment, assess, type PathPoint, residualLoss } from './assess.ts';
import { architectureOf, type Contexts, GraphNetwork, type GraphRules } from './graph-network.ts';
import { projectGradient, shrink, shrinkageFor } from './l1-ball.ts';
import { uselessCells } from './screen.ts';
import { type ContextualOptions, type Loss, removeMeans, train } from './training.ts';

export interface ContextualFit extends Assessment {
  readonly network: SavedNetwork;
}

/** These bound the time. The shrinkage κ is settled on `CALIBRATION_ROWS` training rows. */
const MOST_HELD_OUT_ROWS = 4000;
const CALIBRATION_ROWS = 1024;
/** The path ends when so many fits in a row are no better than the best. A rule of thumb. */
const WORSE_FITS = 4;

/** `values` has a centred row for each context, and is overwritten. */
export function fitContextualDag(
  values: Matrix,
  contexts: Contexts,
  rules: GraphRules,
  options: ContextualOptions,
  context: Context,
): Promise<{ fit: ContextualFit; path: PathPoint[] }> {
  return withWorkspace(async (workspace) => {
    const shuffled = context.random.permutation(values.rows);
    const held = Math.min(MOST_HELD_OUT_ROWS, Math.ceil(options.heldOut * values.rows));
    const split = { heldOut: shuffled.slice(0, held), training: shuffled.slice(held) };
    scaleTogether(values);
    if (options.means) await removeMeans(values, contexts.features, split, options, context);
    scaleTogether(values);

    const architecture = architectureOf(contexts.features.cols, options.hidden, rules.size);
    const capacity = Math.min(values.rows, Math.max(options.batch, CALIBRATION_ROWS));
    const graphs = new GraphNetwork(workspace, architecture, rules, capacity, context.random);
    const fitWithin = async (lambda: number, mayCycle = false): Promise<ContextualFit> => {
      await train(graphs.network, createLoss(graphs, values, contexts, lambda, mayCycle), split, options, context);
      return { ...assess(graphs, values, contexts, split, lambda, options), network: graphs.network.save() };
    };

    context.progress({ stage: 'training', done: 0, total: options.lambdas });
    await fitWithin(Number.POSITIVE_INFINITY, true);
    let latest = await fitWithin(Number.POSITIVE_INFINITY);
    if (options.screen) {
      graphs.silence(uselessCells(graphs, values, contexts, split.heldOut));
      latest = await fitWithin(Number.POSITIVE_INFINITY);
    }
    const path = [latest.point];
    let best = { fit: latest, step: 0 };
    for (let step = 1; step < options.lambdas && step <= best.step + WORSE_FITS && !context.outOfTime(); step++) {
      const note = `${latest.point.edges.toFixed(1)} edges`;
      context.progress({ stage: 'training', done: step, total: options.lambdas, note });
      latest = await fitWithin(path[0].lambda * (1 - step / (options.lambdas - 1)));
      path.push(latest.point);
      if (latest.cost <= best.fit.cost) best = { fit: latest, step };
    }
    warnIfOffTarget(best.fit.point.edges, options.edges, context);
    return { fit: best.fit, path };
  });
}

function warnIfOffTarget(found: number, wanted: number | null, context: Context): void {
  if (wanted === null || Math.abs(found - wanted) <= Math.max(1, wanted) / 4) return;
  context.warn(
    `The nearest fit has ${figure(found)} edges on average, not ${wanted}. Change edges, or set screen=false for more.`,
  );
}

/** Held-out rows are shrunk by the latest training batch's κ, never by one of their own. */
function createLoss(graphs: GraphNetwork, values: Matrix, contexts: Contexts, lambda: number, mayCycle: boolean): Loss {
  let shrinkage = 0;
  return (rows, isTraining) => {
    const weights = graphs.weightsAt(contexts, rows, mayCycle);
    const gradient = isTraining ? graphs.network.outputGradient.data : undefined;
    if (isTraining) shrinkage = shrinkageFor(weights, lambda * rows.length);
    shrink(weights, shrinkage);
    const loss = residualLoss(weights, values, rows, gradient);
    if (gradient && shrinkage > 0) projectGradient(gradient, weights);
    return loss;
  };
}

/** One factor for all the columns leaves the weights as they are, and keeps float32 and Adam in their range. */
function scaleTogether({ data }: Matrix): void {
  const spread = Math.sqrt(dot(data, data) / data.length);
  for (let cell = 0; cell < data.length; cell++) data[cell] /= spread;
}
