/** The hyperparameters with the highest marginal likelihood, by damped Newton steps on their logs. */
import { cholesky, solveInPlace } from '#src/numeric/cholesky.ts';
import { addToDiagonal, type Matrix, range, submatrix } from '#src/numeric/matrix.ts';
import { dot } from '#src/numeric/statistics.ts';
import { type Workspace, withWorkspace } from '#src/numeric/workspace.ts';
import type { FitContext } from '../predictor.ts';
import type { Derivatives } from './derivatives.ts';
import { exactDerivatives, solveExactly } from './exact.ts';
import type { Design, Hyperparameters } from './kernel.ts';
import { solveLowRank } from './low-rank.ts';
import { lowRankDerivatives } from './low-rank-derivatives.ts';

/** Wide bounds, which only keep the kernel matrix well conditioned. */
const LENGTH_SCALE_RANGE = [0.03, 100];
const SIGNAL_RANGE = [1e-3, 1e4];
const LINEAR_RANGE = [1e-4, 1e8];
const MAX_EVALUATIONS = 16;
/** Tuning stops when a Newton step promises fewer nats than this. Edges are decided by tens of nats. */
const WORTHWHILE_GAIN = 1;
/** A step that gains fewer nats than this is the last, which saves working out the derivatives again. */
const LAST_GAIN = 5;
/** Levenberg–Marquardt damping, and a cap on each step in a log hyperparameter. These are rules of thumb. */
const LEAST_DAMPING = 0.3;
const DAMPING_GROWTH = 4;
const LONGEST_STEP = 1.5;

export interface Tuned {
  readonly hyperparameters: Hyperparameters;
  /** The log marginal likelihood of the standardised target. */
  readonly evidence: number;
  /** For each of the design's targets. */
  readonly residuals: readonly Float64Array[];
}

/** A start at which two typical rows are similar, however many inputs there are. */
export function initialHyperparameters(inputs: number): Hyperparameters {
  return { lengthScales: range(inputs).fill(Math.sqrt(Math.max(1, inputs / 2))), signal: 1, linear: 0.3 };
}

export async function tune(
  design: Design,
  inducingPoints: Matrix | 'exact',
  start: Hyperparameters,
  context: Pick<FitContext, 'checkpoint'>,
): Promise<Tuned> {
  const bounds = [...start.lengthScales.map(() => LENGTH_SCALE_RANGE), SIGNAL_RANGE, LINEAR_RANGE].map((ends) =>
    ends.map(Math.log),
  );
  const evaluate = (point: readonly number[], toBeat: number) =>
    withWorkspace((workspace) => {
      const values = point.map(Math.exp);
      const [signal, linear] = values.splice(-2);
      const hyperparameters = { lengthScales: values, signal, linear };
      const solution = solve(design, inducingPoints, hyperparameters, workspace);
      const { evidence, fits } = solution;
      const derivatives = evidence > toBeat ? solution.derivatives() : undefined;
      return { point, derivatives, tuned: { hyperparameters, evidence, residuals: fits.map((fit) => fit.residuals) } };
    });

  let best = evaluate([...start.lengthScales, start.signal, start.linear].map(Math.log), Number.NEGATIVE_INFINITY);
  let damping = LEAST_DAMPING;
  for (let evaluation = 1; evaluation < MAX_EVALUATIONS && best.derivatives; evaluation++) {
    await context.checkpoint();
    const step = newtonStep(best.point, bounds, best.derivatives, damping);
    const promised = dot(step, best.derivatives.gradient) / 2;
    if (promised < WORTHWHILE_GAIN) break;
    const trial = evaluate(
      best.point.map((value, i) => Math.min(bounds[i][1], Math.max(bounds[i][0], value + step[i]))),
      best.tuned.evidence + LAST_GAIN,
    );
    if (trial.tuned.evidence > best.tuned.evidence) {
      best = trial;
      damping = Math.max(LEAST_DAMPING, damping / DAMPING_GROWTH);
    } else {
      // This much damping about halves the step that failed.
      damping += (2 * promised) / dot(step, step);
    }
  }
  return best.tuned;
}

function solve(
  design: Design,
  inducingPoints: Matrix | 'exact',
  hyperparameters: Hyperparameters,
  workspace: Workspace,
) {
  if (inducingPoints === 'exact') {
    const solution = solveExactly(design, hyperparameters, workspace);
    return { ...solution, derivatives: () => exactDerivatives(design, hyperparameters, solution, workspace) };
  }
  const solution = solveLowRank(design, inducingPoints, hyperparameters, workspace);
  return {
    ...solution,
    derivatives: () => lowRankDerivatives(design, inducingPoints, hyperparameters, solution, workspace),
  };
}

/** Moves only what is not pressed against a bound, and damps each coordinate that would move too far. */
function newtonStep(
  point: readonly number[],
  bounds: number[][],
  derivatives: Derivatives,
  damping: number,
): Float64Array {
  const { gradient, information } = derivatives;
  const free = range(point.length).filter((i) => (gradient[i] > 0 ? point[i] < bounds[i][1] : point[i] > bounds[i][0]));
  const curvature = addToDiagonal(submatrix(information, free), damping);
  free.forEach((i, place) => {
    const at = place * (free.length + 1);
    curvature.data[at] = Math.max(curvature.data[at], damping, Math.abs(gradient[i]) / LONGEST_STEP);
  });
  const moves = solveInPlace(
    cholesky(curvature),
    Float64Array.from(free, (i) => gradient[i]),
  );
  const shrink = Math.min(1, LONGEST_STEP / Math.max(...moves.map(Math.abs), 0));
  const step = new Float64Array(point.length);
  free.forEach((i, place) => {
    step[i] = moves[place] * shrink;
  });
  return step;
}
