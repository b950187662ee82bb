/** The heart of the report and of the app: the picture, a panel about what is chosen, and the table of edges. */
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Findings } from '../findings.ts';
import type { Size } from '../layout/geometry.ts';
import { NARROW_FRAME } from '../layout/places.ts';
import type { Drawing } from '../picture/drawing.ts';
import { identityOf, type Scene, type SceneEdge } from '../scene.ts';
import { EdgeDetail, NodeDetail } from './detail.tsx';
import { EdgeTable } from './edge-table.tsx';
import { Key, LivePicture } from './live-picture.tsx';
import { Toolbar } from './toolbar.tsx';
import { useDrawing } from './use-drawing.ts';
import { type Choice, shownOf, type View } from './view.ts';
import { Viewport } from './viewport.tsx';
import { Button, Check, useWindowEvent } from './widgets.tsx';

export interface ExplorerProps {
  readonly findings: Findings;
  /** The picture for a page that is only written out. */
  readonly still?: Drawing;
  /** The nodes stay in place from one `findings` to the next, until this changes. */
  readonly generation?: string;
  /** When this changes, what was chosen is let go, so that `side` shows. */
  readonly visits?: number;
  /** Stands above the picture, in place of the bare caution. */
  notice?(caution: string): ComponentChildren;
  /** Stands beside the picture while nothing is chosen. By default, the strongest edge does. */
  readonly side?: ComponentChildren;
  edgeActions?(edge: SceneEdge, scene: Scene): ComponentChildren;
  nodeActions?(name: string): ComponentChildren;
  onDrawn?(drawing: Drawing): void;
}

/** A change of width by less than this does not move the nodes. */
const WIDTH_STEP = 150;
const HINT = 'This is the strongest edge. Choose any other, or a variable, in the picture or the table.';

export function Explorer(props: ExplorerProps): VNode {
  const { findings, side } = props;
  const [assumesNoHidden, setAssumesNoHidden] = useState(false);
  const [view, setView] = useState<View>({});
  const [choice, choose] = useState<Choice>();
  const [isFull, setFull] = useFullScreen();
  const main = useRef<HTMLElement>(null);
  const [{ size, shape }, setRoom] = useState<{ size?: Size; shape?: string }>({});
  // The shape is that of the picture and the panel together, so that to open the panel moves no node.
  const onSize = (measured: Size): void => {
    const { offsetWidth = 0, className } = main.current ?? {};
    setRoom({ size: measured, shape: `${Math.round(offsetWidth / WIDTH_STEP)} ${className}` });
  };
  const [tidied, setTidied] = useState(0);

  const { scene, caution } = (assumesNoHidden && findings.withoutHidden) || findings;
  const { names } = scene;
  const isNarrow = size !== undefined && size.width < NARROW_FRAME;
  const shown = useMemo(() => shownOf(scene, view, isNarrow), [scene, view, isNarrow]);
  const frame = size && { ...size, canGrow: isNarrow };
  const drawing =
    useDrawing(scene, shown, frame, JSON.stringify([props.generation, view, shape, isNarrow, tidied])) ?? props.still;
  useEffect(() => void (drawing && props.onDrawn?.(drawing)), [drawing]);

  const edge = scene.edges.find((each) => identityOf(each, names) === choice?.edge);
  const node = choice?.node === undefined ? -1 : names.indexOf(choice.node);
  const isChosen = edge !== undefined || node >= 0;
  const close = (): void => choose(undefined);
  useLayoutEffect(() => {
    close();
    setFull(false);
  }, [props.visits]);
  useWindowEvent('keydown', ({ key }) => key === 'Escape' && (isChosen ? close() : setFull(false)));

  /** What is chosen from outside the picture is brought into it. */
  const find = (wanted: Choice): void => {
    const found = scene.edges.find((each) => identityOf(each, names) === wanted.edge);
    const centre = found ? names[found.to] : wanted.node;
    const edges = found
      ? [found]
      : scene.edges.filter(({ from, to }) => [names[from], names[to]].includes(centre ?? ''));
    const isShown =
      edges.every((each) => shown.edges.includes(each)) && shown.nodes.includes(names.indexOf(centre ?? ''));
    if (!isShown) setView({ measure: view.measure, centre });
    choose(wanted);
  };

  return (
    <main ref={main} class={isFull ? 'full' : undefined}>
      <section id="graph" aria-label="Graph">
        {props.notice?.(caution) ?? (caution && <p id="caution">{caution}</p>)}
        <Toolbar scene={scene} shown={shown} view={view} onView={setView} onFind={(name) => find({ node: name })}>
          {findings.withoutHidden && !side && (
            <Check checked={!assumesNoHidden} onChange={(checked) => setAssumesNoHidden(!checked)}>
              Allow for hidden causes
            </Check>
          )}
          {side && (
            <Button onClick={() => setTidied(tidied + 1)} title="Place the variables anew for the present edges">
              Tidy
            </Button>
          )}
          <Button id="full" onClick={() => setFull(!isFull)}>
            {isFull ? 'Leave full screen' : 'Full screen'}
          </Button>
        </Toolbar>
        <Viewport bounds={drawing?.bounds} grows={isNarrow && !isFull} reveal={isChosen && choice} onSize={onSize}>
          {(scale) =>
            drawing && (
              <LivePicture drawing={drawing} scale={scale} choice={isChosen ? choice : undefined} onChoose={choose} />
            )
          }
        </Viewport>
        <Key drawing={drawing} />
      </section>
      {isChosen && (
        <aside id="detail" class="chosen" aria-label="The chosen edge or variable" aria-live="polite">
          <Button class="close" onClick={close} aria-label="Close">
            ×
          </Button>
          {edge ? (
            <EdgeDetail scene={scene} columns={findings.columns} edge={edge}>
              {props.edgeActions?.(edge, scene)}
            </EdgeDetail>
          ) : (
            <NodeDetail scene={scene} column={findings.columns[node]} node={node} onChoose={find}>
              {view.centre !== names[node] && (
                <Button onClick={() => setView({ centre: names[node] })}>Show only its neighbours</Button>
              )}
              {props.nodeActions?.(names[node])}
            </NodeDetail>
          )}
        </aside>
      )}
      {side && (
        <aside id="side" class={isChosen ? 'covered' : undefined}>
          {side}
        </aside>
      )}
      {!side && !isChosen && scene.edges.length > 0 && (
        <aside id="detail" class="scripted" aria-label="The strongest edge">
          <EdgeDetail scene={scene} columns={findings.columns} edge={scene.edges[0]} />
          <p class="note hint">{HINT}</p>
        </aside>
      )}
      <EdgeTable scene={scene} choice={choice} isStill={props.still !== undefined} onChoose={find} />
    </main>
  );
}

/** The picture fills the window, and the window fills the screen where the browser allows it. */
function useFullScreen(): [boolean, (isFull: boolean) => void] {
  const [isFull, setIsFull] = useState(false);
  useEffect(() => {
    const onChange = (): void => void (document.fullscreenElement || setIsFull(false));
    document.addEventListener('fullscreenchange', onChange);
    return () => document.removeEventListener('fullscreenchange', onChange);
  }, []);
  const set = (wanted: boolean): void => {
    setIsFull(wanted);
    if (wanted) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
  };
  return [isFull, set];
}
