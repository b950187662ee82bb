/** Zooming and panning. The picture scrolls as any element does, so the keyboard and touch work unaided. */
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { clamp, type Size } from '../layout/geometry.ts';
import { LEGIBLE } from '../layout/places.ts';
import { MARGIN } from '../picture/drawing.ts';
import { Button } from './widgets.tsx';

interface Props {
  readonly bounds?: Size;
  /** The viewport is as tall as the picture, and the page scrolls. */
  readonly grows: boolean;
  /** When this changes, the element of the class `chosen` is scrolled into sight. */
  readonly reveal: unknown;
  children(scale: number): ComponentChildren;
  /** Hears how much room there is for the nodes. */
  onSize(size: Size): void;
}

const ZOOM_STEP = 1.4;
const LARGEST = 3;
const LARGEST_FIT = 1.15;
/** A picture that would have to be smaller than this to fit opens larger, and scrolls. */
const SMALLEST_OPENING = 0.85 * LEGIBLE;
const WHEEL_PIXELS_A_STEP = 120;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = 4;

export function Viewport({ bounds, grows, reveal, children, onSize }: Props): VNode {
  const element = useRef<HTMLElement>(null);
  const [room, setRoom] = useState<Size>();
  const [chosenScale, setScale] = useState<number>();
  /** A point of the picture, as shares of its sides, and the point of the screen where it must stay during a zoom. */
  const anchor = useRef<{ across: number; down: number; x: number; y: number }>(undefined);
  const pictureBox = (): DOMRect | undefined => element.current?.querySelector('svg')?.getBoundingClientRect();

  useEffect(() => {
    const frame = element.current as HTMLElement;
    const observer = new ResizeObserver(() => {
      const [width, height] = [frame.offsetWidth - 2, frame.offsetHeight - 2];
      setRoom({ width, height });
      onSize({ width: width - 2 * MARGIN, height: height - 2 * MARGIN });
    });
    observer.observe(frame);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => setScale(undefined), [bounds?.width, bounds?.height]);

  const fitted =
    room && bounds
      ? Math.min(LARGEST_FIT, room.width / bounds.width, grows ? Infinity : room.height / bounds.height)
      : 1;
  const scale = Math.max(fitted, chosenScale ?? SMALLEST_OPENING);
  const zoom = (wanted: number, at?: { x: number; y: number }): void => {
    const [view, picture] = [element.current?.getBoundingClientRect(), pictureBox()];
    if (!view || !picture) return;
    const { x, y } = at ?? { x: view.left + view.width / 2, y: view.top + view.height / 2 };
    anchor.current = { across: (x - picture.left) / picture.width, down: (y - picture.top) / picture.height, x, y };
    setScale(clamp(wanted, fitted, LARGEST));
  };
  useLayoutEffect(() => {
    const [kept, picture] = [anchor.current, pictureBox()];
    anchor.current = undefined;
    if (!kept || !picture) return;
    element.current?.scrollBy(
      picture.left + kept.across * picture.width - kept.x,
      picture.top + kept.down * picture.height - kept.y,
    );
  }, [scale]);
  useEffect(() => {
    // A choice made in the table must not scroll the page away from it.
    if (document.activeElement?.closest('#edges')) return;
    element.current?.querySelector('.chosen')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [reveal, bounds]);

  const factors = new Map([
    ['+', ZOOM_STEP],
    ['=', ZOOM_STEP],
    ['-', 1 / ZOOM_STEP],
    ['0', 0],
  ]);
  const onKeyDown = ({ key, ctrlKey, metaKey }: KeyboardEvent): void => {
    if (factors.has(key) && !ctrlKey && !metaKey) zoom(scale * Number(factors.get(key)));
  };
  const onWheel = (event: WheelEvent): void => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(scale * ZOOM_STEP ** (-event.deltaY / WHEEL_PIXELS_A_STEP), event);
  };
  return (
    <div class="stage">
      <figure
        id="viewport"
        class={grows ? 'grows' : undefined}
        ref={element}
        aria-label="The picture. Plus and minus zoom."
        onKeyDown={onKeyDown}
        onWheel={onWheel}
        onPointerDown={pan}
      >
        {children(scale)}
      </figure>
      <span class="zoom scripted">
        <Button aria-label="Zoom in" onClick={() => zoom(scale * ZOOM_STEP)}>
          +
        </Button>
        <Button aria-label="Zoom out" disabled={scale <= fitted} onClick={() => zoom(scale / ZOOM_STEP)}>
          −
        </Button>
        {scale > fitted && <Button onClick={() => zoom(0)}>Fit</Button>}
      </span>
    </div>
  );
}

function pan(start: PointerEvent): void {
  if (start.pointerType !== 'mouse') return;
  const frame = start.currentTarget as HTMLElement;
  const { scrollLeft, scrollTop } = frame;
  const ended = new AbortController();
  const move = ({ x, y, pointerId }: PointerEvent): void => {
    if (Math.hypot(x - start.x, y - start.y) < DRAG_PIXELS) return;
    // Capturing also keeps the release from counting as a click on an edge.
    frame.setPointerCapture(pointerId);
    frame.scrollTo(scrollLeft + start.x - x, scrollTop + start.y - y);
  };
  frame.addEventListener('pointermove', move, { signal: ended.signal });
  addEventListener('pointerup', () => ended.abort(), { once: true });
}
