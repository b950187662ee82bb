/** What a user should know of a table's gaps. */
import { setting } from '#src/errors.ts';
import { range } from '#src/numeric/matrix.ts';
import { type Dataset, observedRows } from '#src/table/dataset.ts';
import { count, listNames, quote } from '#src/wording.ts';

const NAMED_COLUMNS = 4;
/** Two columns that fewer rows have together can show nothing of each other. */
export const FEWEST_SHARED_ROWS = 10;
/** A value with this many rows, all lacking a column that other values mostly have, is no coincidence. */
const FEWEST_RULED_ROWS = 20;
const MOST_RULING_VALUES = 20;
/** Looking at every pair of columns may read this many cells. */
const MOST_CELLS = 2e8;

type Labels = readonly (readonly (string | number)[] | undefined)[];

export function rowsWithBoth(data: Dataset, a: number, b: number): number {
  return data.sharedRows?.data[a * data.names.length + b] ?? observedRows(data, [a, b]).length;
}

export function reportGaps(data: Dataset, labels: Labels, isLinear: boolean, warn: (message: string) => void): void {
  const { names, rows, filled } = data;
  if (!filled && !data.sharedRows) return;
  const gapped = range(names.length)
    .map((j) => ({ j, name: names[j], gaps: rows - rowsWithBoth(data, j, j) }))
    .filter(({ gaps }) => gaps > 0)
    .sort((a, b) => b.gaps - a.gaps || (a.name < b.name ? -1 : 1));
  const total = gapped.reduce((sum, { gaps }) => sum + gaps, 0);
  const shares = gapped.slice(0, NAMED_COLUMNS).map(({ name, gaps }) => `${percent(gaps / rows)} of ${quote(name)}`);
  if (gapped.length > NAMED_COLUMNS) shares.push(`and some of ${count(gapped.length - NAMED_COLUMNS, 'other column')}`);
  const how = isLinear ? 'Correlations are estimated around them' : 'They are filled by seeded draws';
  warn(
    `Kept the rows with missing cells (${count(total, 'cell')}: ${shares.join(', ')}). ${how}, and only observed cells count as evidence. ` +
      `This assumes that they are missing at random: perhaps because of other columns, but not of their own values. For whole rows only, pass ${setting('gaps', 'drop')}.`,
  );

  const affordable = gapped.slice(0, Math.ceil(MOST_CELLS / (rows * names.length)));
  const apart = affordable.flatMap((a, k) =>
    gapped
      .slice(k + 1)
      .filter((b) => a.gaps + b.gaps > rows - FEWEST_SHARED_ROWS && rowsWithBoth(data, a.j, b.j) < FEWEST_SHARED_ROWS)
      .map((b) => listNames([a.name, b.name])),
  );
  if (apart.length > 0)
    warn(
      `Hardly any row has both ${some(apart, 'pair', '; or both ')}, so the table cannot say whether an edge joins them.`,
    );
  const ruled = affordable.flatMap(({ j, gaps }) => (gaps >= FEWEST_RULED_ROWS ? findRule(data, labels, j, gaps) : []));
  if (ruled.length > 0)
    warn(
      `Some gaps look like "does not apply": ${some(ruled, 'column', '; ')}. Such a column's edges say nothing of those rows.`,
    );
}

/** A value of another column under which this one is always empty, and which accounts for many of its gaps. */
function findRule({ names, columns, filled, rows }: Dataset, labels: Labels, variable: number, gaps: number): string[] {
  const mask = filled?.[variable] ?? [];
  const rules = columns.flatMap((column, other) => {
    const tallies = new Map<number, number>();
    const otherMask = filled?.[other];
    for (let row = 0; row < rows && tallies.size <= MOST_RULING_VALUES; row++) {
      if (!otherMask?.[row]) tallies.set(column[row], mask[row] ? (tallies.get(column[row]) ?? 0) + 1 : Number.NaN);
    }
    return tallies.size > MOST_RULING_VALUES ? [] : [...tallies].map(([value, cells]) => ({ other, value, cells }));
  });
  const [best] = rules
    .filter(({ cells }) => cells >= Math.max(FEWEST_RULED_ROWS, gaps / 3) && (gaps / rows) ** cells < 1e-6)
    .sort((a, b) => b.cells - a.cells || (names[a.other] < names[b.other] ? -1 : 1));
  if (!best) return [];
  const value = labels[best.other]?.[best.value] ?? best.value;
  return [`${quote(names[variable])} is empty wherever ${quote(names[best.other])} is ${JSON.stringify(value)}`];
}

function some(items: readonly string[], noun: string, joint: string): string {
  const more = items.length > NAMED_COLUMNS ? ` (and ${count(items.length - NAMED_COLUMNS, `more ${noun}`)})` : '';
  return items.slice(0, NAMED_COLUMNS).join(joint) + more;
}

function percent(share: number): string {
  return share < 0.01 ? 'under 1%' : `${Math.round(100 * share)}%`;
}
