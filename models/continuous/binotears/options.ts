import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { THRESHOLD_OPTION } from '../shared/outcome.ts';

/** Up to here the exact solver takes well under a second. Each further variable triples that. */
export const USUAL_EXACT_VARIABLES = 16;

export const BINOTEARS_OPTIONS = {
  solver: {
    type: 'choice',
    default: null,
    choices: ['exact', 'search', 'dagma', 'mlp'],
    summary: `All orders, a local search, or a differentiable form. By default exact up to ${USUAL_EXACT_VARIABLES} variables, then search.`,
  },
  preset: {
    type: 'choice',
    default: 'standard',
    choices: ['standard', 'paper'],
    summary: "With dagma and mlp: our penalty and pruning, or the paper's.",
  },
  degree: {
    type: 'integer',
    default: null,
    min: 1,
    summary: 'With dagma, the most variables in a product. By default all up to 9 variables, then 2.',
  },
  lambda: { type: 'number', default: null, min: 0, summary: 'With dagma and mlp, the weight of the penalty on edges.' },
  delta: { type: 'number', default: null, min: 1e-6, summary: 'With dagma, the size at which the penalty levels off.' },
  threshold: { ...THRESHOLD_OPTION, summary: 'With dagma and mlp, edges with smaller coefficients are dropped.' },
  steps: { type: 'integer', default: null, min: 1, summary: 'With dagma and mlp, the most steps in any stage.' },
  maxRows: {
    type: 'integer',
    default: null,
    min: 10,
    summary: 'The solver samples this many rows. By default exact uses all, mlp 2000 and the others 20,000.',
  },
} as const satisfies OptionSpecs;

export type BinotearsOptions = OptionsOf<typeof BINOTEARS_OPTIONS>;
