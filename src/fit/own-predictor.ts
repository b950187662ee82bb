/** A user's predictor, wrapped so that its mistakes get errors that say what it must do. */
import { EspalierError, messageOf } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Predictor } from './predictor.ts';

export function guardOwnPredictor(own: object): Predictor {
  const predictor = own as Predictor;
  if (typeof predictor.fit !== 'function') {
    throw new EspalierError(
      'bad-option',
      'Your own predictor must be an object with a method fit(training, context), whose result has a method logDensity(unseen).',
    );
  }
  return {
    async fit(training, context) {
      const fitted = await blaming(() => predictor.fit(training, context));
      return {
        async logDensity(unseen) {
          const rows = unseen.target.values.length;
          const densities = await blaming(() => fitted.logDensity(unseen));
          if (densities?.length === rows && range(rows).every((i) => Number.isFinite(densities[i]))) return densities;
          throw new EspalierError(
            'bad-option',
            `The predictor's logDensity must return one finite number for each of the ${rows} rows that it is given.`,
          );
        },
      };
    },
  };
}

async function blaming<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof EspalierError) throw error;
    throw new EspalierError('failed', `The predictor failed: ${messageOf(error)}`, { cause: error });
  }
}
