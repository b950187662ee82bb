/** Fitted by `npm run fit:arrows`, which rewrites this file. docs/methods/arrows.md says on what. */
import type { Weights } from './evidence.ts';

export const WEIGHTS: Weights = {
  misfit: { prior: 0, onParents: -1, onOthers: -1, tests: 1, ties: -5 },
  cues: { witness: 0.1, relatedness: 0.3, explained: 2, resolution: 3, tails: 1, lead: 1 },
};
