/** Fitted by `npm run fit:arrows`, which rewrites this file. docs/methods/arrows.md says on what. */
import type { Weights } from './evidence.ts';

export const WEIGHTS: Weights = {
  misfit: { prior: 4.66, onParents: -3.35, onOthers: -2.8, uneven: -2.83, ties: -2.62, heaping: -5.77, rows: 1.72 },
  cues: { witness: 0.3, relatedness: 0.45, explained: 1.5, resolution: 3, tails: 1.1, lead: 0.9 },
};
