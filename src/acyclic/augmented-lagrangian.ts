/** The outer loop of NOTEARS and its heirs: minimise score + α·h + ρ·h²/2, raising α and ρ until h vanishes. */

import { asPart, type Steps } from '#src/method/steps.ts';
import { combineInto } from '#src/numeric/vectors.ts';
import type { Acyclicity } from './acyclicity.ts';

export interface Multipliers {
  /** α */
  readonly linear: number;
  /** ρ */
  readonly quadratic: number;
}

export interface LagrangianSchedule {
  readonly rounds: number;
  readonly firstQuadratic: number;
  /** Multiplies ρ after a round that did not cut h to a quarter. */
  readonly growth: number;
  /** An h below this counts as acyclic. */
  readonly tolerance: number;
}

/** Improves the parameters in place and returns h there. */
export type RoundSolver = (multipliers: Multipliers) => Steps<number>;

const ENOUGH_PROGRESS = 0.25;
/** Beyond this the score is lost in the rounding of the penalty. */
const LARGEST_QUADRATIC = 1e16;

/** α·h + ρ·h²/2 */
export function lagrangianTerm(acyclicity: Acyclicity, { linear, quadratic }: Multipliers): Acyclicity {
  return (strengths, derivatives) => {
    const cyclicity = acyclicity(strengths, derivatives);
    combineInto(derivatives.data, 0, strengths.data, linear + quadratic * cyclicity);
    return (linear + (quadratic * cyclicity) / 2) * cyclicity;
  };
}

/** Returns whether h fell below the tolerance. */
export function* raiseMultipliers(schedule: LagrangianSchedule, solve: RoundSolver): Steps<boolean> {
  let [linear, quadratic, previous] = [0, schedule.firstQuadratic, Number.POSITIVE_INFINITY];
  for (let round = 0; round < schedule.rounds; round++) {
    const cyclicity = yield* asPart(solve({ linear, quadratic }), round, schedule.rounds);
    if (cyclicity < schedule.tolerance) return true;
    if (!Number.isFinite(cyclicity)) return false;
    linear += quadratic * cyclicity;
    if (cyclicity >= ENOUGH_PROGRESS * previous) quadratic = Math.min(LARGEST_QUADRATIC, quadratic * schedule.growth);
    previous = cyclicity;
  }
  return false;
}
