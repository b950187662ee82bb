/** The options that the three certified methods share. */
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';

export const SEARCH_OPTIONS = {
  superstructure: {
    type: 'choice',
    default: null,
    choices: ['complete', 'inverse', 'glasso', 'nodewise'],
    summary:
      'The pairs that may be joined: all, or an estimate of the moral graph; by default, chosen by the size of the table',
  },
  screenAlpha: {
    type: 'number',
    default: null,
    min: 1e-100,
    max: 1,
    summary: 'The level of the tests of inverse; by default 0.01, or 1/p if that is less. Larger allows more pairs',
  },
  screenLambda: {
    type: 'number',
    default: null,
    min: 1e-4,
    summary: 'λ of glasso and nodewise, on correlations; √(ln p / n) by default. Smaller allows more pairs',
  },
  maxParents: { type: 'integer', default: null, min: 1, summary: 'The most parents that a variable may have' },
  solver: {
    type: 'choice',
    default: null,
    choices: ['subsets', 'tree', 'parent-sets', 'layered'],
    summary: 'All reach the same optimum; by default each part of the graph gets the quickest',
  },
  gap: { type: 'number', default: 0, min: 0, summary: 'Stop when the objective is within this of the lower bound' },
  effort: {
    type: 'number',
    default: null,
    min: 0,
    summary: 'The work allowed for closing the gap; 1, the default, is about half a minute. No cap under a time limit',
  },
} as const satisfies OptionSpecs;

export type SearchOptions = OptionsOf<typeof SEARCH_OPTIONS> & {
  /** `bags` keeps each family within one bag of a tree decomposition of the superstructure. */
  readonly families?: 'neighbours' | 'bags';
};
