/** What the prequential pruner and searcher share: their options, and the rows and model that every code uses. */
import { EspalierError, setting } from '#src/errors.ts';
import { NETWORK_OPTIONS, type Preset, presetOf } from '#src/fit/neural/presets.ts';
import { guardOwnPredictor } from '#src/fit/own-predictor.ts';
import type { Predictor } from '#src/fit/predictor.ts';
import type { Context } from '#src/method/context.ts';
import type { OptionSpecs, OptionsOf } from '#src/method/options.ts';
import { type Dataset, distinctRows, subsample } from '#src/table/dataset.ts';
import { COLUMN_TYPES } from '#src/table/table.ts';
import { count, listNames } from '#src/wording.ts';

/** With fewer rows, the first networks would have nothing to learn from. */
const FEWEST_ROWS = 20;
/** Rough times of one code on one order of the rows, which only decide whether threads are started. */
const SECONDS = { tabular: 1e-4, small: 0.2, large: 100 };

export const PREQUENTIAL = {
  name: 'prequential',
  citation: 'Bornschein, Chiappa, Malek and Ke 2021',
  columnTypes: COLUMN_TYPES,
  unitsMatter: false,
  interventions: true,
  wide: true,
} as const;

export const CODE_OPTIONS = {
  predictor: {
    type: 'plugin',
    default: 'auto',
    choices: ['auto', 'neural', 'tabular', 'mdl'],
    summary: 'The model of a variable given its parents; auto is tabular if every column is a category',
  },
  ...NETWORK_OPTIONS,
  splits: { type: 'integer', default: 6, min: 1, max: 100, summary: 'How many times a network is trained afresh' },
  shuffles: {
    type: 'integer',
    default: null,
    min: 1,
    max: 100,
    summary: 'Code lengths are averaged over this many orders of the rows. By default 1, or 4 up to five columns',
  },
  maxRows: {
    type: 'integer',
    default: 5000,
    min: FEWEST_ROWS,
    summary: 'A larger table is sampled down to this many rows, unless the predictor is tabular',
  },
} as const satisfies OptionSpecs;

/** Plain data, unless the predictor is the user's. */
export interface Problem {
  readonly data: Dataset;
  readonly model: 'tabular' | 'mdl' | Preset | Predictor;
  /** Whether each block is coded by a Bayesian mixture of that model and additive splines. */
  readonly mixesSplines: boolean;
  readonly splits: number;
  readonly shuffles: number;
  readonly seed: string;
  /**
   * The nats that a parent must save. Naming it takes ln(variables), or the best of many unrelated candidates would be
   * kept.
   */
  readonly price: number;
  /** For `context.map`: the time that one code takes, and whether it must stay on this thread. */
  readonly seconds: number;
  readonly local: boolean;
  /** For the summary. */
  readonly description: string;
}

export function poseProblem(whole: Dataset, options: OptionsOf<typeof CODE_OPTIONS>, context: Context): Problem {
  const { predictor, splits, maxRows } = options;
  const size = whole.names.length;
  const numbers = whole.names.filter((_, j) => whole.levels[j] === 0);
  const common = { splits, seed: context.random.seed(), price: Math.log(size), local: typeof predictor === 'object' };
  if (predictor === 'tabular' || (predictor === 'auto' && numbers.length === 0)) {
    if (numbers.length > 0) {
      throw new EspalierError(
        'bad-option',
        `The tabular predictor takes only binary and categorical columns, not ${listNames(numbers)}. Use ${setting('options', { predictor: 'neural' })}.`,
      );
    }
    const seconds = (SECONDS.tabular * whole.rows) / 5000;
    return {
      ...common,
      data: whole,
      model: 'tabular',
      mixesSplines: false,
      shuffles: 1,
      seconds,
      description: 'tables of counts',
    };
  }

  // A network would learn a resample's copies of a row by heart.
  const distinct = distinctRows(whole);
  if (whole.rows < FEWEST_ROWS) {
    throw new EspalierError(
      'bad-input',
      `Too few rows: prequential needs at least ${FEWEST_ROWS} to train on, and the table has ${whole.rows}. Use a linear method.`,
    );
  }
  const isSmall = options.network === 'small' || predictor === 'mdl';
  const shuffles = options.shuffles ?? (isSmall && size <= 5 ? 4 : 1);
  const sample = distinct.rows > maxRows ? `, on ${count(maxRows, 'row')} drawn at random (maxRows sets how many)` : '';
  const data = subsample(distinct, maxRows, context.random);
  // A needless column that is shaped like the effect, such as a sibling, speeds up learning and so saves a few nats.
  const trainingMargin = Math.log(data.rows);
  return {
    ...common,
    data,
    model:
      typeof predictor === 'object'
        ? guardOwnPredictor(predictor)
        : predictor === 'mdl'
          ? predictor
          : presetOf(options),
    price: common.price + trainingMargin,
    mixesSplines: isSmall && !common.local,
    shuffles,
    seconds: shuffles * (isSmall ? SECONDS.small : SECONDS.large),
    description:
      (common.local ? 'your predictor' : predictor === 'mdl' ? "the default method's models" : 'neural networks') +
      sample,
  };
}
