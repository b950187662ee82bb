/** A category given categories: a table of counts under a symmetric Dirichlet prior. */
import { EspalierError } from '#src/errors.ts';
import type { Predictor, Sample } from '../predictor.ts';
import { dirichletCost } from './dirichlet.ts';

/** Jeffreys' prior. */
const PSEUDO_COUNT = 0.5;

export const tabularPredictor: Predictor = {
  fit(training) {
    const { levels } = training.target;
    const table = countLevels(training);
    return {
      logDensity: (unseen) =>
        unseen.target.values.map((level, row) => {
          const counts = table.get(settingOf(unseen, row));
          if (!counts) return -Math.log(levels);
          return Math.log((counts[level] + PSEUDO_COUNT) / (counts[levels] + levels * PSEUDO_COUNT));
        }),
    };
  },
};

/** The log probability of the whole target column given the inputs, the table integrated out. */
export function dirichletEvidence(sample: Sample, pseudoCount = PSEUDO_COUNT): number {
  const { levels } = sample.target;
  const counts = [...countLevels(sample).values()].flatMap((line) => [...line.subarray(0, levels)]);
  return -dirichletCost(counts, levels, pseudoCount);
}

/** For each setting of the inputs that occurs, the count of each of the target's levels, then their total. */
function countLevels(sample: Sample): Map<number | string, Int32Array> {
  const { values, levels } = sample.target;
  if (levels === 0 || sample.inputs.some((input) => input.levels === 0)) {
    throw new EspalierError(
      'bad-input',
      'The tabular predictor takes only binary and categorical columns. Use the gp predictor for numbers.',
    );
  }
  const table = new Map<number | string, Int32Array>();
  for (let row = 0; row < values.length; row++) {
    const setting = settingOf(sample, row);
    let counts = table.get(setting);
    if (!counts) {
      counts = new Int32Array(levels + 1);
      table.set(setting, counts);
    }
    counts[values[row]]++;
    counts[levels]++;
  }
  return table;
}

/** A key for the inputs' values in a row: a number while that is exact, and text beyond. */
function settingOf({ inputs }: Sample, row: number): number | string {
  let key = 0;
  for (const { values, levels } of inputs) key = key * levels + values[row];
  return key <= Number.MAX_SAFE_INTEGER ? key : inputs.map(({ values }) => values[row]).join();
}
