/** A trained denoiser as plain data. */
import type { SavedNetwork } from '#src/nn/architecture.ts';
import { type NoiseLevel, noiseLevels, type Schedule } from './schedule.ts';

/** How a network's inputs and outputs are to be read. */
export interface Wiring {
  /** After the values, it takes a flag for each that is 1 where the value is hidden. */
  readonly readsMask: boolean;
  /** It gives the score's departure from a standard normal's: s = −(x + output). Otherwise it gives the noise e. */
  readonly isResidual: boolean;
  /** As in the paper, it reads the step and not the noise level, and is asked about rows that were not shrunk by √ᾱ. */
  readonly followsPaper?: boolean;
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

/** The noise level as a network reads it. Ours get it stretched to about the range of a standardised value. */
export function levelInput({ followsPaper }: Wiring, { noise, time }: NoiseLevel): number {
  return followsPaper ? time : 4 * noise - 1;
}

/** The levels at which a denoiser is asked about a table's rows. */
export function queryLevels({ schedule, followsPaper }: Denoiser, steps: readonly number[]): NoiseLevel[] {
  const levels = noiseLevels(schedule);
  return steps.map((step) => (followsPaper ? { ...levels[step], signal: 1 } : levels[step]));
}

/** The score is −(skip·x + gain·output). */
export function outputScaling({ isResidual }: Wiring, { noise }: NoiseLevel): { skip: number; gain: number } {
  return isResidual ? { skip: 1, gain: 1 } : { skip: 0, gain: 1 / noise };
}
