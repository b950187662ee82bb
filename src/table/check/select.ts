/** Which of a table's columns are variables. */
import { EspalierError } from '#src/errors.ts';
import { count, listNames, quote, suggest } from '#src/wording.ts';
import type { Column, ColumnType, Table } from '../table.ts';
import { COLUMN_TYPES } from '../table.ts';

export interface Selection {
  /** Use only these columns. */
  readonly columns?: readonly string[];
  /** Leave these columns out. */
  readonly exclude?: readonly string[];
  /** Overrides the inferred type of a column. */
  readonly types?: { readonly [name: string]: ColumnType };
}

/** A text column with more labels than this is taken for names or free text. */
const MOST_LABELS = 60;
/** With fewer rows, all-different whole numbers are no sign of an identifier. */
const FEWEST_ROWS_FOR_IDENTIFIER = 10;
const SPARSE_SHARE = 0.1;
const ENOUGH_VALUES = 200;
const INDEX_NAME = /^(|Unnamed: \d+|\.\.\.1|__index_level_\d+__)$/;
const IDENTIFIER_NAME = /(^|[\s_.-])(id|ID|Id|index|Index|key|row|no|No|nr)\.?$|[a-z](Id|ID)$|^(id|ID)[\s_.-]/;

/** The columns to model, with stated types applied. `warn` hears of each that is left out unasked. */
export function selectColumns(table: Table, selection: Selection, warn: (message: string) => void): Column[] {
  const types = new Map(Object.entries(selection.types ?? {}));
  for (const [name, type] of types) {
    if (COLUMN_TYPES.includes(type)) continue;
    throw new EspalierError(
      'bad-option',
      `${quote(name)} cannot have the type ${quote(String(type))}. The types are ${COLUMN_TYPES.join(', ')}.`,
    );
  }
  for (const name of [...(selection.columns ?? []), ...(selection.exclude ?? []), ...types.keys()])
    findColumn(table, name);

  const chosen = table.columns
    .filter(({ name }) => (selection.columns?.includes(name) ?? true) && !selection.exclude?.includes(name))
    .map((column) => ({ ...column, type: types.get(column.name) ?? column.type }))
    .filter((column) => {
      const reason = reasonToLeaveOut(column);
      if (reason) warn(reason);
      return !reason;
    });
  refuseDuplicateNames(chosen);
  return chosen;
}

export function findColumn(table: Table, name: string): Column {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (column) return column;
  const names = table.columns.map((candidate) => candidate.name);
  throw new EspalierError(
    'bad-option',
    `The table has no column ${quote(name)}.${suggest(name, names)} Its columns are ${listNames(names, 12)}.`,
  );
}

function refuseDuplicateNames(columns: readonly Column[]): void {
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (seen.has(name)) {
      throw new EspalierError(
        'bad-input',
        `Two columns have the same name, ${quote(name)}. Rename or remove the duplicate.`,
      );
    }
    seen.add(name);
  }
}

function reasonToLeaveOut({ name, values, labels, type, unusable }: Column): string | undefined {
  if (INDEX_NAME.test(name)) {
    const which = name === '' ? 'an unnamed column' : quote(name);
    return `Left out ${which}, taken for a row index. Give it a name to use it.`;
  }
  if (unusable) return `Left out ${quote(name)}: ${unusable}`;
  if (values.length > 0 && values.every(Number.isNaN)) return `Left out ${quote(name)}: it has no values.`;
  if (type) return undefined;
  const cells = values.reduce((total, value) => total + (Number.isNaN(value) ? 0 : 1), 0);
  if (cells < Math.min(ENOUGH_VALUES, Math.max(SPARSE_SHARE * values.length, Math.min(10, values.length / 2))))
    return `Left out ${quote(name)}: it has only ${count(cells, 'value')}.`;
  if (labels) {
    const isMostlyUnique = labels.length > 2 && labels.length > values.length / 2;
    if (labels.length <= MOST_LABELS && !isMostlyUnique) return undefined;
    return (
      `Left out ${quote(name)}: with ${count(labels.length, 'different label')} it looks like an identifier or free text. ` +
      `To use it, pass --type ${quote(`${name}=categorical`)}.`
    );
  }
  if (!isIdentifier(name, values)) return undefined;
  return `Left out ${quote(name)}: it looks like an identifier. To use it, pass --type ${quote(`${name}=continuous`)}.`;
}

/** Whole numbers, all different, that either fill a range or go by an identifier's name. */
function isIdentifier(name: string, values: Float64Array): boolean {
  if (values.length < FEWEST_ROWS_FOR_IDENTIFIER || !values.every(Number.isInteger)) return false;
  const sorted = values.toSorted();
  if (sorted.some((value, i) => value === sorted[i - 1])) return false;
  return sorted[sorted.length - 1] - sorted[0] === sorted.length - 1 || IDENTIFIER_NAME.test(name);
}
