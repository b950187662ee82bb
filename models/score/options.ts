/** The options of `diffan`, and what those that were left unset come to. */
import { EspalierError } from '#src/errors.ts';
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { NETWORKS } from './diffusion/recipes.ts';
import { LEAF_RULES, type LeafOptions } from './ordering.ts';

export const DIFFAN_OPTIONS = {
  preset: {
    type: 'choice',
    default: 'standard',
    choices: ['standard', 'paper'],
    summary: "where unset options come from: ours, or the paper's Algorithm 1 and network",
  },
  rule: {
    type: 'choice',
    default: null,
    choices: ['likelihood', ...LEAF_RULES],
    summary:
      "score whole orders by likelihood (the default), or remove leaves by the score's Jacobian; setting an option for leaves means variance",
  },
  orderRows: {
    type: 'integer',
    default: null,
    min: 10,
    max: 100_000,
    summary: 'the most rows that the order is read from; by default 2500 for likelihood, and about 1000 for leaves',
  },
  steps: {
    type: 'integer',
    default: null,
    min: 1,
    summary: "the most steps of training; by default the network's own",
  },
  batch: {
    type: 'integer',
    default: null,
    min: 2,
    max: 65_536,
    summary: "rows in a step; by default the network's own",
  },
  rate: {
    type: 'number',
    default: null,
    min: 1e-9,
    max: 1,
    summary: "the learning rate; by default the network's own",
  },
  rounds: {
    type: 'integer',
    default: null,
    min: 1,
    max: 100,
    summary: "with trained masks, each round after the first follows the order so far; by default the network's own",
  },
  neighbours: {
    type: 'integer',
    default: null,
    min: 1,
    summary: 'the most other variables that each network reads: 12 for likelihood (at most 30), and 10 for leaves',
  },
  removal: {
    type: 'choice',
    default: null,
    choices: ['trained-masks', 'masking', 'deciduous', 'residue', 'greedy'],
    summary:
      "for leaves: hidden from a network trained for that (the default), zeroed, by the corrected formula, by the paper's, or by training again",
  },
  network: {
    type: 'choice',
    default: null,
    choices: NETWORKS,
    summary: "for leaves: a tiny network for each variable (the default), one small network for all, or the paper's",
  },
  vote: {
    type: 'choice',
    default: null,
    choices: ['sum', 'majority'],
    summary: 'for leaves: the noise levels add up their costs (the default), or have a vote each',
  },
  draw: {
    type: 'choice',
    default: null,
    choices: ['once', 'each-leaf'],
    summary: 'for leaves: the rows are drawn once (the default), or again for each leaf',
  },
  heldOut: {
    type: 'number',
    default: null,
    min: 0,
    max: 0.5,
    summary: "for leaves: share of the rows kept for early stopping; 0.2 for the paper's network, and otherwise none",
  },
} as const satisfies OptionSpecs;

export type DiffanOptions = OptionsOf<typeof DIFFAN_OPTIONS>;

/** How leaves are found and removed, with nothing left unset. */
export interface LeafPlan extends LeafOptions {
  readonly removal: NonNullable<DiffanOptions['removal']>;
}

const STANDARD_LEAVES = {
  rule: 'variance',
  removal: 'trained-masks',
  vote: 'sum',
  draw: 'once',
  orderRows: 1000,
} as const satisfies LeafPlan;

/** Algorithm 1, with the vote of the paper's Appendix E.3 and the batch of the authors' code. */
const PAPER_LEAVES: LeafPlan = {
  rule: 'plain-variance',
  removal: 'residue',
  vote: 'majority',
  draw: 'each-leaf',
  orderRows: 1024,
};

/** A quarter of 10,000 rows. The search's time grows with this, and its errors were few on tables of that length. */
export const LIKELIHOOD_ROWS = 2500;

const ONLY_FOR_LEAVES = ['removal', 'network', 'vote', 'draw', 'heldOut'] as const;

/** Whether the options ask for whole orders to be scored, and not for leaves to be removed. */
export function usesLikelihood(options: Partial<DiffanOptions>): boolean {
  const forLeaves =
    options.preset === 'paper' ? 'preset' : ONLY_FOR_LEAVES.find((name) => (options[name] ?? null) !== null);
  if (options.rule !== 'likelihood') return !options.rule && !forLeaves;
  if (!forLeaves) return true;
  throw new EspalierError(
    'bad-option',
    `The option ${forLeaves} says how to remove leaves, and the rule likelihood removes none. Leave one of them out.`,
  );
}

export function leafPlanOf(
  { preset, rule, removal, vote, draw, orderRows }: Partial<DiffanOptions>,
  defaults: LeafPlan = preset === 'paper' ? PAPER_LEAVES : STANDARD_LEAVES,
): LeafPlan {
  return {
    removal: removal ?? defaults.removal,
    rule: LEAF_RULES.find((each) => each === rule) ?? defaults.rule,
    vote: vote ?? defaults.vote,
    orderRows: orderRows ?? defaults.orderRows,
    draw: draw ?? defaults.draw,
  };
}
