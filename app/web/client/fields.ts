/** The settings that the app offers, in its own words. The panel of options and the buttons in messages come from here. */
import type { SettingValue } from '#src/errors.ts';
import type { ColumnType } from '#src/table/table.ts';

export type Tab = 'Columns' | 'Knowledge' | 'Effect' | 'Options';

export interface Field {
  /** Its path in the library's settings. */
  readonly path: string;
  readonly label: string;
  /** A `list` is typed with semicolons between its items. */
  readonly input: 'text' | 'number' | 'list' | 'column' | readonly (readonly [SettingValue, string])[];
  /** What no value means. */
  readonly unset: string;
}

export const TYPE_WORDS: { readonly [Type in ColumnType]: string } = {
  continuous: 'number',
  count: 'whole number',
  binary: 'two values',
  categorical: 'category',
};

// biome-ignore format: a field a line
export const SERIES_FIELDS: readonly Field[] = [
  { path: 'time', label: 'Time', input: 'column', unset: 'the order of the rows' },
  { path: 'unit', label: 'Person, plot or unit', input: 'column', unset: 'one series' },
  { path: 'season', label: 'Steps in a season', input: 'number', unset: 'looked for' },
  { path: 'detrend', label: 'Trends and seasons', input: [[false, 'left in']], unset: 'taken out' },
  { path: 'bin', label: 'Average times over', input: 'number', unset: 'no averaging' },
];

// biome-ignore format: a field a line
export const SEARCH_FIELDS: readonly Field[] = [
  { path: 'gaps', label: 'Rows with gaps', input: [['drop', 'dropped']], unset: 'used' },
  { path: 'bootstrap', label: 'Test stability', input: [[20, 'on 20 resamples'], [100, 'on 100 resamples']], unset: 'no (faster)' },
];

// biome-ignore format: a field a line
export const READING_FIELDS: readonly Field[] = [
  { path: 'read.missing', label: 'Codes for missing', input: 'list', unset: '-999; weight=0' },
  { path: 'read.sheet', label: 'Sheet', input: 'text', unset: 'the first with a table' },
  { path: 'read.skip', label: 'Lines above the table', input: 'number', unset: 'detected' },
  { path: 'read.header', label: 'First row', input: [[true, 'names'], [false, 'data']], unset: 'detected' },
  { path: 'read.transpose', label: 'Variables are in', input: [[true, 'rows']], unset: 'columns' },
  { path: 'read.pivot', label: 'Long form', input: 'text', unset: 'names=values' },
  { path: 'read.delimiter', label: 'Between cells', input: ['comma', 'semicolon', 'tab', 'space', 'pipe'].map((mark) => [mark, mark]), unset: 'detected' },
  { path: 'read.decimal', label: 'Decimal mark', input: [['point', 'point'], ['comma', 'comma']], unset: 'detected' },
  { path: 'read.encoding', label: 'Encoding', input: 'text', unset: 'detected' },
  { path: 'read.rows', label: 'Rows behind a matrix', input: 'number', unset: 'not a matrix' },
  { path: 'read.asWritten', label: 'Take as written', input: 'list', unset: 'names of columns' },
];

/** These have controls of their own. */
// biome-ignore format: a field a line
const OTHERS: readonly (Field & { readonly tab: Tab })[] = [
  { path: 'exclude', label: 'Leave out', input: 'list', unset: '', tab: 'Columns' },
  { path: 'types', label: 'Type', input: 'list', unset: '', tab: 'Columns' },
  { path: 'hiddenCauses', label: 'Hidden causes', input: [[true, 'allowed for']], unset: '', tab: 'Options' },
  { path: 'lags', label: 'Time series', input: [['auto', 'yes'], [0, 'no delays']], unset: '', tab: 'Options' },
];

export function findField(path: string): (Field & { readonly tab: Tab }) | undefined {
  const options = [...SERIES_FIELDS, ...SEARCH_FIELDS, ...READING_FIELDS].map((field) => ({
    ...field,
    tab: 'Options' as const,
  }));
  return [...options, ...OTHERS].find((field) => field.path === path || field.path === `read.${path}`);
}

export function valueInWords({ input }: Field, value: SettingValue): string {
  if (Array.isArray(value)) return value.join('; ');
  if (typeof value !== 'object')
    return (typeof input === 'object' && input.find(([option]) => option === value)?.[1]) || String(value);
  return Object.entries(value)
    .map(([name, type]) => `${name} as ${TYPE_WORDS[type as ColumnType]}`)
    .join('; ');
}
