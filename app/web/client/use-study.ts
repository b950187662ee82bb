/** The state of the work on one table: the choices with their history, and the search that follows each change. */
import { useEffect, useMemo, useState } from 'preact/hooks';
import { messageOf } from '#src/errors.ts';
import type { Graph } from '#src/graph/graph.ts';
import type { RunProgress } from '#src/method/progress.ts';
import type { Findings } from '../../report/findings.ts';
import { type Choices, settingsOf } from '../choices.ts';
import type { TableSummary } from '../worker/columns.ts';
import { Background } from './background.ts';

export interface Result {
  /** Those that gave it. They lag behind the present ones during a search. */
  readonly choices: Choices;
  readonly graph: Graph;
  readonly findings: Findings;
  readonly table?: TableSummary;
}

export interface Search {
  readonly status: 'running' | 'done' | 'cancelled' | 'failed';
  readonly error?: string;
  readonly table?: TableSummary;
  readonly provisional?: Findings;
  /** The latest that was finished, and the one shown before it. */
  readonly result?: Result;
  readonly previous?: Result;
}

/** Progress goes straight to the one component that shows it, so that the rest of the page is not drawn again. */
export interface ProgressFeed {
  listener?: (progress: RunProgress) => void;
}

export interface Study extends Search {
  readonly file: File;
  /** The address of a worker's code. */
  readonly script: string;
  readonly choices: Choices;
  readonly progress: ProgressFeed;
  change(choices: Choices): void;
  readonly undo?: () => void;
  readonly redo?: () => void;
  cancel(): void;
  retry(): void;
}

/** The results kept, so that undo needs no search. */
const MOST_KEPT = 30;

export function useBackground(script: string): Background {
  const background = useMemo(() => new Background(script), [script]);
  useEffect(() => () => background.close(), [background]);
  return background;
}

export function useStudy(file: File, script: string, first: Choices): Study {
  const [{ steps, at }, setHistory] = useState({ steps: [first], at: 0 });
  const [search, setSearch] = useState<Search>({ status: 'running' });
  const [attempt, setAttempt] = useState(0);
  const background = useBackground(script);
  const { kept, progress } = useMemo(() => ({ kept: new Map<string, Result>(), progress: {} as ProgressFeed }), []);
  const choices = steps[at];
  const key = JSON.stringify(settingsOf(choices));
  const update = (changes: Partial<Search>): void => setSearch((present) => ({ ...present, ...changes }));

  useEffect(() => {
    const finish = (result: Result): void =>
      setSearch((present) => ({ status: 'done', table: result.table, result, previous: present.result }));
    const known = kept.get(key);
    if (known) return finish(known);
    update({ status: 'running', error: undefined });
    let table: TableSummary | undefined;
    background
      .run('search', { file, settings: settingsOf(choices), wantsProvisional: !search.result }, (news) => {
        table = news.table ?? table;
        if (news.progress) progress.listener?.(news.progress);
        else update(news);
      })
      .then(
        (found) => {
          const result = { ...found, choices, table };
          kept.set(key, result);
          if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
          finish(result);
        },
        (error) => update({ status: 'failed', error: messageOf(error) }),
      );
    return () => background.cancel();
  }, [key, attempt]);

  const stepTo = (place: number) => (steps[place] ? () => setHistory({ steps, at: place }) : undefined);
  // Between a change and the effect that follows it, the last result must not pass for the present one.
  const isBehind = search.status === 'done' && search.result !== kept.get(key);
  return {
    ...search,
    status: isBehind ? 'running' : search.status,
    file,
    script,
    choices,
    progress,
    change(next) {
      if (JSON.stringify(next) !== JSON.stringify(choices))
        setHistory({ steps: [...steps.slice(0, at + 1), next], at: at + 1 });
    },
    undo: stepTo(at - 1),
    redo: stepTo(at + 1),
    cancel() {
      background.cancel();
      update({ status: 'cancelled' });
    },
    retry: () => setAttempt(attempt + 1),
  };
}
