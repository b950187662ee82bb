/**
 * A column computed from others as a product of simple powers, such as boxes × items per box, or weight / height².
 * It is exact but for rounding, which is taken to be Gaussian in the logarithm. A zero factor gives exactly zero.
 */
import { normalQuantile } from '#src/numeric/distributions.ts';
import { fromRows } from '#src/numeric/matrix.ts';
import { gram } from '#src/numeric/products.ts';
import { mean, sum, variance } from '#src/numeric/statistics.ts';
import { normalDensity, normalMass, quickNormalTail } from '../density/normal-table.ts';
import { selectTerms, weightsOf } from './forward-selection.ts';
import { termsFor } from './least-squares.ts';
import type { FittedDistribution, LocalModel, LocalProblem } from './model.ts';
import { LINEAR } from './model-classes.ts';
import { DEPARTURE_PRICE, edgesPrice, parameterPrice } from './prices.ts';
import { mixOf } from './regression.ts';
import { dither } from './response.ts';

/** The powers are read from this many rows, and need a quarter as many. */
const PROBE_ROWS = 100;
/** A fit of the logarithms that leaves more of their variance than this is no formula, and is left to the regressions. */
const MOST_UNEXPLAINED = 0.02;
/** Powers are halves, up to this size. */
const LARGEST_POWER = 4;
/** Relative. A little above the rounding of a number printed in full, so that no direction gains from that rounding. */
const LEAST_NOISE = 1e-9;
/** What a row gets that the formula rules out: 230 nats, so that a handful of them sinks it. */
const LEAST_CHANCE = 1e-100;

interface Formula {
  /** For each parent. */
  readonly powers: readonly number[];
  readonly factor: number;
  /** Of the logarithm. */
  readonly noise: number;
  readonly isExact: boolean;
}

export const formulaModel: LocalModel = {
  name: 'formula',
  isSpecialised: true,
  applies: ({ target, parents, allowed }) => target.response !== undefined && parents.length > 1 && allowed.curves,
  fit(problem) {
    const { design, target, parents } = problem;
    problem.spend(20_000 + 30 * PROBE_ROWS * parents.length);
    const powers = powersOf(problem);
    if (!powers) return [];
    const ratios = Array.from(
      target.rows,
      (row) => target.values[row] / productOf(powers, valuesIn(problem, row)),
    ).filter((ratio) => Number.isFinite(ratio) && ratio !== 0);
    const logs = ratios.map((ratio) => Math.log(Math.abs(ratio)));
    const factor = Math.sign(ratios[0]) * Math.exp(mean(logs));
    // Solving the formula for another of its columns scales this floor as it scales the noise, so it favours no direction.
    const floor = LEAST_NOISE * Math.hypot(1, ...powers);
    const { terms } = termsFor(design, parents, LINEAR);
    // The residuals of a rounded column hold its rounding, which its code allows for anyway. So less noise is tried too.
    return (target.response?.resolution ? [1, 0.1, 0.01] : [1]).map((share) => {
      const noise = Math.max(floor, share * Math.sqrt(variance(logs)));
      const distribution = () => formulaDistribution(problem, { powers, factor, noise, isExact: noise === floor });
      const price = parents.length * Math.log(4 * LARGEST_POWER + 1) + parameterPrice(logs.length) - Math.log(noise);
      problem.spend(200 * target.rows.length);
      const cost = sum(distribution().rowCosts()) + price + DEPARTURE_PRICE + edgesPrice(problem);
      return { model: 'formula', cost, terms, distribution };
    });
  },
};

function valuesIn({ design, parents }: LocalProblem, row: number): number[] {
  return parents.map((parent) => design.variables[parent].values[row]);
}

function productOf(powers: readonly number[], values: ArrayLike<number>): number {
  return powers.reduce((product, power, k) => product * values[k] ** power, 1);
}

/** By least squares on the logarithms of the sizes, rounded to halves. A category's power is zero. */
function powersOf(problem: LocalProblem): number[] | undefined {
  const { design, target, parents } = problem;
  const lines: number[][] = [];
  for (let i = 0; i < target.rows.length && lines.length < PROBE_ROWS; i++) {
    const row = target.rows[i];
    const factors = valuesIn(problem, row).map((value, k) => (design.variables[parents[k]].response ? value : 1));
    const line = [...factors, target.values[row]].map((value) => Math.log(Math.abs(value)));
    if (line.every(Number.isFinite)) lines.push([1, ...line]);
  }
  if (lines.length < PROBE_ROWS / 4) return undefined;
  const terms = parents.length + 1;
  const regression = {
    rows: lines.length,
    terms,
    fixed: terms,
    width: terms + 1,
    products: gram(fromRows(lines)).data,
  };
  const selection = selectTerms(regression, mixOf(undefined), Number.POSITIVE_INFINITY);
  if (!(selection.misfit < MOST_UNEXPLAINED * lines.length * variance(lines.map((line) => line[terms]))))
    return undefined;
  const weights = weightsOf(regression, selection, mixOf(undefined));
  const powers = parents.map((_, k) => Math.round(2 * (weights[selection.chosen.indexOf(k + 1)] ?? 0)) / 2);
  const isSimple = powers.every((power) => Math.abs(power) <= LARGEST_POWER);
  return isSimple && powers.filter((power) => power !== 0).length > 1 ? powers : undefined;
}

function formulaDistribution(problem: LocalProblem, { powers, factor, noise, isExact }: Formula): FittedDistribution {
  const { target } = problem;
  const step = (target.response?.resolution ?? 0) * target.unit;
  /** The standard score of a value, in the direction of rising values. */
  const scoreOf = (exact: number, value: number): number => {
    if (exact === 0) return Math.sign(value) * Number.POSITIVE_INFINITY || 0;
    return (Math.sign(exact) * Math.log(Math.max(0, value / exact))) / noise;
  };
  const logDensityOf = (exact: number, value: number): number => {
    const density =
      step > 0
        ? normalMass(scoreOf(exact, value - step / 2), scoreOf(exact, value + step / 2)) / step
        : normalDensity(scoreOf(exact, value)) / (noise * (Math.abs(value) || target.unit));
    return Math.log((Number.isFinite(exact) && density > 0 ? density : 0) + LEAST_CHANCE / target.unit);
  };
  const exactIn = (row: number): number => factor * productOf(powers, valuesIn(problem, row));
  return {
    rowCosts: () =>
      Float64Array.from(target.rows, (row) => -logDensityOf(exactIn(row), target.values[row]) - Math.log(target.unit)),
    rowQuantiles: () =>
      Float64Array.from(target.rows, (row, i) => {
        const [low, high] = [-0.5, 0.5].map((side) =>
          quickNormalTail(-scoreOf(exactIn(row), target.values[row] + side * step)),
        );
        // An exact formula puts all its probability on the one value.
        return isExact ? dither(i + 1) : low + dither(i + 1) * (high - low);
      }),
    given(parentValues) {
      const computed = factor * productOf(powers, parentValues);
      const exact = Number.isFinite(computed) ? computed : target.centre;
      return {
        centre: exact,
        valueAt: (quantile) => exact * Math.exp(Math.sign(exact) * noise * normalQuantile(quantile)),
        logDensity: (value) => logDensityOf(exact, value),
      };
    },
  };
}
