/** The values that a measurement takes far more often than any others: a floor, a ceiling, or many zeros. */
import type { DesignVariable } from './design.ts';
import { responseOf } from './response.ts';

export interface Spikes {
  /** One or two, rising. */
  readonly values: readonly number[];
  /** For each, −1 if it is the least value, 1 if it is the greatest, and otherwise 0. */
  readonly sides: readonly number[];
  /** The variable as a category: 0 in an ordinary row, and otherwise the number of the spike. */
  readonly which: DesignVariable;
  /** The variable in its ordinary rows. */
  readonly rest: DesignVariable;
}

/** These only decide where the models for spikes are tried, so they are generous. The code lengths decide the rest. */
const LEAST_SHARE = 0.02;
const LEAST_ROWS = 5;
const LEAST_OTHER_ROWS = 20;
/** A spike has this many times the rows of the values next to it; half as many will do at either end. */
const PROMINENCE = 4;

export function spikesOf(variable: DesignVariable): Spikes | undefined {
  const { values, rows, response } = variable;
  if (!response || response.resolution === 0 || variable.isDiscrete) return undefined;
  const tally = new Map<number, number>();
  for (const row of rows) tally.set(values[row], (tally.get(values[row]) ?? 0) + 1);
  const runs = [...tally].sort(([a], [b]) => a - b);
  const found = runs
    .map(([value, count], k) => {
      const side = Number(k === runs.length - 1) - Number(k === 0);
      const beside = Math.max(runs[k - 1]?.[1] ?? 0, runs[k + 1]?.[1] ?? 0);
      return {
        value,
        count,
        side,
        needed: Math.max(LEAST_ROWS, LEAST_SHARE * rows.length, (PROMINENCE * beside) / (side ? 2 : 1)),
      };
    })
    .filter(({ count, needed }) => count >= needed)
    .sort((a, b) => b.count - a.count)
    .slice(0, 2)
    .sort((a, b) => a.value - b.value);
  const spikes = found.map(({ value }) => value);
  const cells = Uint8Array.from(values, (value) => spikes.indexOf(value) + 1);
  const others = rows.filter((row) => cells[row] === 0);
  if (found.length === 0 || others.length < LEAST_OTHER_ROWS) return undefined;
  const common = { ...variable, counts: undefined };
  return {
    values: spikes,
    sides: found.map(({ side }) => side),
    which: { ...common, cells, levels: found.length + 1, isDiscrete: true, response: undefined },
    rest: { ...common, rows: others, response: responseOf(response.values.filter((_, i) => cells[rows[i]] === 0)) },
  };
}
