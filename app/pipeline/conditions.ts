/** From two inputs to two checked datasets with the same variables, matched by name. */
import type { Conditions } from '#models/difference/conditions.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { diagonal } from '#src/numeric/matrix.ts';
import { type Checked, checkTable } from '#src/table/check/check.ts';
import { type Selection, selectColumns } from '#src/table/check/select.ts';
import { refuseDependentColumns } from '#src/table/check/set-aside.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { momentsOf } from '#src/table/moments.ts';
import type { Table } from '#src/table/table.ts';
import { listNames, quote } from '#src/wording.ts';
import { looksStandardised } from './load.ts';
import { tableFor } from './read.ts';
import type { DataInput, RunSettings } from './settings.ts';

type Warn = (message: string) => void;

const SIDES = ['A', 'B'];

/** `nodes` are the shared columns, constants included, in the first table's order. */
export async function loadConditions(
  inputs: readonly DataInput[],
  settings: RunSettings,
  warn: Warn,
): Promise<{ conditions: Conditions; nodes: readonly string[] }> {
  const tables: Table[] = [];
  for (const input of inputs) tables.push(await tableFor(input, settings));
  const selections = tables.map((table, side) => selectionFor(settings, table, tables[1 - side]));
  const usable = onBoth(warn, (side, note) =>
    selectColumns(tables[side], selections[side], note).map(({ name }) => name),
  );
  const columns = sharedNames(usable, warn);
  const checked = onBoth(warn, (side, note) => checkTable(tables[side], { ...selections[side], columns }, note));

  const names = checked[0].data.names.filter((name) => checked[1].data.names.includes(name));
  const stuck = checked.flatMap(({ data }) => data.names.filter((name) => !names.includes(name))).sort();
  if (names.length < 2) {
    throw new EspalierError(
      'bad-input',
      `Fewer than two columns vary in both tables. Constant in one: ${listNames(stuck)}.`,
    );
  }
  if (stuck.length > 0) {
    warn(`Left out ${listNames(stuck)}, constant in one table only. Their effects may show up as changes elsewhere.`);
  }
  refuseCategories(names, checked, tables);
  const [a, b] = alignVariables(names, checked);
  onBoth(warn, (side) => refuseDependentColumns([a, b][side]));
  if (looksStandardised(a) && looksStandardised(b)) {
    warn(
      'Each table looks standardised by itself, which spreads one change over many edges. Use the raw values, or the same factors for both.',
    );
  }
  return { conditions: [a, b], nodes: checked[0].nodes };
}

/** Runs a step on each table, and says which one a warning or an error is about. */
function onBoth<Result>(warn: Warn, step: (side: number, note: Warn) => Result): Result[] {
  return SIDES.map((label, side) => {
    try {
      return step(side, (message) => warn(`Table ${label}: ${message}`));
    } catch (error) {
      if (!(error instanceof EspalierError)) throw error;
      throw new EspalierError(error.code, `Table ${label}: ${error.message}`, { cause: error });
    }
  });
}

/** A column that only the other table has may be excluded or given a type. */
function selectionFor({ columns, exclude, types }: Selection, own: Table, other: Table): Selection {
  const has = (table: Table, name: string): boolean => table.columns.some((column) => column.name === name);
  const applies = (name: string): boolean => has(own, name) || !has(other, name);
  return {
    columns,
    exclude: exclude?.filter(applies),
    types: types && Object.fromEntries(Object.entries(types).filter(([name]) => applies(name))),
  };
}

function sharedNames([a, b]: readonly string[][], warn: Warn): string[] {
  const shared = a.filter((name) => b.includes(name));
  if (shared.length < 2) {
    throw new EspalierError(
      'bad-input',
      `The tables need at least two columns with the same names. A has ${listNames(a) || 'none'}; B has ${listNames(b) || 'none'}. Rename the columns to match.`,
    );
  }
  for (const [side, names] of [a, b].entries()) {
    const alone = names.filter((name) => !shared.includes(name)).sort();
    if (alone.length > 0) warn(`Left out ${listNames(alone)}, which only table ${SIDES[side]} has.`);
  }
  return shared;
}

/** A text column has a weight only if it has the same two labels in both tables. */
function refuseCategories(names: readonly string[], checked: readonly Checked[], tables: readonly Table[]): void {
  for (const name of names) {
    const isCategorical = checked.some(({ data }) => data.types[data.names.indexOf(name)] === 'categorical');
    const [a, b] = tables.map(({ columns }) => columns.find((column) => column.name === name)?.labels ?? []);
    if (!isCategorical && JSON.stringify(a) === JSON.stringify(b)) continue;
    const [inA, inB] = [a, b].map((labels) => listNames(labels, 3) || 'numbers');
    const reason = isCategorical
      ? 'is categorical, and diff compares linear weights'
      : `holds ${inA} in A, but ${inB} in B`;
    throw new EspalierError(
      'bad-input',
      `The column ${quote(name)} ${reason}. Recode it as numbers, or leave it out with ${setting('exclude')}.`,
    );
  }
}

/** In the user's units, and in an order that neither the names nor the order of the two tables decides. */
function alignVariables(names: readonly string[], checked: readonly Checked[]): Dataset[] {
  const sizes = checked.map(({ data }) => {
    const { means, covariance } = momentsOf(data);
    const variances = diagonal(covariance);
    return new Map(
      data.names.map((name, j) => [name, Math.abs(data.columns[j][0] - means[j]) / Math.sqrt(variances[j])]),
    );
  });
  const key = (name: string): number => (sizes[0].get(name) ?? 0) + (sizes[1].get(name) ?? 0);
  const sorted = names.toSorted((x, y) => key(x) - key(y));
  return checked.map(({ data, units }) => {
    const places = sorted.map((name) => data.names.indexOf(name));
    return {
      names: sorted,
      rows: data.rows,
      columns: places.map((j) => (units[j] === 1 ? data.columns[j] : data.columns[j].map((value) => value * units[j]))),
      types: places.map((j) => data.types[j]),
      levels: places.map((j) => data.levels[j]),
    };
  });
}
