/** Hidden causes, time series, and how the file is read. */
import type { VNode } from 'preact';
import type { SettingValue } from '#src/errors.ts';
import { count } from '#src/wording.ts';
import { Check, Select } from '../../report/components/widgets.tsx';
import { settingAt, withSetting } from '../choices.ts';
import { type Field, READING_FIELDS, SEARCH_FIELDS, SERIES_FIELDS, valueInWords } from './fields.ts';
import type { Study } from './use-study.ts';

const LONGEST_DELAY: Field = {
  path: 'lags',
  label: 'Longest delay',
  input: [
    ['auto', 'looked for'],
    [0, 'none'],
    ...[1, 2, 3, 4, 6, 12].map((lags) => [lags, count(lags, 'step')] as const),
  ],
  unset: '',
};

export function OptionsPanel({ study }: { study: Study }): VNode {
  const { choices, change } = study;
  const { hiddenCauses, lags, read } = choices.settings;
  const inputs = (fields: readonly Field[]): VNode => (
    <div class="fields">
      {fields.map((field) => (
        <FieldInput key={field.path} study={study} field={field} />
      ))}
    </div>
  );
  return (
    <>
      <Check
        checked={Boolean(hiddenCauses)}
        onChange={(isOn) => change(withSetting(choices, 'hiddenCauses', isOn || undefined))}
      >
        <b>Allow for hidden causes</b>
        <small>Shows what still holds if some common causes were not measured.</small>
      </Check>
      <Check
        checked={lags !== undefined}
        onChange={(isOn) => change(withSetting(choices, 'lags', isOn ? 'auto' : undefined))}
      >
        <b>The rows are a time series</b>
        <small>Looks for causes that act with a delay. It cannot be combined with hidden causes.</small>
      </Check>
      {lags !== undefined && inputs([LONGEST_DELAY, ...SERIES_FIELDS])}
      <h3>The search</h3>
      {inputs(SEARCH_FIELDS)}
      <details open={study.status === 'failed' || Object.keys(read ?? {}).length > 0}>
        <summary>How the file is read</summary>
        {inputs(READING_FIELDS)}
      </details>
    </>
  );
}

function FieldInput({ study: { choices, change, table }, field }: { study: Study; field: Field }): VNode {
  const { path, label, input, unset } = field;
  const value = settingAt(choices, path);
  const set = (next: SettingValue | undefined): void => change(withSetting(choices, path, next));
  const id = `field-${path}`;
  const options =
    input === 'column'
      ? (table?.columns ?? []).filter(({ name }) => name).map(({ name }) => [name, name] as const)
      : input;
  if (typeof options === 'object') {
    const isListed = value === undefined || options.some(([option]) => option === value);
    const all = [...options, ...(isListed ? [] : [[value, String(value)] as const])];
    return (
      <>
        <label for={id}>{label}</label>
        <Select
          id={id}
          value={JSON.stringify(value) ?? ''}
          options={[
            ...(unset ? [['', unset] as const] : []),
            ...all.map(([option, text]) => [JSON.stringify(option), text] as const),
          ]}
          onChange={(json) => set(json ? JSON.parse(json) : undefined)}
        />
      </>
    );
  }
  const parse = (text: string): SettingValue =>
    input === 'list'
      ? text
          .split(';')
          .map((item) => item.trim())
          .filter(Boolean)
      : input === 'number'
        ? Number(text)
        : text;
  const shown = value === undefined ? '' : valueInWords(field, value);
  return (
    <>
      <label for={id}>{label}</label>
      {/* Left to itself while the user types, and made anew when the setting changes. */}
      <input
        key={shown}
        id={id}
        {...(input === 'number' ? { type: 'number', step: 'any' } : { type: 'text' })}
        placeholder={unset}
        defaultValue={shown}
        onChange={({ currentTarget }) =>
          set(currentTarget.value.trim() ? parse(currentTarget.value.trim()) : undefined)
        }
      />
    </>
  );
}
