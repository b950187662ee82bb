/** The input check for a table in which some columns are contexts and the rest are variables. */
import type { GraphRules } from '#models/contextual/graph-network.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { diagonal } from '#src/numeric/matrix.ts';
import { type Checked, checkTable } from '#src/table/check/check.ts';
import { MissingCells, refuseExtremeValues } from '#src/table/check/rows.ts';
import { findColumn, type Selection, selectColumns } from '#src/table/check/select.ts';
import { refuseDependentColumns } from '#src/table/check/set-aside.ts';
import { isConstant } from '#src/table/check/variables.ts';
import { momentsOf } from '#src/table/moments.ts';
import type { Column, Table } from '#src/table/table.ts';
import { count, listNames, quote } from '#src/wording.ts';
import { looksStandardised } from './load.ts';

type Warn = (message: string) => void;

const FEWEST_ROWS = 50;
/** In the paper, the method does no better than one fixed graph at 100 rows, and clearly better at 316. */
const RELIABLE_ROWS = 300;
const MOST_VARIABLES = { greedy: 100, sorted: 100, 'log-det': 30 };
/** Of the largest variance to the smallest. */
const MOST_UNEVEN = 1e4;

/** Two tables with the same rows, in none of which a cell is missing. */
export function splitContext(table: Table, settings: Selection & { readonly context: readonly string[] }, warn: Warn) {
  for (const warning of table.warnings) warn(warning);
  const contexts = [...new Set(settings.context)].sort().map((name) => {
    const column = findColumn(table, name);
    if (column.unusable) throw new EspalierError('bad-input', `${quote(name)} cannot be a context: ${column.unusable}`);
    return { ...column, type: settings.types?.[name] ?? column.type };
  });
  const variables = selectColumns(
    table,
    { ...settings, exclude: [...(settings.exclude ?? []), ...settings.context] },
    warn,
  );
  refuseExtremeValues(table, [...variables, ...contexts]);
  const missing = new MissingCells();
  const complete = missing.dropRows(
    [...variables.filter(({ values }) => !isConstant(values)), ...contexts],
    table.rows,
  );
  missing.report(warn);
  const rows = complete(contexts[0].values).length;
  const tableOf = (columns: Column[]): Table => ({
    columns: columns.map((column) => ({ ...column, values: complete(column.values) })),
    rows,
    warnings: [],
  });
  return { variables: tableOf(variables), contexts: tableOf(contexts) };
}

export function checkVariables(table: Table, projection: GraphRules['projection'], warn: Warn): Checked {
  const checked = checkTable(table, {}, warn);
  const { names, types, rows } = checked.data;
  const labelled = names.filter((_, j) => types[j] === 'categorical').sort();
  if (labelled.length > 0) {
    throw new EspalierError(
      'bad-input',
      `The variables of a contextual graph must be numbers, unlike ${listNames(labelled)}. Add them to ${setting('context')} or ${setting('exclude')}.`,
    );
  }
  if (rows < FEWEST_ROWS) {
    throw new EspalierError(
      'bad-input',
      `Too few rows: a contextual graph needs at least ${FEWEST_ROWS}, and the table has ${rows}. Use discover for one graph.`,
    );
  }
  if (names.length > MOST_VARIABLES[projection]) {
    throw new EspalierError(
      'too-large',
      `With the ${projection} projection a contextual graph may have ${MOST_VARIABLES[projection]} variables, not ${names.length}. Choose some with ${setting('columns')}.`,
    );
  }
  refuseDependentColumns(checked.data);
  if (rows < RELIABLE_ROWS) warn(`With ${count(rows, 'row')}, one graph from discover is likely to be as good.`);
  const variances = diagonal(momentsOf(checked.data).covariance).map((variance, j) => variance * checked.units[j] ** 2);
  if (Math.max(...variances) > MOST_UNEVEN * Math.min(...variances)) {
    warn('The columns have very different scales, so the largest decide the fit. Put them in comparable units.');
  }
  if (projection !== 'sorted' && looksStandardised(checked.data)) {
    warn(
      `The columns look standardised, and the directions of a contextual graph depend on their original units. Use the raw values, or give ${setting('order')}.`,
    );
  }
  return checked;
}
