/** Fitted by `npm run fit:arrows`, which rewrites this file. docs/methods/arrows.md says on what. */
import type { Weights } from './evidence.ts';

export const WEIGHTS: Weights = {
  misfit: { prior: -2, onParents: -0.7, onOthers: -1, tests: 3.5, ties: -14 },
  cues: { witness: 0.3, relatedness: 0.45, explained: 1.5, resolution: 3, tails: 1.1, lead: 0.9 },
};
