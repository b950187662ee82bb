/** A column as a typed variable. */
import { EspalierError } from '#src/errors.ts';
import { countDistinct, mean } from '#src/numeric/statistics.ts';
import { quote } from '#src/wording.ts';
import type { Column, ColumnType } from '../table.ts';

export interface Variable {
  readonly name: string;
  readonly type: ColumnType;
  /** Binary and categorical values are recoded as 0, …, levels − 1. */
  readonly values: Float64Array;
  readonly levels: number;
  /** What each of those codes stands for. */
  readonly labels?: readonly (string | number)[];
  /** How many of the user's units one unit of `values` is. */
  readonly unit: number;
  /** 1 where a cell is missing. Until the gaps are filled, `values` has the mean of the others there. */
  readonly filled?: Uint8Array;
}

/** Values that differ by less than this share of their size differ only by rounding. */
const ROUNDING = 1e-14;
const MOST_LEVELS = 1000;

/** Ignores missing cells. */
export function isConstant(values: Float64Array): boolean {
  const first = values.find((value) => !Number.isNaN(value)) ?? 0;
  return !values.some((value) => Math.abs(value - first) > ROUNDING * Math.abs(first));
}

function inferType({ values, labels }: Column): ColumnType {
  if (countDistinct(values, 3) === 2) return 'binary';
  if (labels) return 'categorical';
  return values.every(isCountValue) ? 'count' : 'continuous';
}

export function toVariable(column: Column): Variable {
  if (!hasGaps(column.values)) return fromObserved(column);
  const filled = gapsOf(column.values);
  const variable = fromObserved({ ...column, values: column.values.filter((_, row) => !filled[row]) });
  const values = new Float64Array(filled.length).fill(mean(variable.values));
  for (let row = 0, next = 0; row < filled.length; row++) if (!filled[row]) values[row] = variable.values[next++];
  return { ...variable, values, filled };
}

/** 1 where a cell is missing. */
export function gapsOf(values: Float64Array): Uint8Array {
  const gaps = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) gaps[row] = 1;
  return gaps;
}

export function hasGaps(values: Float64Array): boolean {
  for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) return true;
  return false;
}

function fromObserved(column: Column): Variable {
  const { name, values, labels } = column;
  const type = column.type ?? inferType(column);
  const refuse = (reason: string): never => {
    throw new EspalierError(
      'bad-option',
      `${quote(name)} cannot be ${type}: ${reason}. Give it another type, or exclude it.`,
    );
  };
  if (type === 'continuous' || type === 'count') {
    if (labels) refuse(`it holds text, such as ${quote(labels[values[0]])}`);
    if (type === 'count' && !values.every(isCountValue)) refuse('a count is a whole number from zero up');
    return { name, type, values, levels: 0, unit: 1 };
  }
  if (countDistinct(values, MOST_LEVELS + 1) > MOST_LEVELS) refuse(`it has more than ${MOST_LEVELS} different values`);
  const distinct = Float64Array.from(new Set(values)).sort();
  if (type === 'binary' && distinct.length !== 2) refuse(`it has ${distinct.length} different values`);
  const codes = new Map(Array.from(distinct, (value, code) => [value, code]));
  return {
    name,
    type: distinct.length === 2 ? 'binary' : type,
    values: values.map((value) => codes.get(value) ?? 0),
    levels: distinct.length,
    labels: Array.from(distinct, (value) => labels?.[value] ?? value),
    unit: distinct.length === 2 && !labels ? distinct[1] - distinct[0] : 1,
  };
}

export function isCountValue(value: number): boolean {
  return value >= 0 && Number.isInteger(value);
}
