/** From names and values as the user states them to a comparison by index, and back. */
import type { Comparison } from '#src/effects/estimator.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { levelsByCount, MAX_LEVELS } from '#src/fit/encoding.ts';
import { nameMatcher } from '#src/graph/names.ts';
import { range } from '#src/numeric/matrix.ts';
import { sortedDistinct } from '#src/numeric/statistics.ts';
import type { Checked } from '#src/table/check/check.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import type { Value } from './types.ts';

const CURVE_POINTS = 21;
/** The shares of the rows at the two default values. The wider pairs serve a column that is mostly one value. */
const DEFAULT_SHARES = [0.25, 0.05, 0];
const CURVE_SHARE = 0.05;

export function findVariable({ data, nodes, allNames }: Checked, stated: string, key: 'of' | 'on'): number {
  const name = nameMatcher(allNames)(stated);
  if (data.names.includes(name)) return data.names.indexOf(name);
  const reason = nodes.includes(name)
    ? 'which is constant, so the table shows nothing of its effects or its causes.'
    : allNames.includes(name)
      ? `which is not among the variables: ${listNames(nodes)}. Use that column, and put it in the graph if you give one.`
      : `which is not a column.${suggest(name, allNames)}`;
  throw new EspalierError('bad-option', `${setting(key)} names ${quote(name)}, ${reason}`);
}

/** The level of the outcome whose share is estimated, or undefined for a number. */
export function chooseLevel(checked: Checked, outcome: number, label: Value | undefined): number | undefined {
  const { levels, names } = checked.data;
  if (levels[outcome] > 0 && label !== undefined) return findLevel(checked, outcome, label, 'label');
  if (levels[outcome] > 0) return levels[outcome] === 2 ? 1 : commonestLevels(checked.data, outcome)[0];
  if (label === undefined) return undefined;
  throw new EspalierError(
    'bad-option',
    `${quote(names[outcome])} is a number, so it has no labels. Leave out ${setting('label')}.`,
  );
}

export function chooseValues(
  checked: Checked,
  cause: number,
  stated: { readonly from?: Value; readonly to?: Value },
  warn: (message: string) => void,
): Comparison['values'] {
  const values =
    checked.data.levels[cause] > 0 ? levelValues(checked, cause, stated) : numberValues(checked, cause, stated, warn);
  if (values[0] !== values[1]) return Float64Array.from(values);
  throw new EspalierError(
    'bad-option',
    `${setting('from')} and ${setting('to')} are both ${quote(String(statedValue(checked, cause, values[0])))}. Give two different values.`,
  );
}

export function statedValue({ labels }: Checked, variable: number, value: number): Value {
  return labels[variable]?.[value] ?? value;
}

export function observedValues(data: Dataset, variable: number): Float64Array {
  return Float64Array.from(observedRows(data, [variable]), (row) => data.columns[variable][row]);
}

export function commonestLevels(data: Dataset, variable: number): number[] {
  return levelsByCount({ values: observedValues(data, variable), levels: data.levels[variable] }).map(
    ({ level }) => level,
  );
}

function findLevel({ data, labels }: Checked, variable: number, value: Value, key: string): number {
  const known = labels[variable] ?? [];
  const texts = known.map(String);
  const asNumber = String(value).trim() === '' ? -1 : known.indexOf(Number(value));
  const level = Math.max(texts.indexOf(String(value)), asNumber);
  if (level >= 0) return level;
  throw new EspalierError(
    'bad-option',
    `${setting(key)} is ${quote(String(value))}, but ${quote(data.names[variable])} holds ${listNames(texts)}.${suggest(String(value), texts)}`,
  );
}

function levelValues(checked: Checked, cause: number, { from, to }: { from?: Value; to?: Value }): number[] {
  const levels = checked.data.levels[cause];
  const preferred = levels === 2 ? range(2) : commonestLevels(checked.data, cause);
  const [first, second] = (['from', 'to'] as const).map((key) => {
    const value = key === 'from' ? from : to;
    return value === undefined ? undefined : findLevel(checked, cause, value, key);
  });
  const start = first ?? preferred.find((level) => level !== second) ?? 0;
  const end = second ?? preferred.find((level) => level !== start) ?? 0;
  // The regression tells this many labels apart, counting all the rest as one.
  const shown = [...new Set([start, end, ...preferred])].slice(0, levels > MAX_LEVELS ? MAX_LEVELS - 1 : levels);
  return [start, end, ...shown.sort((a, b) => a - b)];
}

function numberValues(
  { data }: Checked,
  cause: number,
  stated: { from?: Value; to?: Value },
  warn: (message: string) => void,
) {
  const name = quote(data.names[cause]);
  const sorted = observedValues(data, cause).sort();
  const distinct = sortedDistinct(sorted);
  const isCoarse = distinct.length <= CURVE_POINTS;
  const ends = (share: number): number[] =>
    [share, 1 - share].map((each) => sorted[Math.round(each * (sorted.length - 1))]);
  const quartiles = DEFAULT_SHARES.map(ends).find(([low, high]) => low < high) ?? ends(0);
  const [least, most] = ends(0);
  const defaults = isCoarse ? quartiles : roundToGap(quartiles).map((value) => Math.min(most, Math.max(least, value)));

  const pair = (['from', 'to'] as const).map((key, k) => {
    const given = stated[key] ?? defaults[k];
    const value = typeof given === 'string' && given.trim() === '' ? Number.NaN : Number(given);
    if (!Number.isFinite(value)) {
      throw new EspalierError(
        'bad-option',
        `${setting(key)} is ${quote(String(given))}, but ${name} holds numbers. Give a number.`,
      );
    }
    if (value < least || value > most) {
      warn(
        `${name} runs from ${least} to ${most} in the data, so the effect at ${value} is an extrapolation along a straight line.`,
      );
    }
    return value;
  });
  const span = [...pair, ...quartiles, ...ends(CURVE_SHARE)];
  const [low, high] = [Math.min(...span), Math.max(...span)];
  const grid = isCoarse
    ? distinct.filter((value) => low <= value && value <= high)
    : roundSteps(low, high, data.types[cause] === 'count' ? 1 : 0).filter(
        (value) => Math.min(least, low) <= value && value <= Math.max(most, high),
      );
  return [...pair, ...sortedDistinct(Float64Array.from([...grid, ...pair]))];
}

/** About `CURVE_POINTS` multiples of a round step, from just below `low` to just above `high`. */
function roundSteps(low: number, high: number, leastStep: number): number[] {
  const rough = Math.max(leastStep, (high - low) / (1.5 * CURVE_POINTS));
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const first = Math.floor(low / step);
  return range(Math.ceil(high / step) - first + 1).map((k) => multipleOf(step, first + k));
}

/** To two digits of the gap between them, so that the sentence reads well. */
function roundToGap([low, high]: readonly number[]): number[] {
  const step = 10 ** (Math.floor(Math.log10(high - low)) - 1);
  return [low, high].map((value) => multipleOf(step, Math.round(value / step)));
}

/** Without the product's rounding error. */
function multipleOf(step: number, times: number): number {
  return Number((step * times).toPrecision(15));
}
