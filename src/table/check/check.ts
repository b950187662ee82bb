/** The one input check: from a table as it was read to a dataset that every method can trust. */
import { EspalierError, setting } from '#src/errors.ts';
import { mean, variance } from '#src/numeric/statistics.ts';
import { count, listNames, quote } from '#src/wording.ts';
import type { Dataset } from '../dataset.ts';
import { sayFindings } from '../findings.ts';
import { momentsOf } from '../moments.ts';
import type { ColumnType, Table } from '../table.ts';
import { canonicalOrder } from './canonical-order.ts';
import { type Interventions, interventionMasks } from './interventions.ts';
import { offerToTranspose, refuseLongForm } from './orientation.ts';
import { findOutliers } from './outliers.ts';
import { type Gaps, keepUsableRows, refuseExtremeValues } from './rows.ts';
import { findColumn, type Needs, type Selection, selectColumns } from './select.ts';
import { isConstant, toVariable, type Variable } from './variables.ts';

export interface CheckSettings extends Selection {
  readonly interventions?: Interventions;
  /** `use`, the default, keeps the rows that have missing cells. `drop` takes whole rows only. */
  readonly gaps?: Gaps;
  /** The variables are in the rows. */
  readonly transpose?: boolean;
  /** The sample size behind a covariance or correlation matrix. */
  readonly rows?: number;
}

export interface Checked {
  /** The variables that vary, in canonical order. */
  readonly data: Dataset;
  /** For each of the dataset's variables, how many of the user's units one of its units is. */
  readonly units: readonly number[];
  /** For each binary or categorical one, what its codes stand for. */
  readonly labels: readonly Variable['labels'][];
  /** The graph's nodes, constants included, in the table's order. */
  readonly nodes: readonly string[];
  readonly nodeTypes: readonly ColumnType[];
  /** Every column of the table, used or not. */
  readonly allNames: readonly string[];
}

const FEWEST_ROWS = 10;
/** A covariance matrix and its working copies must fit in the kernels' memory. */
const MOST_VARIABLES = 10_000;

/** With `gaps: 'use'` the dataset is not fit for a method until `fillGaps` has drawn its missing cells. */
export function checkTable(table: Table, settings: CheckSettings & Needs, warn: (message: string) => void): Checked {
  for (const warning of table.warnings) warn(warning);
  const offer = offerToTranspose(table);
  refuseFewRows(table.rows, offer);
  if (offer) warn(offer);
  const { interventions } = settings;
  const conditions = interventions && findColumn(table, interventions.column);
  const exclude = [...(settings.exclude ?? []), ...(conditions ? [conditions.name] : [])];
  const selected = selectColumns(table, { ...settings, exclude }, warn);
  refuseLongForm(table, selected);
  refuseExtremeValues(table, selected);
  for (const warning of sayFindings(findOutliers(table, selected))) warn(warning);

  // A constant column's missing cells cost no rows, since it is not modelled.
  const varying = selected.filter((column) => !isConstant(column.values));
  const complete = keepUsableRows(varying, conditions, table.rows, settings.gaps ?? 'drop', warn);
  const variables = varying
    .map((column) => ({ ...column, values: complete(column.values) }))
    .filter((column) => !isConstant(column.values))
    .map(toVariable);

  const nodes = selected.map((column) => column.name);
  const allNames = [...table.columns, ...selected.filter(({ parts }) => parts)].map((column) => column.name);
  reportConstants(nodes, variables, warn);
  refuseFewRows(variables[0].values.length);
  const columns = variables.map((variable) => variable.values);
  const sorted = canonicalOrder(columns, columns.map(mean), columns.map(variance)).map((j) => variables[j]);
  const checked = assemble(sorted, nodes, allNames);
  const { names } = checked.data;
  const intervened =
    conditions &&
    interventionMasks({ ...conditions, values: complete(conditions.values) }, interventions.targets, names, allNames);
  refuseAlwaysSet(names, intervened);
  return { ...checked, data: { ...checked.data, intervened, moments: momentsOf(checked.data) } };
}

/** Warns of the nodes that are not variables, and refuses when too few, or too many, are. */
export function reportConstants(
  nodes: readonly string[],
  variables: readonly { name: string }[],
  warn: (message: string) => void,
): void {
  const names = new Set(variables.map((variable) => variable.name));
  const constants = nodes.filter((name) => !names.has(name)).sort();
  if (names.size < 2) {
    const usable = names.size === 0 ? 'none' : `only ${listNames([...names])}`;
    const constant = constants.length > 0 ? ` Constant: ${listNames(constants)}.` : '';
    throw new EspalierError(
      'bad-input',
      `A graph needs at least two columns that vary, and this table has ${usable}.${constant} ` +
        `Identifiers and free text do not count; check the delimiter, and any ${setting('columns')} or ${setting('exclude')}.`,
    );
  }
  if (names.size > MOST_VARIABLES) {
    throw new EspalierError(
      'too-large',
      `The table has ${count(names.size, 'variable')}, and the limit is ${count(MOST_VARIABLES, 'variable')}. Choose some with ${setting('columns')}.`,
    );
  }
  if (constants.length === 1) warn(`${quote(constants[0])} is constant, so it is a node without edges.`);
  if (constants.length > 1) warn(`${listNames(constants, 5)} are constant, so they are nodes without edges.`);
}

export function assemble(
  variables: readonly Variable[],
  nodes: readonly string[],
  allNames: readonly string[],
): Checked {
  const types = new Map(variables.map(({ name, type }) => [name, type]));
  return {
    data: {
      names: variables.map((variable) => variable.name),
      tableOrder: nodes,
      rows: variables[0].values.length,
      columns: variables.map((variable) => variable.values),
      types: variables.map((variable) => variable.type),
      levels: variables.map((variable) => variable.levels),
      ...(variables.some(({ filled }) => filled) && { filled: variables.map(({ filled }) => filled) }),
    },
    units: variables.map((variable) => variable.unit),
    labels: variables.map((variable) => variable.labels),
    nodes,
    nodeTypes: nodes.map((name) => types.get(name) ?? 'continuous'),
    allNames,
  };
}

export function refuseFewRows(rows: number, remedy?: string): void {
  if (rows >= FEWEST_ROWS) return;
  throw new EspalierError(
    'bad-input',
    `Too few rows: the table has ${count(rows, 'usable row')}. A graph needs at least ${FEWEST_ROWS}, and hundreds to be reliable.${remedy ? ` ${remedy}` : ''}`,
  );
}

function refuseAlwaysSet(names: readonly string[], intervened: Dataset['intervened']): void {
  intervened?.forEach((mask, variable) => {
    if (!mask || mask.length - mask.reduce((set, flag) => set + flag, 0) >= FEWEST_ROWS) return;
    throw new EspalierError(
      'bad-input',
      `${quote(names[variable])} is set in nearly every row, so nothing shows its causes. ` +
        `Take it out of the targets, and put it in the first tier of ${setting('knowledge')} instead.`,
    );
  });
}
