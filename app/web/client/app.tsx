/** The app: a welcome until there is a table, and then the work on it. */
import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { DiscoverSettings } from '../../pipeline/settings.ts';
import { Button, ThemeButton, useWindowEvent } from '../../report/components/widgets.tsx';
import { EXAMPLES, exampleFile } from '../examples.ts';
import type { AppData } from '../page.ts';
import { FileButton } from './files.tsx';
import { Workspace } from './workspace.tsx';

export interface Opened {
  readonly file: File;
  readonly settings?: DiscoverSettings;
  readonly isExample?: boolean;
}

/** A file up to this size is copied, because a browser cannot read it again once it has been saved anew. */
const MOST_COPIED_BYTES = 100e6;

export function App({ worker, table }: AppData): VNode {
  const script = useMemo(() => URL.createObjectURL(new Blob([worker], { type: 'text/javascript' })), [worker]);
  const [{ opened, serial }, setOpened] = useState<{ opened?: Opened; serial: number }>(() => ({
    opened: table && { file: decode(table) },
    serial: 0,
  }));
  const [isOver, setOver] = useState(false);
  const hasWork = useRef(false);
  const open = (next?: Opened): void => {
    if (hasWork.current && !confirm('Close this table? What you have said about it will be lost.')) return;
    hasWork.current = false;
    setOpened({ opened: next, serial: serial + 1 });
  };
  const openFile = async (file: File): Promise<void> => {
    // What cannot be read here fails again in the worker, which reports it.
    const copy = file.size <= MOST_COPIED_BYTES && (await file.arrayBuffer().catch(() => undefined));
    open({ file: copy ? new File([copy], file.name) : file });
  };

  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    setOver(event.type === 'dragover');
    const [file] = event.dataTransfer.files;
    if (event.type === 'drop' && file) openFile(file);
  };
  useWindowEvent('dragover', onDrag);
  useWindowEvent('drop', onDrag);
  useWindowEvent('dragleave', ({ relatedTarget }) => relatedTarget || setOver(false));
  useWindowEvent('beforeunload', (event) => hasWork.current && event.preventDefault());

  return (
    <div class={isOver ? 'app over' : 'app'}>
      {opened ? (
        <Workspace key={serial} {...opened} script={script} hasWork={hasWork} onClose={() => open()} />
      ) : (
        <Welcome onFile={openFile} onExample={open} />
      )}
    </div>
  );
}

function Welcome({ onFile, onExample }: { onFile(file: File): void; onExample(opened: Opened): void }): VNode {
  return (
    <div id="welcome">
      <header>
        <div>
          <h1>Espalier</h1>
          <p class="lead">See what may cause what in a table of measurements, and how sure you can be.</p>
        </div>
        <ThemeButton />
      </header>
      <section id="drop">
        <h2>Drop a table here</h2>
        <FileButton class="primary" onFile={onFile}>
          Choose a file
        </FileButton>
        <p>
          A row for each observation and a column for each variable: Excel, CSV, TSV, Parquet, Arrow, JSON and more.
        </p>
        <p>
          <b>Your data stay on this device.</b> The page sends nothing, and works offline.
        </p>
      </section>
      <h2>Or try a made-up table</h2>
      <div class="examples">
        {EXAMPLES.map((example) => (
          <Button
            key={example.title}
            onClick={() => onExample({ file: exampleFile(example), settings: example.settings, isExample: true })}
          >
            <b>{example.title}</b>
            <span class="note">{example.about}</span>
          </Button>
        ))}
      </div>
      <ol class="steps">
        <li>
          <b>Look.</b> A first graph appears at once. An arrow is drawn only where the data give a direction.
        </li>
        <li>
          <b>Say what you know,</b> such as what comes first. The graph is learned again.
        </li>
        <li>
          <b>Ask</b> what a change in one variable would do to another, and download the report.
        </li>
      </ol>
    </div>
  );
}

function decode({ name, bytes }: NonNullable<AppData['table']>): File {
  const text = atob(bytes);
  return new File([new Uint8Array(text.length).map((_, at) => text.charCodeAt(at))], name);
}
