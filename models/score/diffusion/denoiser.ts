/** A trained denoiser as plain data. */
import type { SavedNetwork } from '#src/nn/architecture.ts';
import type { NoiseLevel, Schedule } from './schedule.ts';

/** How a network's inputs and outputs are to be read. */
export interface Wiring {
  /** After the values, it takes a flag for each that is 1 where the value is hidden. */
  readonly readsMask: boolean;
  /** It gives the score's departure from a standard normal's: s = −(x + output). Otherwise it gives the noise e. */
  readonly isResidual: boolean;
}

/** What a network reads: these variables, then the noise level. It answers for the first `outputs` of them. */
export interface View {
  readonly variables: readonly number[];
  readonly outputs: number;
}

export interface Block extends View {
  readonly network: SavedNetwork;
}

/** One block answers for all the variables, or each has its own. Either way their outputs are in the table's order. */
export interface Denoiser extends Wiring {
  readonly schedule: Schedule;
  readonly blocks: readonly Block[];
}

export function inputWidth({ readsMask }: Wiring, variables: number): number {
  return (readsMask ? 2 : 1) * variables + 1;
}

/** The noise level as a network reads it: near the range of a standardised value. */
export function levelInput({ noise }: NoiseLevel): number {
  return 4 * noise - 1;
}

/** The score is −(skip·x + gain·output). */
export function outputScaling({ isResidual }: Wiring, { noise }: NoiseLevel): { skip: number; gain: number } {
  return isResidual ? { skip: 1, gain: 1 } : { skip: 0, gain: 1 / noise };
}
