/** The fitted distribution of any model that gives each possible value a probability. */
import { range } from '#src/numeric/matrix.ts';
import { sum } from '#src/numeric/statistics.ts';
import type { FittedDistribution, LocalProblem } from './model.ts';
import { type Point, pointAt, pointInRow, rowsByValue } from './points.ts';
import { densityOffset } from './prices.ts';
import { dither } from './response.ts';

/** What a value gets that the model rules out, or has never seen. */
const LEAST_PROBABILITY = 1e-12;

/**
 * `support` is the possible values, in rising order, and `chancesAt` gives numbers in proportion to their probabilities.
 * Given a place `upTo`, it may put all the later values in one entry.
 * A row's quantile is spread over its value's share of the distribution (Dunn and Smyth 1996).
 */
export function discreteDistribution(
  problem: LocalProblem,
  support: readonly number[],
  chancesAt: (point: Point, upTo?: number) => ArrayLike<number>,
): FittedDistribution {
  const { design, target, parents } = problem;
  const { rows } = target;
  const places = new Map(support.map((value, place) => [value, place]));
  const locate = (chances: ArrayLike<number>, value: number) => {
    const place = places.get(value) ?? support.length;
    let below = 0;
    for (let k = 0; k < place; k++) below += chances[k];
    const total = sum(chances);
    return { below: below / total, probability: Math.max((chances[place] ?? 0) / total, LEAST_PROBABILITY) };
  };
  const inRow = (row: number) =>
    locate(chancesAt(pointInRow(design, row), places.get(target.values[row])), target.values[row]);
  const offset = densityOffset(problem);
  return {
    rowCosts: () => new Float64Array(rows.length).map((_, i) => offset - Math.log(inRow(rows[i]).probability)),
    rowQuantiles: () =>
      new Float64Array(rows.length).map((_, i) => {
        const { below, probability } = inRow(rows[i]);
        return Math.min(1, below + dither(i + 1) * probability);
      }),
    given(parentValues) {
      const chances = chancesAt(pointAt(design, parents, parentValues));
      const total = sum(chances);
      return {
        centre: support.reduce((mean, value, place) => mean + (value * chances[place]) / total, 0),
        valueAt(quantile) {
          let place = 0;
          for (let left = quantile * total; place < support.length - 1 && left > chances[place]; )
            left -= chances[place++];
          return support[place];
        },
        logDensity: (value) =>
          Math.log(locate(chances, value).probability) - (target.response ? offset + Math.log(target.unit) : 0),
      };
    },
  };
}

/** The same, from the chances of the target's cells. Rare levels that share a cell share its chance equally. */
export function levelDistribution(
  problem: LocalProblem,
  chancesOfCells: (point: Point) => ArrayLike<number>,
): FittedDistribution {
  const { cells, values, levels } = problem.target;
  const rows = rowsByValue(problem.target);
  const sharers = range(levels).map((cell) => rows.filter((row) => cells[row] === cell).length);
  return discreteDistribution(
    problem,
    rows.map((row) => values[row]),
    (point) => {
      const chances = chancesOfCells(point);
      return rows.map((row) => chances[cells[row]] / sharers[cells[row]]);
    },
  );
}
