/** The warnings, and each column with its histogram and its type. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { COLUMN_TYPES, type ColumnType } from '#src/table/table.ts';
import { count } from '#src/wording.ts';
import { Button, Select } from '../../report/components/widgets.tsx';
import { type Choices, withSetting } from '../choices.ts';
import type { ColumnSummary } from '../worker/columns.ts';
import { TYPE_WORDS } from './fields.ts';
import { Warnings } from './message.tsx';
import type { Study } from './use-study.ts';

const FIRST_COLUMNS = 40;
const HISTOGRAM = { width: 48, height: 24 };

export function leavingOut(choices: Choices, name: string, isOut = true): Choices {
  const exclude = [...(choices.settings.exclude ?? []).filter((other) => other !== name), ...(isOut ? [name] : [])];
  return withSetting(choices, 'exclude', exclude.length > 0 ? exclude : undefined);
}

export function ColumnsPanel({ study, warnings }: { study: Study; warnings: readonly string[] }): VNode {
  const [showsAll, setShowsAll] = useState(false);
  const columns = study.table?.columns ?? [];
  return (
    <>
      <Warnings warnings={warnings} />
      <p class="note">
        {columns.length > 0
          ? 'Check the types. Untick a column to leave it out.'
          : 'The columns will show here once the table is read.'}
      </p>
      <ul id="columns">
        {columns.slice(0, showsAll ? undefined : FIRST_COLUMNS).map((column) => (
          <ColumnRow key={column.name} study={study} column={column} />
        ))}
      </ul>
      {!showsAll && columns.length > FIRST_COLUMNS && (
        <Button onClick={() => setShowsAll(true)}>List all {count(columns.length, 'column')}</Button>
      )}
    </>
  );
}

function ColumnRow({ study, column }: { study: Study; column: ColumnSummary }): VNode {
  const { choices, change, status, result } = study;
  const { name, isText, bars } = column;
  const { exclude, types = {} } = choices.settings;
  const isExcluded = exclude?.includes(name) ?? false;
  const stated = Object.hasOwn(types, name) ? types[name] : undefined;
  const isUsed = !isExcluded && (column.isUsed || stated !== undefined || column.isExcluded);
  const isAside = isUsed && status === 'done' && !result?.graph.nodes.includes(name);
  const about = isAside ? 'not in the graph' : column.about;
  const withType = (type: ColumnType | ''): Choices => {
    const entries = [...Object.entries(types).filter(([other]) => other !== name), ...(type ? [[name, type]] : [])];
    return withSetting(choices, 'types', entries.length > 0 ? Object.fromEntries(entries) : undefined);
  };
  // A column that was left out unasked, such as an identifier, comes in by being given a type.
  const toggle = (): void =>
    change(isUsed || isExcluded ? leavingOut(choices, name, isUsed) : withType(isText ? 'categorical' : 'continuous'));
  const offered = COLUMN_TYPES.filter(
    (type) => type === (stated ?? column.type) || type === 'categorical' || (!isText && type !== 'binary'),
  );
  const step = HISTOGRAM.width / Math.max(4, bars.length);
  const outline = bars.map(
    (bar, k) =>
      `M${k * step},${HISTOGRAM.height}v${bar > 0 ? -1 - bar * (HISTOGRAM.height - 1) : 0}h${0.85 * step}V${HISTOGRAM.height}Z`,
  );
  return (
    <li class={isUsed ? undefined : 'unused'}>
      <label>
        <input type="checkbox" checked={isUsed} disabled={name === ''} onChange={toggle} />
        <span>
          {name || '(no name)'}
          <small>{about}</small>
        </span>
      </label>
      <svg {...HISTOGRAM} aria-hidden="true">
        <path d={outline.join('')} />
      </svg>
      <Select
        aria-label={`Type of ${name}`}
        disabled={!isUsed || column.isJoined}
        value={stated ?? column.type ?? ''}
        options={[
          ...offered.map((type) => [type, TYPE_WORDS[type]] as const),
          ...(stated || !column.type ? [['', stated ? 'as detected' : ''] as const] : []),
        ]}
        onChange={(type) => change(withType(type))}
      />
    </li>
  );
}
