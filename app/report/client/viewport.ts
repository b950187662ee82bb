/** Zooming and panning. The picture scrolls as any element does, so the keyboard and touch work unaided. */
import { one } from './dom.ts';

const ZOOM_STEP = 1.4;
const LARGEST = 3;
const LARGEST_FIT = 1.25;
/** Names can be read at this scale. */
const LEGIBLE = 0.7;
const FILL = 0.95;
const WHEEL_PIXELS_A_STEP = 120;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = 4;

export class Viewport {
  private readonly frame = one('#viewport');
  private readonly picture = one<SVGSVGElement>('#picture');
  private scale = 1;

  constructor() {
    const { frame } = this;
    const actions = new Map([
      ['+', () => this.zoom(this.scale * ZOOM_STEP)],
      ['=', () => this.zoom(this.scale * ZOOM_STEP)],
      ['-', () => this.zoom(this.scale / ZOOM_STEP)],
      ['0', () => this.zoom(this.fitted)],
    ]);
    for (const [id, key] of [
      ['#zoom-in', '+'],
      ['#zoom-out', '-'],
      ['#fit', '0'],
    ])
      one(id).addEventListener('click', () => actions.get(key)?.());
    frame.addEventListener('keydown', (event) => event.ctrlKey || event.metaKey || actions.get(event.key)?.());
    frame.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
    frame.addEventListener('pointerdown', (event) => event.pointerType === 'mouse' && this.drag(event));
    this.zoom(this.fitted);
  }

  /** Brings these into the middle, as near to a size that can be read as their spread allows. */
  reveal(elements: readonly Element[]): void {
    const { frame } = this;
    const spread = boundsOf(elements);
    const fitsAt = this.scale * FILL * Math.min(frame.clientWidth / spread.width, frame.clientHeight / spread.height);
    this.zoom(Math.min(fitsAt, Math.max(this.scale, LEGIBLE)));
    const [box, view] = [boundsOf(elements), frame.getBoundingClientRect()];
    frame.scrollBy(
      (box.left + box.right - view.left - view.right) / 2,
      (box.top + box.bottom - view.top - view.bottom) / 2,
    );
  }

  private get fitted(): number {
    const { width, height } = this.picture.viewBox.baseVal;
    return Math.min(LARGEST_FIT, (this.frame.offsetWidth - 2) / width, (this.frame.offsetHeight - 2) / height);
  }

  /** The point at `x`, `y` on the screen stays where it is; by default, the middle does. */
  private zoom(scale: number, at?: { x: number; y: number }): void {
    const { frame, picture } = this;
    const view = frame.getBoundingClientRect();
    const { x, y } = at ?? { x: view.left + view.width / 2, y: view.top + view.height / 2 };
    const before = picture.getBoundingClientRect();
    this.scale = Math.max(this.fitted, Math.min(LARGEST, scale));
    picture.style.width = `${picture.viewBox.baseVal.width * this.scale}px`;
    picture.style.height = `${picture.viewBox.baseVal.height * this.scale}px`;
    const after = picture.getBoundingClientRect();
    const growth = after.width / before.width;
    frame.scrollBy(after.left + (x - before.left) * growth - x, after.top + (y - before.top) * growth - y);
  }

  private onWheel(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(this.scale * ZOOM_STEP ** (-event.deltaY / WHEEL_PIXELS_A_STEP), event);
  }

  private drag(start: PointerEvent): void {
    const { frame } = this;
    const { scrollLeft, scrollTop } = frame;
    const ended = new AbortController();
    const move = ({ x, y, pointerId }: PointerEvent): void => {
      if (Math.hypot(x - start.x, y - start.y) < DRAG_PIXELS) return;
      // Capturing also keeps the release from counting as a click on an edge.
      frame.setPointerCapture(pointerId);
      frame.scrollTo(scrollLeft + start.x - x, scrollTop + start.y - y);
    };
    frame.addEventListener('pointermove', move, { signal: ended.signal });
    window.addEventListener('pointerup', () => ended.abort(), { once: true });
  }
}

function boundsOf(elements: readonly Element[]): DOMRect {
  const boxes = elements.map((element) => element.getBoundingClientRect());
  const [left, top] = [Math.min(...boxes.map((box) => box.left)), Math.min(...boxes.map((box) => box.top))];
  const [right, bottom] = [Math.max(...boxes.map((box) => box.right)), Math.max(...boxes.map((box) => box.bottom))];
  return new DOMRect(left, top, right - left, bottom - top);
}
