import type { OptionSpecs } from '#src/method/options.ts';
import { PROJECTIONS } from './graph-network.ts';

export const CONTEXTUAL_OPTIONS = {
  edges: {
    type: 'number',
    default: null,
    min: 0,
    summary: 'The mean number of edges to aim for; by default, those that pay for themselves',
  },
  cutoff: { type: 'number', default: null, min: 0, summary: 'Smaller weights are no edges; by default chosen with λ' },
  projection: { type: 'choice', default: 'greedy', choices: PROJECTIONS, summary: 'How each matrix becomes a DAG' },
  minWeight: { type: 'number', default: 0.1, min: 0, summary: 'The projection drops smaller weights' },
  screen: { type: 'boolean', default: true, summary: 'Drop the pairs that help in no context, and fit again' },
  means: { type: 'boolean', default: true, summary: 'First remove how the means vary with the context' },
  hidden: { type: 'integer', default: 64, min: 1, max: 1024, summary: 'The units in each of two hidden layers' },
  lambdas: { type: 'integer', default: 20, min: 1, max: 1000, summary: 'The steps of the path from dense to empty' },
  heldOut: {
    type: 'number',
    default: 0.2,
    min: 0.05,
    max: 0.9,
    summary: 'The share of rows that stop training and choose λ',
  },
  batch: { type: 'integer', default: 256, min: 16, max: 4096, summary: 'The rows in a step' },
  rate: { type: 'number', default: 0.001, min: 1e-6, max: 0.1, summary: "Adam's rate" },
  epochs: { type: 'integer', default: 10_000, min: 1, summary: 'The most for each λ' },
  patience: { type: 'integer', default: 10, min: 1, summary: 'Epochs without a gain before the next λ' },
} as const satisfies OptionSpecs;
