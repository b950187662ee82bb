/** DrBO's options, and each score with the settings that suit it. */
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import type { Random } from '#src/numeric/random.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { gaussianProcessScore } from './gp-score.ts';
import { bgeScore, bicScore, mdlScore } from './local-scores.ts';
import { logisticScore } from './logistic-score.ts';
import type { Score } from './score.ts';

interface ScoreKind {
  make(data: Dataset, gpRows: number, random: Random): Score;
  readonly isLinear: boolean;
  readonly threshold: number;
  readonly batch: number;
  readonly evaluationsPerVariable: number;
}

/** The batch is the paper's. The evaluations give about its budget of 10,000 at 30 variables. */
const LINEAR = { isLinear: true, threshold: 0, batch: 64, evaluationsPerVariable: 400 };
/** Scoring outweighs training here, so the surrogates are consulted more often. */
const COSTLY = { isLinear: false, threshold: 0, batch: 16, evaluationsPerVariable: 150 };

export type ScoreName = 'bic-ev' | 'bic-nv' | 'bge' | 'gp' | 'gp-ev' | 'logistic' | 'mdl';

export const SCORES: Record<ScoreName, ScoreKind> = {
  // Only under equal variances do the columns share a unit, so that one threshold suits every weight.
  'bic-ev': { ...LINEAR, threshold: 0.3, make: (data) => bicScore(data, true) },
  'bic-nv': { ...LINEAR, make: (data) => bicScore(data, false) },
  bge: { ...LINEAR, make: bgeScore },
  gp: { ...COSTLY, make: (data, rows, random) => gaussianProcessScore(data, false, rows, random) },
  'gp-ev': { ...COSTLY, make: (data, rows, random) => gaussianProcessScore(data, true, rows, random) },
  logistic: { ...LINEAR, isLinear: false, make: logisticScore },
  mdl: { ...LINEAR, isLinear: false, make: (data, _, random) => mdlScore(data, random) },
};

export const DRBO_OPTIONS = {
  score: {
    type: 'choice',
    choices: Object.keys(SCORES) as ScoreName[],
    default: null,
    summary: 'What is optimised. By default logistic if every column is binary, and otherwise bic-ev',
  },
  evaluations: {
    type: 'integer',
    default: null,
    min: 1,
    max: 1_000_000,
    summary: 'Graphs to score. By default 400 for each column (150 with gp or gp-ev), and at most 30,000',
  },
  candidates: { type: 'integer', default: 10_000, min: 1, summary: 'Graphs that the surrogates rank in each round' },
  batch: {
    type: 'integer',
    default: null,
    min: 2,
    max: 512,
    summary: 'Graphs scored in each round. By default 64 (16 with gp or gp-ev)',
  },
  rank: { type: 'integer', default: 8, min: 1, max: 32, summary: "The length of each variable's embedding" },
  surrogate: { type: 'boolean', default: true, summary: 'If false, candidates are picked at random' },
  threshold: {
    type: 'number',
    default: null,
    min: 0,
    summary: 'A linear score drops smaller weights. By default 0.3 with bic-ev, and otherwise 0',
  },
  gpRows: {
    type: 'integer',
    default: 1000,
    min: 20,
    max: 5000,
    summary: 'The most rows that gp and gp-ev use; time grows with its cube',
  },
} as const satisfies OptionSpecs;

export type DrboOptions = OptionsOf<typeof DRBO_OPTIONS>;
