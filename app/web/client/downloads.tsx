/** The menu of downloads. Each is of the graph that is shown, and of the choices that gave it. */
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { messageOf } from '#src/errors.ts';
import type { GraphFormat } from '../../output/format-graph.ts';
import { Button, useWindowEvent } from '../../report/components/widgets.tsx';
import type { Drawing } from '../../report/picture/drawing.ts';
import { pictureFile } from '../../report/picture/file.tsx';
import { knowledgeOf, settingsOf } from '../choices.ts';
import { commandFor } from '../command.ts';
import { save, toPng } from './files.tsx';
import { type Result, type Study, useBackground } from './use-study.ts';

interface Props {
  readonly study: Study;
  readonly result: Result;
  readonly drawing: { readonly current: Drawing | undefined };
  readonly isExample?: boolean;
}

type Item = readonly [title: string, about: string, ending: string, make: () => string | Blob | Promise<string | Blob>];

export function Downloads({ study: { file, script, status }, result, drawing, isExample }: Props): VNode {
  const menu = useRef<HTMLDetailsElement>(null);
  const [note, setNote] = useState('');
  const background = useBackground(script);
  const close = (): void => menu.current?.removeAttribute('open');
  useWindowEvent('pointerdown', ({ target }) => menu.current?.contains(target as Node) || close());
  useWindowEvent('keydown', ({ key }) => key === 'Escape' && close());

  const { graph, choices } = result;
  const command = commandFor(file.name, choices);
  const knowledge = knowledgeOf(choices);
  const formatted = (format: GraphFormat) => () =>
    background.run('format', { file, settings: settingsOf(choices), graph, format, command });
  const picture = (): string => pictureFile(drawing.current as Drawing);
  const items: (Item | false | undefined)[] = [
    ['Report', 'a page to send on; it holds up to 1,000 of your rows', '-report.html', formatted('html')],
    ['Picture, PNG', 'as shown, for slides', '-graph.png', () => toPng(picture())],
    ['Picture, SVG', 'as shown, for print and editing', '-graph.svg', picture],
    ['Edges, CSV', 'for a spreadsheet', '-edges.csv', formatted('csv')],
    ['Graph, JSON', 'the whole result, for programs', '-graph.json', formatted('json')],
    ['Graph, dagitty', 'for dagitty', '-graph.dagitty', formatted('dagitty')],
    knowledge && [
      'Knowledge',
      'what you said, to load another day',
      '-knowledge.json',
      () => `${JSON.stringify(knowledge, undefined, 2)}\n`,
    ],
    ['Command', 'gives the same graph in a terminal', '-command.txt', () => `${command}\n`],
    isExample && ['Table', 'this example’s data', '.csv', () => file],
  ];
  const download = async ([, , ending, make]: Item): Promise<void> => {
    setNote('Preparing…');
    try {
      save(`${file.name.replace(/(\.\w+)?(\.gz)?$/, '')}${ending}`, await make());
      setNote('');
      close();
    } catch (error) {
      setNote(messageOf(error));
    }
  };
  return (
    <details id="downloads" ref={menu}>
      <summary>Download</summary>
      <div>
        {status !== 'done' && <p class="warning">These are of the graph that is shown, without your latest change.</p>}
        {items.map(
          (item) =>
            item && (
              <Button key={item[0]} onClick={() => download(item)}>
                <b>{item[0]}</b> <span class="note">{item[1]}</span>
              </Button>
            ),
        )}
        <p role="status">{note}</p>
        <pre>
          <code>{command}</code>
        </pre>
      </div>
    </details>
  );
}
