/** Which of a table's columns are variables, and what their cells mean. */
import { EspalierError } from '#src/errors.ts';
import { listNames, quote, suggest } from '#src/wording.ts';
import { sayFindings } from '../findings.ts';
import { COLUMN_TYPES, type Column, type ColumnType, stemsOf, type Table } from '../table.ts';
import { dropTwins, joinDummies } from './categories.ts';
import { findRecodings, type Recoding } from './codes.ts';
import { findUnusable } from './unusable.ts';

export interface Selection {
  /** Use only these columns. */
  readonly columns?: readonly string[];
  /** Leave these columns out. */
  readonly exclude?: readonly string[];
  /** Overrides the inferred type of a column. */
  readonly types?: { readonly [name: string]: ColumnType };
}

/** What a job needs of the columns, which no user sets. */
export interface Needs {
  /** Columns that the job is about. They are not joined with others, and not set aside while another can be. */
  readonly keep?: readonly string[];
  /** The methods take no categories, so dummies stay as they are. */
  readonly numbersOnly?: boolean;
}

/** The columns to model, with stated types applied and codes read as what they mean. `warn` hears of each guess. */
export function selectColumns(table: Table, selection: Selection & Needs, warn: (message: string) => void): Column[] {
  return planColumns(table, selection, warn).columns;
}

/** The same, with the recodings that the table's later blocks need too. */
export function planColumns(
  table: Table,
  selection: Selection & Needs,
  warn: (message: string) => void,
): { columns: Column[]; recodings: readonly Recoding[] } {
  const { keep = [], numbersOnly = false } = selection;
  const chosen = chooseColumns(table, selection);
  const recodings = findRecodings(chosen.filter(({ name, unusable }) => name !== '' && !unusable));
  const recoded = chosen.map((column) => recode(column, recodings));
  const unusable = findUnusable(recoded);
  const usable = recoded.filter((column) => !unusable.has(column));
  refuseDuplicateNames(usable);

  const isKept = ({ name, isAsWritten }: Column): boolean =>
    Boolean(isAsWritten) || keep.includes(name) || Object.hasOwn(selection.types ?? {}, name);
  const names = table.columns.map(({ name }) => name);
  const joined = numbersOnly ? { columns: usable, findings: [] } : joinDummies(usable, names, isKept);
  const single = dropTwins(joined.columns, isKept, numbersOnly);
  const made = recodings.filter(({ column }) => usable.some(({ name }) => name === column));
  for (const warning of sayFindings([...made, ...joined.findings, ...single.findings, ...unusable.values()]))
    warn(warning);
  return { columns: [...single.columns], recodings: made };
}

export function recode(column: Column, recodings: readonly Recoding[]): Column {
  return recodings.reduce((done, recoding) => (recoding.column === column.name ? recoding.apply(done) : done), column);
}

function chooseColumns(table: Table, selection: Selection): Column[] {
  const types = new Map(Object.entries(selection.types ?? {}));
  for (const [name, type] of types) {
    findColumn(table, name);
    if (COLUMN_TYPES.includes(type)) continue;
    throw new EspalierError(
      'bad-option',
      `${quote(name)} cannot have the type ${quote(String(type))}. The types are ${COLUMN_TYPES.join(', ')}.`,
    );
  }
  const [wanted, unwanted] = [selection.columns, selection.exclude].map(
    (names) => names && new Set(names.flatMap((name) => columnsMeant(table, name))),
  );
  return table.columns
    .filter(({ name }) => (wanted?.has(name) ?? true) && !unwanted?.has(name))
    .map((column) => ({ ...column, type: types.get(column.name) ?? column.type }));
}

/** A name is a column's, or that of the category which a set of dummies makes. */
function columnsMeant(table: Table, name: string): string[] {
  if (table.columns.some((column) => column.name === name)) return [name];
  const dummies = table.columns.filter((column) => stemsOf(column.name).includes(name));
  const category = joinDummies(dummies, [], () => false).columns.find((column) => column.name === name);
  return [...(category?.parts ?? [findColumn(table, name).name])];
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
