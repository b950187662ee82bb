/** Zooming and panning. The picture scrolls as any element does, so the keyboard and touch work unaided. */
import { one } from './dom.ts';

const ZOOM_STEP = 1.4;
const LARGEST = 3;
const LARGEST_FIT = 1.25;
/** Names can be read at this scale. */
const LEGIBLE = 0.7;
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

  /** Brings a node or an edge to the middle, large enough to read, unless it is so already. */
  reveal(element: Element): void {
    const { frame } = this;
    const shape = element.getBoundingClientRect();
    const fitsAt = this.scale * 0.8 * Math.min(frame.clientWidth / shape.width, frame.clientHeight / shape.height);
    if (this.scale < LEGIBLE) this.zoom(Math.max(this.scale, Math.min(LEGIBLE, fitsAt)));
    const [box, view] = [element.getBoundingClientRect(), frame.getBoundingClientRect()];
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
