/** An effect against its cause: points with their trend, or shares when the effect is a category. */
import { quantileOfSorted } from '#src/numeric/statistics.ts';
import { count, figure } from '#src/wording.ts';
import type { PlotColumn } from '../page-data.ts';
import { html, svg } from './dom.ts';
import { groupMeans, groupRows } from './trend.ts';

const SIZE = { width: 340, height: 270 };
const FRAME = { left: 58, right: 330, top: 10, bottom: 226 };
const TICKS = 4;
const CHARACTER_WIDTH = 6.3;
const COLOURS = 8;
/** Points beyond this many spreads of the middle 98% would squash the rest, and are left out. */
const FAR_OUT = 0.5;
const GOLDEN_RATIO = 0.618034;

interface Axis {
  place(value: number): number;
  isFarOut?(value: number): boolean;
  readonly ticks: readonly { readonly value: number; readonly text: string }[];
}

export function plot(cause: PlotColumn, effect: PlotColumn, causeName: string, effectName: string): HTMLElement {
  const groups = groupRows(cause);
  const means = groupMeans(groups, cause.values);
  const x = effect.labels
    ? bandAxis(cause.labels ?? means.map(figure))
    : cause.labels
      ? bandAxis(cause.labels)
      : numberAxis(cause.values, FRAME.left, FRAME.right);
  const y = effect.labels ? shareAxis() : numberAxis(effect.values, FRAME.bottom, FRAME.top);
  const marks = effect.labels ? shares(groups, effect, x, y) : points(cause, effect, groups, x, y);
  const middle = { x: (FRAME.left + FRAME.right) / 2, y: (FRAME.top + FRAME.bottom) / 2 };
  const picture = svg(
    'svg',
    {
      class: 'plot',
      viewBox: `0 0 ${SIZE.width} ${SIZE.height}`,
      role: 'img',
      'aria-label': `${effectName} against ${causeName}`,
    },
    ...y.ticks.flatMap(({ value, text }) => [
      svg('line', { class: 'grid', x1: FRAME.left, x2: FRAME.right, y1: y.place(value), y2: y.place(value) }),
      svg('text', { x: FRAME.left - 6, y: y.place(value) + 4, 'text-anchor': 'end' }, text),
    ]),
    ...x.ticks.map(({ value, text }) =>
      svg('text', { x: x.place(value), y: FRAME.bottom + 16, 'text-anchor': 'middle' }, text),
    ),
    ...marks,
    svg('text', { class: 'name', x: middle.x, y: SIZE.height - 6 }, shorten(causeName, FRAME.right - FRAME.left)),
    svg(
      'text',
      { class: 'name', transform: `translate(11 ${middle.y}) rotate(-90)` },
      shorten(effectName, FRAME.bottom),
    ),
  );
  const key = effect.labels?.map((label, level) =>
    html('li', {}, html('i', { class: `level-${level % COLOURS}` }), label),
  );
  if (key) return html('figure', {}, picture, html('ul', { class: 'levels' }, ...key));
  const farOut = cause.values.filter((_, row) => isFarOut(row, cause, effect, x, y)).length;
  const caption = `Each dot is a row, and the line is their mean.${farOut > 0 ? ` Off the scale: ${count(farOut, 'row')}.` : ''}`;
  return html('figure', {}, picture, html('figcaption', { class: 'note' }, caption));
}

function isFarOut(row: number, cause: PlotColumn, effect: PlotColumn, x: Axis, y: Axis): boolean {
  return Boolean(x.isFarOut?.(cause.values[row]) || y.isFarOut?.(effect.values[row]));
}

function points(cause: PlotColumn, effect: PlotColumn, groups: readonly number[][], x: Axis, y: Axis): SVGElement[] {
  const jitter = (row: number): number => (cause.labels ? 0.6 * (((row * GOLDEN_RATIO) % 1) - 0.5) : 0);
  const dots = cause.values.flatMap((value, row) =>
    isFarOut(row, cause, effect, x, y)
      ? []
      : svg('circle', { class: 'dot', r: 2, cx: x.place(value + jitter(row)), cy: y.place(effect.values[row]) }),
  );
  const levels = groupMeans(groups, effect.values).map(y.place);
  const steps = groupMeans(groups, cause.values).map((centre, k) =>
    cause.labels
      ? `M${x.place(centre - 0.38)},${levels[k]}H${x.place(centre + 0.38)}`
      : `${k === 0 ? 'M' : 'L'}${x.place(centre)},${levels[k]}`,
  );
  return [...dots, svg('path', { class: 'trend', d: steps.join('') })];
}

function shares(groups: readonly number[][], { values, labels = [] }: PlotColumn, x: Axis, y: Axis): SVGElement[] {
  return groups.flatMap((rows, k) => {
    let below = 0;
    return labels.map((label, level) => {
      const share = rows.filter((row) => values[row] === level).length / rows.length;
      const box = {
        x: x.place(k - 0.42),
        width: x.place(0.84) - x.place(0),
        y: y.place(below + share),
        height: y.place(0) - y.place(share),
      };
      below += share;
      return svg(
        'rect',
        { class: `share level-${level % COLOURS}`, ...box },
        svg('title', {}, `${label}: ${Math.round(100 * share)}% of ${rows.length} rows`),
      );
    });
  });
}

function numberAxis(values: readonly number[], start: number, end: number): Axis {
  const sorted = [...values].sort((a, b) => a - b);
  const [low, high] = [0.01, 0.99].map((share) => quantileOfSorted(sorted, share));
  const reach = high > low ? FAR_OUT * (high - low) : Number.POSITIVE_INFINITY;
  const [least, most] = [Math.max(sorted[0], low - reach), Math.min(sorted[sorted.length - 1], high + reach)];
  const margin = 0.04 * (most - least) || 1;
  const [from, to] = [least - margin, most + margin];
  const power = 10 ** Math.floor(Math.log10((to - from) / TICKS));
  const step = power * ([1, 2, 5].find((factor) => (to - from) / (power * factor) <= TICKS + 2) ?? 10);
  const first = Math.ceil(from / step);
  const ticks = Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => {
    const value = Number(((first + k) * step).toPrecision(12));
    return {
      value,
      text: String(value).length > 6 && Number(figure(value)) === value ? value.toExponential() : String(value),
    };
  });
  return {
    ticks,
    isFarOut: (value) => value < from || value > to,
    place: (value) => start + (end - start) * Math.max(0, Math.min(1, (value - from) / (to - from))),
  };
}

function bandAxis(labels: readonly string[]): Axis {
  const band = (FRAME.right - FRAME.left) / labels.length;
  const every = Math.ceil(
    (Math.min(5, Math.max(...labels.map((label) => label.length))) + 1) * (CHARACTER_WIDTH / band),
  );
  return {
    place: (value) => FRAME.left + band * (value + 0.5),
    ticks: labels.flatMap((label, value) => (value % every === 0 ? { value, text: shorten(label, band * every) } : [])),
  };
}

function shareAxis(): Axis {
  return {
    place: (share) => FRAME.bottom + (FRAME.top - FRAME.bottom) * share,
    ticks: [0, 0.5, 1].map((value) => ({ value, text: `${100 * value}%` })),
  };
}

function shorten(text: string, room: number): string {
  const characters = [...text];
  const most = Math.floor(room / CHARACTER_WIDTH);
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}
