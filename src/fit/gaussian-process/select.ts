/** Chooses the inputs that a Gaussian process looks at, and their length scales, with a process of low rank. */
import { range } from '#src/numeric/matrix.ts';
import { type FitContext, type Sample, sampleInputs } from '../predictor.ts';
import { designOf, type Hyperparameters } from './kernel.ts';
import { inducingPointsAt } from './low-rank.ts';
import { type InputTest, testPairs, testUnusedInputs } from './score-tests.ts';
import { initialHyperparameters, type Tuned, tune } from './tune.ts';

/** The inducing points used while inputs are chosen. It bounds the time, as `MOST_INPUTS` and the rounds do. */
const COARSE_RANK = 96;
/** This many inputs are simply all used, which finds interactions of any order. */
const FEW_INPUTS = 10;
const MOST_INPUTS = 48;
const MAX_ROUNDS = 12;
const ADDED_PER_ROUND = 4;
/**
 * The chance that a round adds a needless input. It is generous, since tuning then gives that input a long length
 * scale, at which it does little harm.
 */
const ENTRY_ALPHA = 0.2;
/** A round that gains fewer nats is undone: odds of 20 to 1. */
const WORTHWHILE_GAIN = 3;
/** In standard deviations. It is long, so that a new input does not spoil the fit so far. */
const NEW_LENGTH_SCALE = 3;

export interface Choice {
  /** Places among the sample's inputs, rising. The length scales follow them. */
  readonly used: readonly number[];
  readonly hyperparameters: Hyperparameters;
}

export type Selection = Choice & Tuned;

/** Hyperparameters for `used` that agree with `near` on the inputs that they share. */
export function startFrom(near: Choice | undefined, used: readonly number[]): Hyperparameters {
  if (!near?.used.length) return initialHyperparameters(used.length);
  const { lengthScales } = near.hyperparameters;
  return {
    ...near.hyperparameters,
    lengthScales: used.map((place) => lengthScales[near.used.indexOf(place)] ?? NEW_LENGTH_SCALE),
  };
}

export class InputSelector {
  private readonly sample: Sample;
  readonly inducingRows: readonly number[];
  private readonly context: FitContext;
  private readonly known = new Map<string, Selection>();

  /** The sample's rows must be in random order, since the first few serve as inducing points. */
  constructor(sample: Sample, context: FitContext) {
    this.sample = sample;
    this.inducingRows = range(Math.min(sample.target.values.length, COARSE_RANK));
    this.context = context;
  }

  /** The best process on some of the allowed inputs, starting from `near` if that is given. */
  async select(allowed: readonly number[], near?: Choice): Promise<Selection> {
    const start = near
      ? near.used.filter((place) => allowed.includes(place))
      : allowed.length <= FEW_INPUTS
        ? allowed
        : [];
    let best = await this.tuneOn(start, near);
    for (let round = 0; round < MAX_ROUNDS && best.used.length < MOST_INPUTS; round++) {
      const unused = allowed.filter((place) => !best.used.includes(place));
      const grown = await this.grow(best, unused, !near);
      if (!grown) break;
      best = grown;
    }
    return best;
  }

  private async grow(
    current: Selection,
    unused: readonly number[],
    withPairs: boolean,
  ): Promise<Selection | undefined> {
    if (unused.length === 0) return undefined;
    await this.context.checkpoint();
    const attempt = async (tests: readonly InputTest[]): Promise<Selection | undefined> => {
      const added = tests.flatMap(({ places }) => places.map((place) => unused[place]));
      if (added.length === 0) return undefined;
      const trial = await this.tuneOn([...current.used, ...added], current);
      return trial.evidence > current.evidence + WORTHWHILE_GAIN ? trial : undefined;
    };
    const { inputs } = sampleInputs(this.sample, unused);
    const design = designOf(sampleInputs(this.sample, current.used));
    const singles = testUnusedInputs(
      design,
      inducingPointsAt(design, this.inducingRows),
      current.hyperparameters,
      inputs,
    )
      .filter(({ pValue }) => pValue < ENTRY_ALPHA / unused.length)
      .sort((a, b) => a.pValue - b.pValue);
    const grown = await attempt(singles.slice(0, ADDED_PER_ROUND));
    if (grown || !withPairs) return grown;
    return attempt([testPairs(current.residuals, inputs)].filter(({ pValue }) => pValue < ENTRY_ALPHA));
  }

  /** The best process on exactly these inputs. */
  async tuneOn(places: readonly number[], near?: Choice): Promise<Selection> {
    const used = places.toSorted((a, b) => a - b);
    let selection = this.known.get(used.join());
    if (!selection) {
      const design = designOf(sampleInputs(this.sample, used));
      const inducingPoints = inducingPointsAt(design, this.inducingRows);
      selection = { used, ...(await tune(design, inducingPoints, startFrom(near, used), this.context)) };
      this.known.set(used.join(), selection);
    }
    return selection;
  }
}
