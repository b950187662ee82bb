import { Random } from '#src/numeric/random.ts';
import { sum } from '#src/numeric/statistics.ts';
import { type FitContext, type Predictor, type Sample, sampleInputs, sampleRows } from './predictor.ts';

/** The rows of each fold. */
export type Folds = readonly (readonly number[])[];

export interface HeldOutScore {
  /** Summed over the rows. */
  readonly logDensity: number;
  /** The places of the inputs that the model looks at. Taking away any others would not change it. */
  readonly used: readonly number[];
}

/** Scores the target given the inputs at some places. `near`, the score of a larger set, is somewhere to start from. */
export type SubsetScorer = (allowed: readonly number[], near?: HeldOutScore) => Promise<HeldOutScore>;

export type ScorerFactory = (sample: Sample, folds: Folds, context: FitContext) => SubsetScorer;

/** A predictor that can share work between folds and between sets of inputs. */
export interface SharingPredictor extends Predictor {
  readonly scorer: ScorerFactory;
}

/** From each row's fold. Empty folds are left out. */
export function groupFolds(foldOfRow: ArrayLike<number>): Folds {
  const folds: number[][] = [];
  for (let row = 0; row < foldOfRow.length; row++) {
    folds[foldOfRow[row]] ??= [];
    folds[foldOfRow[row]].push(row);
  }
  return folds.filter(() => true);
}

/** Works with any predictor, by fitting it once for each fold. Every set gets the same random numbers, so that chance cancels in a comparison. */
export function refittingScorer(predictor: Predictor): ScorerFactory {
  return (sample, folds, { random, signal, checkpoint }) => {
    const seed = random.seed();
    return async (allowed) => {
      const chosen = sampleInputs(sample, allowed);
      let logDensity = 0;
      for (const [k, fold] of folds.entries()) {
        await checkpoint();
        const training = sampleRows(chosen, folds.filter((other) => other !== fold).flat());
        const context = { random: new Random(`${seed}/${k}`), signal, checkpoint };
        const fitted = await predictor.fit(training, context);
        logDensity += sum(await fitted.logDensity(sampleRows(chosen, fold)));
      }
      return { logDensity, used: allowed };
    };
  };
}
