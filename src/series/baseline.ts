/** Takes out of each series its baseline: its unit's mean, and the trend and seasons. */
import { levelsByCount } from '#src/fit/encoding.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { dot, mean, standardise } from '#src/numeric/statistics.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { centreByUnit, extendBasis, projectOut, TimeRegression } from './time-regression.ts';
import { type Timeline, unitCount, windowsOf } from './timeline.ts';
import { findTimePattern, type TimePattern } from './trend-and-season.ts';

export interface Adjusted extends TimePattern {
  /** The same variables, with the baseline subtracted from each number that has one. */
  readonly data: Dataset;
  /** Nothing can be subtracted from a category, so its baseline is offered to it as a parent. */
  readonly baselines: ReadonlyMap<number, Float64Array>;
  /** The variables that their unit, the time and their own past fix exactly. */
  readonly determined: readonly number[];
}

/** Enough for a series to wander and to swing of its own accord. Not tuned. */
const OWN_LAGS = 5;

export async function removeBaselines(
  data: Dataset,
  line: Timeline,
  { season, detrend = true }: { readonly season?: number; readonly detrend?: boolean },
  context: Context,
): Promise<Adjusted> {
  const numbers = data.columns.map((values, j) => asNumber(values, data.levels[j]));
  const units = unitCount(line);
  // Short units or many gaps leave few long windows, and a fit to too few would look exact.
  const isAffordable = (lags: number): boolean => windowsOf(line, lags).length >= Math.max(0.7 * data.rows, 4 * lags);
  const regression = new TimeRegression(
    numbers.map(standardise),
    line,
    range(OWN_LAGS + 1).findLast(isAffordable) ?? 0,
  );
  const determined = range(numbers.length).filter((j) => regression.isDetermined(j));
  const span = line.steps.reduce((most, step) => Math.max(most, step), 1);
  const pattern = detrend ? await findTimePattern(regression, span, season, context) : { trend: 0, periods: [] };
  if (units === 1 && regression.functions.length === 0) return { ...pattern, data, baselines: new Map(), determined };

  const basis = extendBasis([], regression.functions, line);
  const baselines = new Map<number, Float64Array>();
  const types = [...data.types];
  const columns = numbers.map((values, j) => {
    const rest = projectOut(centreByUnit(values.slice(), line.units), basis);
    const centre = mean(values);
    const centred = values.map((value) => value - centre);
    if (regression.isDetermined(j) && !determined.includes(j)) determined.push(j);
    // A count or a category keeps its own kind of model unless its baseline passes AIC.
    const gain = (data.rows / 2) * Math.log(dot(centred, centred) / dot(rest, rest));
    if (data.types[j] !== 'continuous' && gain <= basis.length + units - 1) return data.columns[j];
    if (data.levels[j] === 0) {
      types[j] = 'continuous';
      return rest.map((value) => value + centre);
    }
    baselines.set(
      j,
      values.map((value, i) => value - rest[i]),
    );
    return data.columns[j];
  });
  return { ...pattern, data: { ...data, columns, types, moments: undefined }, baselines, determined };
}

/** A category stands in as whether it has its commonest level. */
function asNumber(values: Float64Array, levels: number): Float64Array {
  if (levels <= 2) return values;
  const [{ level }] = levelsByCount({ values, levels });
  return values.map((value) => Number(value === level));
}
