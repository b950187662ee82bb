/** Above the picture: the search's progress, why it failed, or how far to trust its result. */
import type { ComponentChildren, VNode } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { RunProgress } from '#src/method/progress.ts';
import { count } from '#src/wording.ts';
import { Button } from '../../report/components/widgets.tsx';
import { symbolOf } from '../../report/facts.ts';
import { identityOf, type Scene } from '../../report/scene.ts';
import { Message, Steering } from './message.tsx';
import type { ProgressFeed, Study } from './use-study.ts';

export function Notice({ study, caution }: { study: Study; caution: string }): VNode {
  const { status, result, previous, provisional, table, undo } = study;
  const { show } = useContext(Steering);
  const shown = result
    ? 'The graph below is from before your change.'
    : provisional
      ? 'Provisional: straight-line links only, without directions.'
      : '';
  if (status === 'running') {
    return (
      <div id="notice" class="busy">
        <Progress key={JSON.stringify(study.choices)} feed={study.progress} onCancel={study.cancel}>
          <b>{result ? 'Learning again…' : table ? 'Searching…' : 'Reading the table…'}</b> {shown}
        </Progress>
      </div>
    );
  }
  if (status === 'done') {
    const questions = result?.findings.questions.length ?? 0;
    return (
      <div id="notice">
        <p role="status">
          {result && previous && previous !== result && (
            <b>{describeChange(previous.findings.scene, result.findings.scene)} </b>
          )}
          {caution}
        </p>
        {questions > 0 && <Button onClick={() => show('Knowledge')}>Answer {count(questions, 'question')}</Button>}
      </div>
    );
  }
  return (
    <div id="notice" class={status}>
      <p role="alert">
        {status === 'failed' ? <Message text={study.error ?? ''} /> : <b>The search was cancelled.</b>} {shown}
      </p>
      {undo && <Button onClick={undo}>Undo</Button>}
      {status === 'cancelled' && <Button onClick={study.retry}>Search again</Button>}
      {status === 'failed' && !table && <Button onClick={() => show('Options')}>How to read it</Button>}
    </div>
  );
}

export function Progress(props: { feed: ProgressFeed; children: ComponentChildren; onCancel(): void }): VNode {
  const [progress, setProgress] = useState<RunProgress>();
  useEffect(() => {
    props.feed.listener = setProgress;
  }, [props.feed]);
  const left = progress?.secondsLeft;
  return (
    <>
      <div class="progress">
        <p role="status">{props.children}</p>
        <span>
          {progress ? (
            <progress key="known" value={progress.share} aria-label="Progress" />
          ) : (
            <progress key="unknown" aria-label="Progress" />
          )}
          <small>
            {left !== undefined &&
              `about ${left < 90 ? count(Math.ceil(left), 'second') : count(Math.round(left / 60), 'minute')} left`}
          </small>
        </span>
      </div>
      <Button onClick={props.onCancel}>Cancel</Button>
    </>
  );
}

/** `Edges: 2 new, 1 gone, 3 with a changed direction.` */
function describeChange(before: Scene, after: Scene): string {
  const [old, fresh] = [before, after].map(
    ({ names, edges }) =>
      new Map(
        edges.map((edge) => [
          identityOf(edge, names),
          `${symbolOf(edge)}${edge.directed || edge.mark === 'o->' ? names[edge.from] : ''}`,
        ]),
      ),
  );
  const changes = Object.entries({
    new: [...fresh].filter(([pair]) => !old.has(pair)),
    gone: [...old].filter(([pair]) => !fresh.has(pair)),
    'with a changed direction': [...fresh].filter(([pair, way]) => old.has(pair) && old.get(pair) !== way),
  }).flatMap(([kind, { length }]) => (length > 0 ? `${length} ${kind}` : []));
  return changes.length > 0 ? `Edges: ${changes.join(', ')}.` : 'No edge changed.';
}
