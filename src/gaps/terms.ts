/** A variable enters a regression by a straight line, by hinges too, or with others through a surface of bumps. */
import { type Matrix, range, submatrix, zeros } from '#src/numeric/matrix.ts';
import type { Coding } from './coding.ts';

/** Where each variable's terms are in a row of terms. Place 0 holds the constant 1. */
export interface Layout {
  readonly straight: readonly (readonly number[])[];
  readonly hinges: readonly (readonly number[])[];
  readonly width: number;
}

/** Bumps over the straight terms of some variables, centred on rows of the table. */
export interface Surface {
  /** Where the bumps are in a row of terms. */
  readonly places: readonly number[];
  /** Fills those places from the others. */
  write(terms: Float64Array, at: number): void;
}

/** Enough for a smooth function of two or three variables. Not tuned. */
export const BUMPS = 36;
/** Over more variables than this, so few bumps would describe nothing. */
const MOST_SURFACE_VARIABLES = 5;
/** In standard deviations, for each root of the number of variables, so that neighbouring bumps overlap. */
const BUMP_WIDTH = 0.75;

export function layoutOf(codings: readonly Coding[]): Layout {
  let width = 1;
  const take = (count: number): number[] => range(count).map(() => width++);
  const places = codings.map((coding) => [take(coding.straight), take(coding.width - coding.straight)]);
  return { straight: places.map(([straight]) => straight), hinges: places.map(([, hinges]) => hinges), width };
}

/** A row of terms for each of `rows`, with `spare` empty places at its end. */
export function termsOf(
  codings: readonly Coding[],
  columns: readonly Float64Array[],
  rows: ArrayLike<number>,
  spare = 0,
): Matrix {
  const layout = layoutOf(codings);
  const terms = zeros(rows.length, layout.width + spare);
  const { cols, data } = terms;
  for (let i = 0; i < rows.length; i++) data[i * cols] = 1;
  for (const [j, coding] of codings.entries()) {
    const [column, first] = [columns[j], layout.straight[j][0]];
    for (let i = 0; i < rows.length; i++) coding.writeTerms(column[rows[i]], data, i * cols + first);
  }
  return terms;
}

export function takesSurface(variables: readonly number[]): boolean {
  return variables.length > 1 && variables.length <= MOST_SURFACE_VARIABLES;
}

/** Writes the bumps over `variables` into every row of `terms`, from place `first` on. */
export function addSurface(terms: Matrix, layout: Layout, variables: readonly number[], first: number): Surface {
  const inputs = Int32Array.from(variables.flatMap((variable) => layout.straight[variable]));
  const centreRows = range(BUMPS).map((k) => Math.floor(((k + 0.5) * terms.rows) / BUMPS));
  const { data: centres } = submatrix(terms, centreRows, inputs);
  const decay = 1 / (8 * BUMP_WIDTH ** 2 * variables.length);
  const write = (row: Float64Array, at: number): void => writeBumps(row, at, first, inputs, centres, decay);
  for (let i = 0; i < terms.rows; i++) write(terms.data, i * terms.cols);
  return { places: range(BUMPS).map((k) => first + k), write };
}

/** The rational quadratic (1 + decay·distance²)⁻⁴, which is close to a Gaussian and much quicker. */
function writeBumps(
  row: Float64Array,
  at: number,
  first: number,
  inputs: Int32Array,
  centres: Float64Array,
  decay: number,
): void {
  const size = inputs.length;
  for (let k = 0; k < BUMPS; k++) {
    let distance = 0;
    for (let i = 0; i < size; i++) {
      const gap = row[at + inputs[i]] - centres[k * size + i];
      distance += gap * gap;
    }
    const root = 1 / (1 + decay * distance);
    row[at + first + k] = root * root * root * root;
  }
}
