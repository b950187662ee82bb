/** Variables as centred numeric columns: a number is standardised, and a category becomes indicators. */
import { type Matrix, range, zeros } from '#src/numeric/matrix.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import type { Variable } from './predictor.ts';

/** Beyond this many, the rarest levels of a category are treated as one. */
export const MAX_LEVELS = 32;
/** The same for a target, each of whose levels needs a regression. */
export const MAX_CLASSES = 12;

/** Learnt from some rows, and applied to any. */
export interface Encoding {
  /** For each column, the place of the variable that it comes from. */
  readonly owners: readonly number[];
  encode(variables: readonly Variable[], rows: number): Matrix;
}

export function learnEncoding(training: readonly Variable[], maxLevels = MAX_LEVELS): Encoding {
  const columns = training.flatMap((variable, owner) => columnsOf(variable, maxLevels).map((map) => ({ owner, map })));
  return {
    owners: columns.map(({ owner }) => owner),
    encode(variables, rows) {
      const matrix = zeros(rows, columns.length);
      columns.forEach(({ owner, map }, j) => {
        const { values } = variables[owner];
        for (let i = 0; i < rows; i++) matrix.data[i * matrix.cols + j] = map(values[i]);
      });
      return matrix;
    },
  };
}

export function encodeTarget(target: Variable): Matrix {
  return learnEncoding([target], MAX_CLASSES).encode([target], target.values.length);
}

/** The levels that occur, commonest first. Ties go to the one seen first, so labels never decide. */
export function levelsByCount({ values, levels }: Variable): { level: number; count: number }[] {
  const counts = new Int32Array(levels);
  const seen: number[] = [];
  for (let i = 0; i < values.length; i++) if (counts[values[i]]++ === 0) seen.push(values[i]);
  return seen.map((level) => ({ level, count: counts[level] })).sort((a, b) => b.count - a.count);
}

/** For each level, its rank by count; the rarest, and those that do not occur, share the last rank. */
export function poolLevels(variable: Variable, limit = MAX_LEVELS): { ranks: number[]; size: number } {
  const kept = levelsByCount(variable).slice(0, limit);
  const ranks = range(variable.levels).fill(kept.length - 1);
  kept.forEach(({ level }, rank) => {
    ranks[level] = rank;
  });
  return { ranks, size: kept.length };
}

function columnsOf(variable: Variable, maxLevels: number): ((value: number) => number)[] {
  const { values, levels } = variable;
  if (levels <= 2) {
    const centre = mean(values);
    const spread = Math.sqrt(variance(values)) || 1;
    return [(value) => (value - centre) / spread];
  }
  return levelsByCount(variable)
    .slice(0, maxLevels)
    .map(({ level, count }) => {
      const share = count / values.length;
      return (value) => (value === level ? 1 : 0) - share;
    });
}
