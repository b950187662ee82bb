/** Fitted by `npm run fit:arrows`, which rewrites this file. docs/methods/arrows.md says on what. */
import type { Weights } from './evidence.ts';

export const WEIGHTS: Weights = {
  misfit: {
    prior: 3.73,
    onParents: -2.58,
    onOthers: -2.42,
    uneven: -2.98,
    ties: -3.38,
    heaping: -6.67,
    rows: 1.36,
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
