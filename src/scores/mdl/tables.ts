/**
 * Codes a category with a table of counts for each setting of its parents: BDeu (Heckerman, Geiger and Chickering
 * 1995), which gives equivalent graphs the same length. Unlike `dirichletEvidence`, it counts in a flat array and
 * reuses the parents' settings for each further candidate, because a search scores some hundred thousand tables.
 */
import { logGamma } from '#src/numeric/distributions.ts';
import type { Coded, Design } from './design.ts';

/** The prior's weight, in rows. */
const PRIOR_ROWS = 4;

/** Returns the table's cost in nats, given the parents and, if there is one, a further parent. */
export function tableCoder(design: Design, variable: number, parents: readonly number[]): (further?: Coded) => number {
  const { rows, levels } = design.variables[variable];
  const settings = parents.reduce((product, parent) => product * design.variables[parent].levels, 1);
  const fits = (count: number): boolean => count === 1 || count <= rows.length / 2;
  if (!fits(settings)) return () => Number.POSITIVE_INFINITY;

  const places = placesOf(design, variable, parents);
  const stride = levels * settings;
  return (further) => {
    if (!fits(settings * (further?.levels ?? 1))) return Number.POSITIVE_INFINITY;
    const counts = new Int32Array(stride * (further?.levels ?? 1));
    if (further) countWith(counts, places, stride, further.cells, rows);
    else for (let i = 0; i < places.length; i++) counts[places[i]]++;
    return dirichletCost(counts, levels);
  };
}

/** Each coded row's nats under the table's own frequencies. */
export function tableByRow(design: Design, variable: number, parents: readonly number[]): Float64Array {
  const { levels } = design.variables[variable];
  const places = placesOf(design, variable, parents);
  const settings = places.map((place) => place / levels);
  const [inPlace, inSetting] = [places, settings].map((keys) => {
    const counts = new Map<number, number>();
    for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
    return keys.map((key) => counts.get(key) as number);
  });
  return Float64Array.from(inSetting, (count, i) => Math.log(count / inPlace[i]));
}

/** Each coded row's cell of the table. The variable's own level changes fastest. */
function placesOf(design: Design, variable: number, parents: readonly number[]): Int32Array {
  const { rows, cells, levels } = design.variables[variable];
  const places = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) places[i] = cells[rows[i]];
  let stride = levels;
  for (const parent of parents) {
    const { cells: parentCells, levels: parentLevels } = design.variables[parent];
    for (let i = 0; i < rows.length; i++) places[i] += stride * parentCells[rows[i]];
    stride *= parentLevels;
  }
  return places;
}

function countWith(counts: Int32Array, places: Int32Array, stride: number, cells: Uint8Array, rows: Int32Array): void {
  for (let i = 0; i < places.length; i++) counts[places[i] + stride * cells[rows[i]]]++;
}

function dirichletCost(counts: Int32Array, levels: number): number {
  const pseudoCount = PRIOR_ROWS / counts.length;
  const [cellPrior, settingPrior] = [logGamma(pseudoCount), logGamma(levels * pseudoCount)];
  let cost = 0;
  for (let start = 0; start < counts.length; start += levels) {
    let total = 0;
    for (let cell = start; cell < start + levels; cell++) {
      if (counts[cell] === 0) continue;
      total += counts[cell];
      cost -= logGamma(counts[cell] + pseudoCount) - cellPrior;
    }
    if (total > 0) cost += logGamma(total + levels * pseudoCount) - settingPrior;
  }
  return cost;
}
