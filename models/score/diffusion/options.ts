import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { ORDERING_OPTIONS } from '../ordering.ts';
import { NETWORKS, presetOf, type Recipe } from './recipes.ts';

export const DIFFAN_OPTIONS = {
  removal: {
    type: 'choice',
    default: 'trained-masks',
    choices: ['trained-masks', 'masking', 'deciduous', 'greedy'],
    summary: 'how a leaf is removed: hidden from a network trained for that, zeroed, by formula, or by training again',
  },
  network: {
    type: 'choice',
    default: 'local',
    choices: NETWORKS,
    summary: "a tiny network for each variable on its neighbours, one small network for all, or the paper's",
  },
  ...ORDERING_OPTIONS,
  steps: { type: 'integer', default: null, min: 1, summary: "the most steps of Adam; by default the network's own" },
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
    default: 10,
    min: 1,
    summary: 'the most other variables that each local network reads',
  },
  heldOut: {
    type: 'number',
    default: null,
    min: 0,
    max: 0.5,
    summary: "share of the rows kept for early stopping; by default 0.2 for the paper's network, and otherwise none",
  },
} as const satisfies OptionSpecs;

export type DiffanOptions = OptionsOf<typeof DIFFAN_OPTIONS>;

export function recipeOf(options: DiffanOptions, variables: number): Recipe {
  const { network } = options;
  const preset = presetOf(network, variables);
  return {
    ...preset,
    readsMask: options.removal === 'trained-masks',
    neighbours: network === 'local' ? options.neighbours : undefined,
    steps: options.steps ?? preset.steps,
    // Rows come in pairs with opposite noise.
    batch: 2 * Math.ceil((options.batch ?? preset.batch) / 2),
    heldOut: options.heldOut ?? preset.heldOut,
    rounds: options.rounds ?? preset.rounds,
    rate: options.rate ?? preset.rate,
  };
}
