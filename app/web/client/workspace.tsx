/** The work on one table: the graph, with the panels that change it beside it. */
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Explorer } from '../../report/components/explorer.tsx';
import { ModelSections, ResultSections } from '../../report/components/sections.tsx';
import { Button, moveAmongSiblings, ThemeButton, useWindowEvent } from '../../report/components/widgets.tsx';
import type { Findings } from '../../report/findings.ts';
import type { Drawing } from '../../report/picture/drawing.ts';
import { NO_CHOICES } from '../choices.ts';
import { EdgeActions, NodeActions } from './actions.tsx';
import type { Opened } from './app.tsx';
import { ColumnsPanel } from './columns-panel.tsx';
import { Downloads } from './downloads.tsx';
import { EffectPanel, type Query } from './effect-panel.tsx';
import type { Tab } from './fields.ts';
import { KnowledgePanel } from './knowledge-panel.tsx';
import { Steering } from './message.tsx';
import { Notice } from './notice.tsx';
import { OptionsPanel } from './options-panel.tsx';
import { useStudy } from './use-study.ts';

interface Props extends Opened {
  readonly script: string;
  /** Told whether closing the table would lose anything. */
  readonly hasWork: { current: boolean };
  onClose(): void;
}

const NOTHING_YET: Findings = {
  summary: '',
  caution: '',
  scene: { names: [], edges: [] },
  columns: [],
  warnings: [],
  questions: [],
  knowledge: [],
  scores: [],
  model: [],
  order: [],
};

const RELAYED = {
  running: 'Learning again…',
  done: 'See the new graph',
  cancelled: 'Cancelled',
  failed: 'That failed: see why',
};

export function Workspace({ file, settings = {}, isExample, script, hasWork, onClose }: Props): VNode {
  const study = useStudy(file, script, { ...NO_CHOICES, settings });
  const { result, table, undo, redo } = study;
  const [tab, setTab] = useState<Tab>('Columns');
  const [query, setQuery] = useState<Query>({ of: '', on: '' });
  const drawing = useRef<Drawing>(undefined);
  const findings = result?.findings ?? study.provisional ?? NOTHING_YET;
  hasWork.current = undo !== undefined;
  useEffect(() => {
    document.title = `${file.name} · Espalier`;
    return () => {
      document.title = 'Espalier';
    };
  }, [file]);
  useWindowEvent('keydown', (event) => {
    const isTyping = (event.target as Element).matches('input:is([type=text], [type=search], [type=number])');
    if (event.key.toLowerCase() !== 'z' || !(event.ctrlKey || event.metaKey) || isTyping) return;
    event.preventDefault();
    (event.shiftKey ? redo : undo)?.();
  });

  /** Each call also closes the panel of a chosen edge or variable, which covers the tabs. */
  const [visits, setVisits] = useState(0);
  const show = (wanted: Tab, field?: string): void => {
    setTab(wanted);
    setVisits(visits + 1);
    setTimeout(() => {
      const target =
        document.getElementById(`field-${field}`) ?? document.querySelector<HTMLElement>('#side [aria-selected=true]');
      target?.closest('details')?.setAttribute('open', '');
      target?.focus();
    });
  };
  const ask = (wanted: Query): void => {
    setQuery(wanted);
    show('Effect');
  };
  const warnings = study.status === 'done' ? findings.warnings : (table?.warnings ?? []);
  const panels: { readonly [Name in Tab]: VNode } = {
    Columns: <ColumnsPanel study={study} warnings={warnings} />,
    Knowledge: <KnowledgePanel study={study} names={findings.scene.names} />,
    Effect: <EffectPanel study={study} query={query} onQuery={setQuery} />,
    Options: <OptionsPanel study={study} />,
  };
  const counts: { readonly [Name in Tab]?: number } = {
    Columns: warnings.length,
    Knowledge: findings.questions.length,
  };
  const side = (
    <>
      <div role="tablist">
        {(Object.keys(panels) as Tab[]).map((name) => (
          <Button
            key={name}
            role="tab"
            aria-selected={name === tab}
            tabindex={name === tab ? 0 : -1}
            onClick={() => setTab(name)}
            onKeyDown={moveAmongSiblings}
          >
            {name}
            {Boolean(counts[name]) && <small>{counts[name]}</small>}
          </Button>
        ))}
      </div>
      {Object.entries(panels).map(([name, panel]) => (
        <div key={name} role="tabpanel" aria-label={name} hidden={name !== tab}>
          {panel}
        </div>
      ))}
      {(undo || redo) && (
        <Button id="relay" class="primary" onClick={() => scrollTo({ top: 0, behavior: 'smooth' })}>
          ↑ {RELAYED[study.status]}
        </Button>
      )}
    </>
  );
  // The nodes keep their places through every change but those that make a graph of another kind.
  const { read, lags } = result?.choices.settings ?? {};
  const generation = JSON.stringify([result ? 'full' : findings === NOTHING_YET, read, lags === undefined]);

  return (
    <Steering.Provider value={{ study, show }}>
      <header>
        <div>
          <h1>{file.name}</h1>
          <p>{table?.about ?? '\u00a0'}</p>
        </div>
        <nav>
          <Button onClick={onClose}>New table</Button>
          <Button id="undo" disabled={!undo} onClick={() => undo?.()}>
            Undo
          </Button>
          <Button id="redo" disabled={!redo} onClick={() => redo?.()}>
            Redo
          </Button>
          {result ? (
            <Downloads study={study} result={result} drawing={drawing} isExample={isExample} />
          ) : (
            <button type="button" disabled>
              Download
            </button>
          )}
          <ThemeButton />
        </nav>
      </header>
      <div id="study" data-status={study.status} class={result ? undefined : 'provisional'}>
        <Explorer
          findings={findings}
          generation={generation}
          visits={visits}
          notice={(caution) => <Notice study={study} caution={caution} />}
          side={side}
          edgeActions={(edge, { names }) => <EdgeActions study={study} edge={edge} names={names} onAsk={ask} />}
          nodeActions={(name) => <NodeActions study={study} name={name} names={findings.scene.names} />}
          onDrawn={(drawn) => {
            drawing.current = drawn;
          }}
        />
      </div>
      <ResultSections {...findings} />
      <ModelSections {...findings} />
    </Steering.Provider>
  );
}
