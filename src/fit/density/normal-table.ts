/** The standard normal distribution by table, for loops over rows: good to about 1e-6 of each value, even in the tails. */
import { LOG_TWO_PI, normalTail } from '#src/numeric/distributions.ts';

const REACH = 12;
const PER_UNIT = 128;

let table: { tails: Float64Array; densities: Float64Array } | undefined;

export function normalDensity(z: number): number {
  return Math.exp(-(z * z + LOG_TWO_PI) / 2);
}

/** P(Z > z), by a Taylor step from the nearest entry. Zero beyond the table. */
export function quickNormalTail(z: number): number {
  const size = Math.abs(z);
  if (!(size < REACH)) return z < 0 ? 1 : 0;
  table ??= {
    tails: new Float64Array(REACH * PER_UNIT + 1).map((_, i) => normalTail(i / PER_UNIT)),
    densities: new Float64Array(REACH * PER_UNIT + 1).map((_, i) => normalDensity(i / PER_UNIT)),
  };
  const entry = (size * PER_UNIT + 0.5) | 0;
  const at = entry / PER_UNIT;
  const step = size - at;
  const tail = table.tails[entry] - table.densities[entry] * step * (1 - step * (at / 2 - (step * (at * at - 1)) / 6));
  return z < 0 ? 1 - tail : tail;
}

/** P(low < Z < high), taken from the nearer tail so that a small one is not rounded away. */
export function normalMass(low: number, high: number): number {
  return low > 0 ? quickNormalTail(low) - quickNormalTail(high) : quickNormalTail(-high) - quickNormalTail(-low);
}
