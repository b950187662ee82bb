/** Fitted by `npm run fit:arrows`, which rewrites this file. docs/methods/arrows.md says on what. */
import type { Weights } from './evidence.ts';

export const WEIGHTS: Weights = {
  misfit: {
    prior: 3.7,
    onParents: -2.89,
    onOthers: -2.52,
    uneven: -2.88,
    ties: -2.91,
    heaping: -4.6,
    rows: 1.34,
  },
  cues: {
    witness: 0.0447,
    relatedness: 0.499,
    explained: 0.86,
    resolution: 2.69,
    tails: 0.896,
    balance: 1.81,
    steps: 0.698,
    labels: 1.05,
    lead: 0.404,
    lateness: 0.745,
  },
};
