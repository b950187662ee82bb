/** What the app shows of each column. */
import { EspalierError } from '#src/errors.ts';
import { countDistinct } from '#src/numeric/statistics.ts';
import { checkTable } from '#src/table/check/check.ts';
import { asCovariances } from '#src/table/check/covariance.ts';
import { selectColumns } from '#src/table/check/select.ts';
import { byGravity } from '#src/table/findings.ts';
import { type Column, type ColumnType, stemsOf, type Table } from '#src/table/table.ts';
import { count, figure } from '#src/wording.ts';
import type { DiscoverSettings } from '../../pipeline/settings.ts';

export interface ColumnSummary {
  readonly name: string;
  /** False if the user excluded it, or if it cannot be a variable. */
  readonly isUsed: boolean;
  readonly isExcluded: boolean;
  /** Made of dummies, so that its type is fixed. */
  readonly isJoined: boolean;
  readonly type?: ColumnType;
  readonly isText: boolean;
  /** A histogram, or the labels' counts, as shares of the tallest bar. */
  readonly bars: readonly number[];
  /** Its range or its labels, and how much is missing. */
  readonly about: string;
}

export interface TableSummary {
  /** Its size and its format. */
  readonly about: string;
  readonly columns: readonly ColumnSummary[];
  /** Those known before any search. */
  readonly warnings: readonly string[];
}

const BARS = 16;
const NAMED_LABELS = 3;

export function summariseTable(table: Table, settings: DiscoverSettings): TableSummary {
  const warnings: string[] = [];
  const selected = new Map(
    unlessRefused(() => selectColumns(table, settings, () => {}))?.map((column) => [column.name, column]),
  );
  const checked = unlessRefused(() =>
    checkTable(table, { gaps: 'use', ...settings }, (warning) => warnings.push(warning)),
  );
  const { exclude = [] } = settings;
  const read = new Map(table.columns.map((column) => [column.name, column]));
  // A category that was made of dummies stands in for them, also while it is left out.
  const joined = [...selected.keys(), ...exclude].filter((name) => !read.has(name));
  const parts = new Set([...selected.values()].flatMap((column) => column.parts ?? []));
  const isPart = (name: string): boolean =>
    !selected.has(name) &&
    (parts.has(name) || stemsOf(name).some((stem) => joined.includes(stem) && exclude.includes(stem)));
  const isMatrix = asCovariances(table) !== undefined;
  const summarise = (name: string): ColumnSummary => {
    const column = selected.get(name) ?? read.get(name);
    const isExcluded = exclude.includes(name);
    return {
      name,
      isUsed: selected.size > 0 ? selected.has(name) : !isExcluded,
      isExcluded,
      isJoined: joined.includes(name),
      type: checked?.nodeTypes[checked.nodes.indexOf(name)],
      isText: column?.labels !== undefined,
      ...(column && !isExcluded && !isMatrix
        ? describeValues(column)
        : { bars: [], about: isExcluded ? 'left out' : '' }),
    };
  };
  const format = table.source ? ` (${table.source.description})` : '';
  return {
    about: `${count(table.rows, 'row')} and ${count(table.columns.length, 'column')}${format}`,
    warnings: byGravity(warnings),
    columns: [...[...read.keys()].filter((name) => !isPart(name)), ...joined].map(summarise),
  };
}

/** The columns must show even when the table is refused, since the remedy is among them. The search reports why. */
function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof EspalierError) return undefined;
    throw error;
  }
}

function describeValues({ values, labels, unusable }: Column): Pick<ColumnSummary, 'bars' | 'about'> {
  const present = values.filter(Number.isFinite);
  if (present.length === 0) return { bars: [], about: unusable ?? 'no values' };
  const [least, most] = [present.reduce((a, b) => Math.min(a, b)), present.reduce((a, b) => Math.max(a, b))];
  // Whole numbers get bars of equal numbers of values, or the histogram would look like a comb.
  const isWhole = present.every(Number.isInteger);
  const width = labels ? 1 : isWhole ? Math.ceil((most - least + 1) / BARS) : (most - least) / BARS || 1;
  const counts = new Array<number>(isWhole ? Math.floor((most - least) / width) + 1 : BARS).fill(0);
  for (const value of present) counts[Math.min(counts.length - 1, Math.floor((value - least) / width))]++;
  const bars = labels ? counts.sort((a, b) => b - a).slice(0, BARS) : counts;
  const tallest = Math.max(...bars);

  const span = labels
    ? labels.length <= NAMED_LABELS
      ? labels.join(', ')
      : count(labels.length, 'label')
    : `${figure(least)} ${countDistinct(present, 3) === 2 ? 'or' : 'to'} ${figure(most)}`;
  const missing = values.length - present.length;
  return { bars: bars.map((bar) => bar / tallest), about: missing > 0 ? `${span}; ${count(missing, 'gap')}` : span };
}
