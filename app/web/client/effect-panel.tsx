/** What happens to one variable if another is changed. */
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { messageOf } from '#src/errors.ts';
import type { Effect, Value } from '../../effects/types.ts';
import { Button, Select } from '../../report/components/widgets.tsx';
import { settingsOf } from '../choices.ts';
import { EffectAnswer } from './effect-answer.tsx';
import { Warnings } from './message.tsx';
import { Progress } from './notice.tsx';
import { type ProgressFeed, type Study, useBackground } from './use-study.ts';

export interface Query {
  /** Empty until chosen. */
  readonly of: string;
  readonly on: string;
  readonly from?: Value;
  readonly to?: Value;
  readonly label?: Value;
}

interface Props {
  readonly study: Study;
  readonly query: Query;
  onQuery(query: Query): void;
}

export function EffectPanel({ study, query, onQuery }: Props): VNode {
  const { file, result, status } = study;
  const background = useBackground(study.script);
  const feed = useMemo((): ProgressFeed => ({}), []);
  const [outcome, setOutcome] = useState<{ effect?: Effect; error?: string; isRunning?: boolean }>({});
  const names = result?.graph.nodes ?? [];
  const isReady = status === 'done' && !result?.graph.lagged && names.includes(query.of) && names.includes(query.on);

  /** With the graph it takes a moment. Without, the search is repeated, and the interval allows for its doubt. */
  const estimate = (takesGraph: boolean): void => {
    if (!result) return;
    const settings = {
      ...settingsOf(result.choices),
      ...query,
      bootstrap: undefined,
      graph: takesGraph ? result.graph : undefined,
    };
    // The last answer stays, faded, so that the fields for its values keep the focus.
    const isSamePair = outcome.effect?.of === query.of && outcome.effect.on === query.on;
    setOutcome({ effect: isSamePair ? outcome.effect : undefined, isRunning: true });
    background
      .run('effect', { file, settings }, ({ progress }) => progress && feed.listener?.(progress))
      .then(
        (effect) => setOutcome({ effect }),
        (error) => setOutcome({ error: messageOf(error) }),
      );
  };
  useEffect(() => {
    if (isReady) estimate(true);
    else setOutcome({});
    return () => background.cancel();
  }, [isReady, result, query]);

  if (!result)
    return (
      <p class="note">Once the graph is learned, pick two variables here to see the effect of one on the other.</p>
    );
  if (result.graph.lagged)
    return (
      <p class="note">
        Effects need rows that are independent, so there are none for a time series. Choose an edge to see its sign and
        strength.
      </p>
    );
  const { effect, error, isRunning } = outcome;
  const pick = (key: 'of' | 'on', label: string): VNode => (
    <>
      <label for={`effect-${key}`}>{label}</label>
      <Select
        id={`effect-${key}`}
        value={names.includes(query[key]) ? query[key] : ''}
        options={[['', 'choose a variable'], ...names.map((name) => [name, name] as const)]}
        onChange={(name) => {
          // To pick the other one's variable is to swap the two.
          const swapped = { of: query.on, on: query.of };
          onQuery(name && swapped[key] === name ? swapped : { of: query.of, on: query.on, [key]: name });
        }}
      />
    </>
  );
  const cancel = (): void => {
    background.cancel();
    setOutcome({ effect });
  };
  return (
    <>
      <div class="fields">
        {pick('of', 'If I change')}
        {pick('on', 'what happens to')}
        {effect && <Comparison effect={effect} query={query} onQuery={onQuery} />}
      </div>
      {status === 'running' && <p class="note">Waiting for the graph…</p>}
      {isRunning && (
        <div class="waiting">
          <Progress feed={feed} onCancel={cancel}>
            Estimating…
          </Progress>
        </div>
      )}
      {error && <Warnings warnings={[error]} />}
      {error && (query.from ?? query.to) !== undefined && (
        <Button onClick={() => onQuery({ of: query.of, on: query.on })}>Use the usual values</Button>
      )}
      {effect && <EffectAnswer study={study} effect={effect} />}
      {effect?.method === null && !isRunning && (
        <div class="actions">
          <Button onClick={() => estimate(false)}>Allow for doubt about the graph</Button>
          <small>Repeats the search on resampled rows, which takes a while.</small>
        </div>
      )}
    </>
  );
}

/** The two values of the cause to compare, and which label of the outcome to count. */
function Comparison({ effect, query, onQuery }: Omit<Props, 'study'> & { effect: Effect }): VNode {
  const choose = (key: 'from' | 'to' | 'label', values: readonly Value[]): VNode => (
    <Select
      aria-label={key}
      value={String(effect[key])}
      options={values.map((value) => [String(value), String(value)])}
      onChange={(text) =>
        set(
          key,
          values.find((value) => String(value) === text),
        )
      }
    />
  );
  const set = (key: string, value: Value | undefined): void => {
    const isSwap = (key === 'from' && value === effect.to) || (key === 'to' && value === effect.from);
    onQuery(
      isSwap
        ? { ...query, from: effect.to, to: effect.from }
        : { from: effect.from, to: effect.to, ...query, [key]: value },
    );
  };
  const hasLabels = ['binary', 'categorical'].includes(effect.causeType);
  const input = (key: 'from' | 'to'): VNode =>
    hasLabels ? (
      choose(key, [...new Set([...effect.curve.map(({ x }) => x), effect.from, effect.to])])
    ) : (
      <input
        key={`${key} ${effect[key]}`}
        type="number"
        step="any"
        aria-label={key}
        defaultValue={effect[key]}
        onChange={({ currentTarget }) => set(key, currentTarget.value ? currentTarget.valueAsNumber : undefined)}
      />
    );
  return (
    <>
      <span>if it goes from</span>
      <span class="pair">
        {input('from')} to
        {input('to')}
      </span>
      {effect.byLabel && <span>counting</span>}
      {effect.byLabel &&
        choose(
          'label',
          effect.byLabel.map(({ label }) => label),
        )}
    </>
  );
}
