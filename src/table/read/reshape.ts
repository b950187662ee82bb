/** Turns a table whose variables are in its rows, or named in one of its columns, into one with a column for each. */
import { EspalierError, setting } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import { checkCells, checkColumns } from './limits.ts';
import type { ReadOptions } from './options.ts';

/** A number, some text, or NaN for an empty cell. */
export type RawCell = number | string;

/** Cells as they were written, before any column is known to hold numbers or labels. */
export interface RawTable {
  readonly names: readonly string[];
  readonly rows: number;
  cell(row: number, column: number): RawCell;
}

export function isReshaped({ transpose, pivot }: ReadOptions): boolean {
  return Boolean(transpose) || pivot !== undefined;
}

export function reshape(raw: RawTable, { transpose, pivot, exclude = [] }: ReadOptions): RawTable {
  const upright = transpose ? transposed(raw) : raw;
  return pivot === undefined ? upright : pivoted(upright, pivot, exclude);
}

/** The first column gives the names, unless it holds measurements. The header becomes a column, unless it was made up. */
function transposed({ names, rows, cell }: RawTable): RawTable {
  checkColumns(rows);
  const firsts = range(rows).map((row) => cell(row, 0));
  const isMadeUp = names.every((name, j) => name === `x${j + 1}`);
  const areCodes = !isMadeUp && firsts.every(Number.isInteger) && new Set(firsts).size === rows;
  const start = areCodes || firsts.some((first) => typeof first === 'string') ? 1 : 0;
  const variables = firsts.map((first, row) => (start === 0 || Number.isNaN(first) ? `x${row + 1}` : String(first)));
  if (isMadeUp)
    return { names: variables, rows: names.length - start, cell: (row, column) => cell(column, row + start) };
  const header = names.slice(start);
  const isIndex = new Set(header).size === header.length && !header.some((name) => /^-?\d*[.,]\d+$/.test(name));
  return {
    names: [isIndex || start === 0 ? '' : names[0], ...variables],
    rows: header.length,
    cell: (row, column) => (column === 0 ? header[row] : cell(column - 1, row + start)),
  };
}

/** Rows that agree in all the other columns become one. A column that only describes the variable, such as its unit, goes. */
function pivoted(raw: RawTable, pivot: string, exclude: readonly string[]): RawTable {
  const { names, rows, cell } = raw;
  const [nameColumn, valueColumn] = findPivot(names, pivot);
  const variables = [...new Set(range(rows).map((row) => cell(row, nameColumn)))].filter((name) => !Number.isNaN(name));
  const isIndex = (j: number): boolean =>
    names[j] === '' && new Set(range(rows).map((row) => cell(row, j))).size === rows;
  const keys = range(names.length).filter(
    (j) =>
      j !== nameColumn &&
      j !== valueColumn &&
      !exclude.includes(names[j]) &&
      !isIndex(j) &&
      !follows(raw, j, nameColumn),
  );
  checkColumns(variables.length);
  const places = new Map(variables.map((name, k) => [name, keys.length + k]));
  const wide = new Map<string, (RawCell | undefined)[]>();
  for (let row = 0; row < rows; row++) {
    const place = places.get(cell(row, nameColumn));
    if (place === undefined) continue;
    const key = keys.map((j) => cell(row, j));
    const joined = wide.get(JSON.stringify(key)) ?? [...key];
    if (joined[place] !== undefined) {
      const where = keys.map((j, k) => `${quote(names[j])} is ${JSON.stringify(key[k])}`).join(' and ');
      throw new EspalierError(
        'bad-input',
        `${quote(String(cell(row, nameColumn)))} has more than one value${where && ` where ${where}`}. Add a column that tells such rows apart, or keep one of them.`,
      );
    }
    joined[place] = cell(row, valueColumn);
    wide.set(JSON.stringify(key), joined);
  }
  checkCells(wide.size * variables.length);
  const cells = [...wide.values()];
  return {
    names: [...keys.map((j) => names[j]), ...variables.map(String)],
    rows: cells.length,
    cell: (row, column) => cells[row][column] ?? Number.NaN,
  };
}

function findPivot(names: readonly string[], pivot: string): [number, number] {
  const splits = [...pivot.matchAll(/=/g)].map(({ index }) => [pivot.slice(0, index), pivot.slice(index + 1)]);
  const found = splits.find((pair) => pair[0] !== pair[1] && pair.every((name) => names.includes(name)));
  if (found) return [names.indexOf(found[0]), names.indexOf(found[1])];
  const unknown = splits[0]?.find((name) => !names.includes(name));
  throw new EspalierError(
    'bad-option',
    `${setting('read.pivot')} takes the column of names and the column of values, as in variable=value.` +
      `${unknown === undefined ? '' : ` There is no column ${quote(unknown)}.${suggest(unknown, names)}`} The columns are ${listNames(names, 12)}.`,
  );
}

/** Whether each value of `leader` has one value of `column`. */
function follows({ rows, cell }: RawTable, column: number, leader: number): boolean {
  const seen = new Map<RawCell, RawCell>();
  for (let row = 0; row < rows; row++) {
    const [key, value] = [cell(row, leader), cell(row, column)];
    if (!Object.is(seen.get(key) ?? value, value)) return false;
    seen.set(key, value);
  }
  return true;
}
