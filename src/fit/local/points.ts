/** The design's terms at one setting of the parents: a row of the table, or any other values. */
import type { Design, DesignVariable } from './design.ts';

export interface Point {
  term(index: number): number;
  /** A parent's level, or its bin. */
  cell(parent: number): number;
}

export function pointInRow({ terms, variables }: Design, row: number): Point {
  return { term: (index) => terms[index][row], cell: (parent) => variables[parent].cells[row] };
}

/**
 * The design keeps only each term's values, so at a new value a term is interpolated between the two nearest rows.
 * Beyond the values seen, a linear term goes on and a curve stays level.
 */
export function pointAt(design: Design, parents: readonly number[], values: ArrayLike<number>): Point {
  const terms = new Map([[0, 1]]);
  const cells = new Map<number, number>();
  for (const [place, parent] of parents.entries()) {
    const variable = design.variables[parent];
    const rows = rowsByValue(variable);
    const { below, above, share } = bracket(rows.length, (rank) => variable.values[rows[rank]], values[place]);
    const within = Math.min(1, Math.max(0, share));
    const between = (term: number, weight: number): void => {
      terms.set(term, (1 - weight) * design.terms[term][rows[below]] + weight * design.terms[term][rows[above]]);
    };
    for (const term of variable.linear) between(term, variable.response ? share : within);
    for (const term of variable.curved) between(term, within);
    cells.set(parent, variable.cells[rows[share < 0.5 ? below : above]]);
  }
  for (const { term, left, right, centre, spread } of design.interactions.flatMap(({ products }) => products))
    if (terms.has(left) && terms.has(right))
      terms.set(term, ((terms.get(left) ?? 0) * (terms.get(right) ?? 0) - centre) / spread);
  return { term: (index) => terms.get(index) ?? 0, cell: (parent) => cells.get(parent) ?? 0 };
}

/** `weights` may go on beyond the terms. */
export function weightedSum(point: Point, terms: readonly number[], weights: ArrayLike<number>): number {
  let total = 0;
  for (let t = 0; t < terms.length; t++) total += weights[t] * point.term(terms[t]);
  return total;
}

/** The two neighbours of `value` among `count` rising keys, and how far it is from the first to the second. */
export function bracket(count: number, keyAt: (rank: number) => number, value: number) {
  let [below, above] = [0, count - 1];
  while (above - below > 1) {
    const middle = (below + above) >> 1;
    if (keyAt(middle) < value) below = middle;
    else above = middle;
  }
  const width = keyAt(above) - keyAt(below);
  return { below, above, share: width > 0 ? (value - keyAt(below)) / width : 0 };
}

const sortedRows = new WeakMap<DesignVariable, number[]>();

/** One row for each of the variable's different values, in rising order. */
export function rowsByValue(variable: DesignVariable): number[] {
  let rows = sortedRows.get(variable);
  if (!rows) {
    const { values } = variable;
    rows = [...new Map(Array.from(values, (value, row) => [value, row])).values()].sort(
      (a, b) => values[a] - values[b],
    );
    sortedRows.set(variable, rows);
  }
  return rows;
}
