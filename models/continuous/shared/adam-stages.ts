/**
 * Solves the stages of the central path by full-batch Adam, as DAGMA does.
 *
 * h's gradient is 2·W∘(sI − W∘W)⁻ᵀ, and the inverse changes far more slowly than W's small entries do. So it is reused
 * for as many steps as leave h nearly unchanged, which near the edge of the domain is one.
 */

import { type StageSolver, stageBarriers } from '#src/acyclic/central-path.ts';
import { Adam } from '#src/numeric/adam.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { penaliseGradient } from './elementwise.ts';
import type { PenalisedModel } from './penalised-model.ts';

/** These five are those of the authors' code. */
const MOMENTS = { beta1: 0.99, beta2: 0.999 };
const CHECK_EVERY = 1000;
const TOLERANCE = 1e-6;
const SMALLEST_RATE = 1e-16;
/** With a radius up to this, leaving the domain restarts the stage instead of halving its rate. */
const TIGHT_RADIUS = 0.9;
/** One inverse serves for at most this many steps, and while h changes by less than `DRIFT`. Rules of thumb. */
const LONGEST_REUSE = 16;
const DRIFT = 0.01;

export function adamStages(problem: PenalisedModel, fullRate: number, workspace: Workspace): StageSolver {
  const { model, penalties } = problem;
  const barrierOf = stageBarriers(model.wiring.size, workspace);
  const { parameters, gradient } = model;
  const adam = new Adam(workspace, parameters, MOMENTS);
  const inside = workspace.float64(parameters.length);

  return function* (stage) {
    const barrier = barrierOf(stage);
    let cyclicity = problem.smoothPenalty(barrier);
    if (!Number.isFinite(cyclicity)) return false;
    adam.reset();
    let [rate, reuse, previous] = [fullRate * stage.rateFactor, 1, Number.NaN];
    for (let step = 0; step < stage.steps; ) {
      inside.set(parameters);
      const pause = Math.min(stage.steps, step + reuse, step - (step % CHECK_EVERY) + CHECK_EVERY);
      for (const first = step; step < pause; step++) {
        if (step > first && model.nearbyGradient) model.nearbyGradient();
        else model.loss();
        penaliseGradient(gradient, parameters, penalties);
        adam.step(gradient, rate);
        yield step / stage.steps;
      }

      const measured = problem.smoothPenalty(barrier);
      if (!Number.isFinite(measured)) {
        if (reuse === 1 && (stage.radius <= TIGHT_RADIUS || rate < SMALLEST_RATE)) return false;
        if (reuse === 1) rate /= 2;
        parameters.set(inside);
        reuse = 1;
        continue;
      }
      const drift = stage.weight * Math.abs(measured - cyclicity);
      reuse = Math.max(1, Math.min(LONGEST_REUSE, reuse + 1, Math.floor((reuse * DRIFT) / drift)));
      cyclicity = measured;

      if (step % CHECK_EVERY !== 0) continue;
      const objective = model.loss() + problem.lassoPenalty() + cyclicity;
      if (Math.abs(previous - objective) <= TOLERANCE * Math.abs(previous)) break;
      previous = objective;
    }
    return true;
  };
}
