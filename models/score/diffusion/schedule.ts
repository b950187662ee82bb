/** The diffusion: at step t a row x is seen as signal_t·x + noise_t·e, with e standard normal. */
import { range } from '#src/numeric/matrix.ts';

export interface Schedule {
  readonly steps: number;
  /** β rises linearly between these. */
  readonly betaStart: number;
  readonly betaEnd: number;
}

export interface NoiseLevel {
  /** √ᾱ */
  readonly signal: number;
  /** √(1 − ᾱ) */
  readonly noise: number;
  /** The step as a share of all the steps. */
  readonly time: number;
}

export const SCHEDULE: Schedule = { steps: 100, betaStart: 1e-4, betaEnd: 0.02 };

export function noiseLevels({ steps, betaStart, betaEnd }: Schedule): NoiseLevel[] {
  let kept = 1;
  return range(steps).map((step) => {
    kept *= 1 - (betaStart + ((betaEnd - betaStart) * step) / (steps - 1));
    return { signal: Math.sqrt(kept), noise: Math.sqrt(1 - kept), time: step / steps };
  });
}
