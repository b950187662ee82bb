/** Finds the trend and the cycles that the series follow. Left in, they would act as a hidden cause of all of them. */
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { periodogram } from '#src/numeric/periodogram.ts';
import { argMin, dot, sum } from '#src/numeric/statistics.ts';
import type { TimeFunction, TimeRegression } from './time-regression.ts';

export interface TimePattern {
  /** The degree of the polynomial; 0 for no trend. */
  readonly trend: number;
  /** In steps. */
  readonly periods: readonly number[];
}

/** These bound the work, and were not tuned. Twelve harmonics give a day of hourly values any shape. */
const MOST_DEGREE = 8;
const MOST_PERIODS = 4;
const MOST_HARMONICS = 12;
const LONGEST_GRID = 2 ** 22;
/** A pattern that does not repeat this often is left to the trend. */
const FEWEST_CYCLES = 2;
/** A whole number of steps is taken as the period unless it loses more nats than this: odds of 20 to 1. */
const WHOLE_PERIOD_ALLOWANCE = 3;
const REFINEMENTS = 7;

/** Adds to the regression each function of time that pays for itself, and every harmonic of a stated `season`. */
export async function findTimePattern(
  regression: TimeRegression,
  span: number,
  season: number | undefined,
  context: Context,
): Promise<TimePattern> {
  const price = Math.log(regression.steps.length) / 2;
  /** A series that gains pays BIC's price for each weight, and pays to be named. */
  const profit = (functions: readonly TimeFunction[]): number => {
    const gains = regression.gains(functions);
    const cost = (functions.length + 1) * price + Math.log(gains.length);
    return sum(gains.map((gain) => Math.max(0, gain - cost)));
  };
  const degrees = (above: number, upTo: number): TimeFunction[] =>
    range(upTo - above).map((k) => (step) => Math.cos((above + k + 1) * Math.acos(Math.min(1, (2 * step) / span - 1))));

  let trend = 0;
  const periods = season ? [season] : [];
  if (season) regression.add(harmonicsOf(season).flatMap(wavesOf));
  for (let before = -1; before < regression.functions.length; ) {
    before = regression.functions.length;
    await context.checkpoint();
    const degree = trend + argMin(range(MOST_DEGREE - trend + 1).map((more) => -profit(degrees(trend, trend + more))));
    regression.add(degrees(trend, degree));
    trend = degree;

    const found = periods.length < MOST_PERIODS ? strongestPeriod(regression, span) : undefined;
    // A period that was searched for must also pay for being picked from all the others.
    if (found && profit(wavesOf(found)) > 2 * price) {
      regression.add(wavesOf(found));
      periods.push(found);
    }
    for (const period of periods.flatMap(harmonicsOf)) if (profit(wavesOf(period)) > 0) regression.add(wavesOf(period));
  }
  const isHarmonic = (period: number): boolean =>
    periods.some((longer) => longer > period && Math.abs(longer / period - Math.round(longer / period)) < 0.01);
  return { trend, periods: periods.filter((period) => !isHarmonic(period)).sort((a, b) => a - b) };
}

function wavesOf(period: number): TimeFunction[] {
  return [Math.cos, Math.sin].map((wave) => (step) => wave((2 * Math.PI * step) / period));
}

function harmonicsOf(period: number): number[] {
  return range(Math.min(MOST_HARMONICS, Math.floor(period / 2))).map((k) => period / (k + 1));
}

/** The peak of the residuals' periodograms, refined by the regression's own likelihood. */
function strongestPeriod(regression: TimeRegression, span: number): number | undefined {
  const size = 2 ** Math.ceil(Math.log2(2 * (span + 1)));
  const lowest = Math.ceil((FEWEST_CYCLES * size) / (span + 1));
  if (size > LONGEST_GRID || lowest > size / 2) return undefined;
  const pooled = new Float64Array(size / 2 + 1);
  for (const j of range(regression.size).filter((other) => !regression.isDetermined(other))) {
    const residuals = regression.residuals(j);
    const onGrid = new Float64Array(size);
    for (let i = 0; i < residuals.length; i++) onGrid[regression.steps[i]] += residuals[i];
    const square = dot(residuals, residuals);
    // Squares let one series' sharp peak stand out from the noise of many.
    for (const [k, power] of periodogram(onGrid).entries()) pooled[k] -= (power / square) ** 2;
  }

  const gainAt = (frequency: number): number => sum(regression.gains(wavesOf(1 / frequency)));
  let frequency = (lowest + argMin(pooled.subarray(lowest))) / size;
  let gain = gainAt(frequency);
  for (let round = 1; round <= REFINEMENTS; round++) {
    for (const other of [frequency - 2 ** -round / size, Math.min(0.5, frequency + 2 ** -round / size)]) {
      const otherGain = gainAt(other);
      if (otherGain > gain) [frequency, gain] = [other, otherGain];
    }
  }
  const whole = Math.round(1 / frequency);
  return gainAt(1 / whole) > gain - WHOLE_PERIOD_ALLOWANCE ? whole : 1 / frequency;
}
