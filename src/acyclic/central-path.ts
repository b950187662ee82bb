/** DAGMA's outer loop: minimise μ·score + h for a falling μ, each time from the last solution. */
import type { Context } from '#src/method/context.ts';
import { asPart, runSteps, type Steps } from '#src/method/steps.ts';
import type { Workspace } from '#src/numeric/workspace.ts';
import { type Acyclicity, logDetAcyclicity, scaled } from './acyclicity.ts';

export interface Stage {
  /** μ, the weight of the score against h. */
  readonly weight: number;
  /** s, the bound on the spectral radius within which the log-determinant h is finite. */
  readonly radius: number;
  readonly steps: number;
  /** Multiplies a solver's step size. It is 1 until the stage has had to start again. */
  readonly rateFactor: number;
}

export interface Schedule {
  readonly stages: number;
  readonly firstWeight: number;
  readonly decay: number;
  /** One for each stage; the last serves for any further ones. */
  readonly radii: readonly number[];
  readonly steps: number;
  readonly lastSteps: number;
}

/** Improves the parameters in place. Returns false if they are, or end up, where h is infinite. */
export type StageSolver = (stage: Stage) => Steps<boolean>;

/** With more tenfold falls of μ, h's pull through Adam's jitter outweighs the score, and true edges wither. */
export const MOST_STAGES = 8;
const RADIUS_INCREASE = 0.1;
const ATTEMPTS = 12;

/** Gives each stage's h/μ, which is added to the score. */
export function stageBarriers(size: number, workspace: Workspace): (stage: Stage) => Acyclicity {
  const acyclicity = logDetAcyclicity(size, workspace);
  return ({ weight, radius }) =>
    scaled((strengths, derivatives) => acyclicity(strengths, derivatives, radius), 1 / weight);
}

/**
 * A stage that fails starts again with half the step and a larger radius; one that keeps failing is left out. Returns
 * whether none was.
 */
export function* followCentralPath(parameters: Float64Array, schedule: Schedule, solve: StageSolver): Steps<boolean> {
  const { stages, firstWeight, decay, radii } = schedule;
  const start = parameters.slice();
  let solved = 0;
  for (let index = 0; index < stages; index++) {
    start.set(parameters);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const stage = {
        weight: firstWeight * decay ** index,
        radius: radii[Math.min(index, radii.length - 1)] + attempt * RADIUS_INCREASE,
        steps: index === stages - 1 ? schedule.lastSteps : schedule.steps,
        rateFactor: 2 ** -attempt,
      };
      if (yield* asPart(solve(stage), index, stages)) {
        solved++;
        break;
      }
      parameters.set(start);
    }
  }
  return solved === stages;
}

/** The same, with progress and cancellation, and a warning if a stage was left out. */
export async function runCentralPath(
  parameters: Float64Array,
  schedule: Schedule,
  solve: StageSolver,
  context: Context,
): Promise<void> {
  if ((await runSteps(followCentralPath(parameters, schedule, solve), context, 'optimising')) !== false) return;
  context.warn(
    'A stage of the optimisation kept diverging and was left out, so the graph is unreliable. Look for extreme values, or lower the rate if you set it.',
  );
}
