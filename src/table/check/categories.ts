/** Categories that are written more than once: as a full set of dummies, or as both a code and a label. */
import { setting } from '#src/errors.ts';
import { listNames, quote } from '#src/wording.ts';
import type { Finding } from '../findings.ts';
import { type Column, stemsOf } from '../table.ts';

export interface Tidied {
  readonly columns: readonly Column[];
  readonly findings: readonly Finding[];
}

/** With fewer rows for each of their values, two columns may match by chance. */
const ROWS_A_VALUE = 4;
const TRUE = /^(true|yes|t|y)$/i;

const sayDummies: Finding['say'] = (places) =>
  `Joined each full set of dummies into one category: ${places}. To keep a set apart, name one of its columns with ${setting('read.asWritten')}.`;
const sayTwins: Finding['say'] = (places) =>
  `Set aside what another column says in other words: ${places}. To use it, leave out the other with ${setting('exclude')}.`;

/** Columns that share the start of their names, of which exactly one is set in each row. `taken` are all the table's names. */
export function joinDummies(
  columns: readonly Column[],
  taken: readonly string[],
  isKept: (column: Column) => boolean,
): Tidied {
  const byStem = new Map<string, Column[]>();
  for (const column of columns.filter((each) => setValue(each) !== undefined)) {
    for (const stem of stemsOf(column.name)) byStem.set(stem, [...(byStem.get(stem) ?? []), column]);
  }
  let tidied = columns;
  const findings: Finding[] = [];
  for (const [stem, set] of [...byStem].sort(([a], [b]) => b.length - a.length)) {
    if (set.length < 2 || taken.includes(stem) || set.some((column) => isKept(column) || !tidied.includes(column)))
      continue;
    const sorted = set.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    const values = whichIsSet(sorted);
    if (!values) continue;
    const labels = sorted.map(({ name }) => name.slice(stem.length).replace(/^[\s_.:=-]+/, ''));
    const joined: Column = { name: stem, values, labels, parts: sorted.map(({ name }) => name) };
    tidied = tidied.flatMap((column) => (column === set[0] ? [joined] : set.includes(column) ? [] : [column]));
    findings.push({ say: sayDummies, column: stem, place: `${quote(stem)} from ${listNames(joined.parts ?? [], 3)}` });
  }
  return { columns: tidied, findings };
}

/** The value that means "yes" in a column of zeros and ones, or of true and false. */
function setValue({ values, labels }: Column): number | undefined {
  if (!labels) return values.every((value) => value === 0 || value === 1 || Number.isNaN(value)) ? 1 : undefined;
  const code = labels.findIndex((label) => TRUE.test(label));
  return labels.length === 2 && code >= 0 ? code : undefined;
}

/** Nothing unless each row has one dummy set, or has gaps. */
function whichIsSet(dummies: readonly Column[]): Float64Array | undefined {
  const yeses = dummies.map(setValue);
  const codes = new Float64Array(dummies[0].values.length).fill(Number.NaN);
  let whole = 0;
  for (let row = 0; row < codes.length; row++) {
    const set = dummies.flatMap(({ values }, k) => (values[row] === yeses[k] ? [k] : []));
    const hasGap = dummies.some(({ values }) => Number.isNaN(values[row]));
    if (set.length > 1 || (set.length === 0 && !hasGap)) return undefined;
    if (set.length === 1) codes[row] = set[0];
    if (!hasGap) whole++;
  }
  return 2 * whole > codes.length ? codes : undefined;
}

/**
 * Of a category and a column whose values match its labels one to one, one is set aside. The labels are kept, since a
 * code's order may mean nothing, unless the methods take `numbersOnly`. Two-valued twins are left to the check for copies.
 */
export function dropTwins(
  columns: readonly Column[],
  isKept: (column: Column) => boolean,
  numbersOnly: boolean,
): Tidied {
  const isCategory = ({ labels, type }: Column): boolean => (labels?.length ?? 0) > 2 || type === 'categorical';
  const gone = new Set<Column>();
  const findings: Finding[] = [];
  const worth = (column: Column): number[] => [
    Number(isKept(column)),
    Number(isCategory(column) !== numbersOnly),
    column.values.filter((value) => !Number.isNaN(value)).length,
    column.labels?.join('').length ?? 0,
  ];
  for (const category of columns.filter(isCategory)) {
    for (const other of columns) {
      if (other === category || gone.has(other) || gone.has(category) || !matchOneToOne(category.values, other.values))
        continue;
      if (isKept(category) && isKept(other)) continue;
      const [a, b] = [worth(category), worth(other)];
      const lead = a.reduce((order, key, k) => order || key - b[k], 0) || (category.name < other.name ? 1 : -1);
      const [kept, spare] = lead > 0 ? [category, other] : [other, category];
      gone.add(spare);
      findings.push({ say: sayTwins, column: spare.name, place: `${quote(spare.name)} beside ${quote(kept.name)}` });
    }
  }
  return { columns: columns.filter((column) => !gone.has(column)), findings };
}

function matchOneToOne(a: Float64Array, b: Float64Array): boolean {
  const [forward, backward] = [new Map<number, number>(), new Map<number, number>()];
  let [shared, either] = [0, 0];
  for (let row = 0; row < a.length; row++) {
    if (!(Number.isNaN(a[row]) && Number.isNaN(b[row]))) either++;
    if (Number.isNaN(a[row] + b[row])) continue;
    if ((forward.get(a[row]) ?? b[row]) !== b[row] || (backward.get(b[row]) ?? a[row]) !== a[row]) return false;
    forward.set(a[row], b[row]);
    backward.set(b[row], a[row]);
    shared++;
  }
  return forward.size > 2 && shared >= Math.max(ROWS_A_VALUE * forward.size, either / 2);
}
