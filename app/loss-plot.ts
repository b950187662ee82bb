/** Draws a loss curve as SVG. */
import type { LossPoint } from '#models/score/loss-curve.ts';

const [WIDTH, HEIGHT] = [640, 360];
const FRAME = { left: 64, right: WIDTH - 24, top: 40, bottom: HEIGHT - 48 };
/** Blue and orange stay apart for most colour-blind readers. */
const LINES = [
  { key: 'loss', label: 'training rows', colour: '#0072b2' },
  { key: 'heldOut', label: 'held-out rows', colour: '#d55e00' },
] as const;

export function plotLoss(curve: readonly LossPoint[]): string {
  const { left, right, top, bottom } = FRAME;
  const lines = LINES.map((line) => ({
    ...line,
    points: curve.flatMap(({ step, [line.key]: loss }) => (loss === undefined ? [] : [{ step, loss }])),
  })).filter(({ points }) => points.length > 0);
  const losses = lines.flatMap(({ points }) => points.map(({ loss }) => loss));
  const [least, most] = [Math.min, Math.max].map((pick) => losses.reduce((a, b) => pick(a, b)));
  const across = axis(0, curve[curve.length - 1].step, left, right);
  const up = axis(least, most, bottom, top);
  const text = (x: number | string, y: number | string, anchor: string, content: number | string, more = ''): string =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}" dominant-baseline="middle"${more}>${content}</text>`;

  const middle = (top + bottom) / 2;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" font-family="sans-serif" font-size="13">`,
    '<title>The loss in training</title>',
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    ...up.ticks.flatMap((tick) => [
      `<path d="M${left} ${up.place(tick)}H${right}" stroke="#ddd"/>`,
      text(left - 8, up.place(tick), 'end', tick),
    ]),
    ...across.ticks.map((tick) => text(across.place(tick), bottom + 14, 'middle', tick)),
    text((left + right) / 2, HEIGHT - 14, 'middle', 'step'),
    text(14, middle, 'middle', 'mean squared error', ` transform="rotate(-90 14 ${middle})"`),
    ...lines.flatMap(({ points, label, colour }, k) => {
      const path = points.map(({ step, loss }) => `${across.place(step)} ${up.place(loss)}`).join('L');
      // The closing h0 makes a dot of a curve that has one point.
      return [
        `<path d="M${path}h0" fill="none" stroke="${colour}" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/>`,
        text(left + 110 * k, 18, 'start', label, ` fill="${colour}"`),
      ];
    }),
    '</svg>\n',
  ].join('\n');
}

/** About five round ticks that cover the values, and where a value lies between the pixels `from` and `to`. */
function axis(least: number, most: number, from: number, to: number) {
  const rough = (most - least || most || 1) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(least / step);
  const steps = Math.max(1, Math.ceil(most / step) - first);
  return {
    ticks: Array.from({ length: steps + 1 }, (_, k) => Number(((first + k) * step).toPrecision(10))),
    place: (value: number): string => (from + ((to - from) * (value / step - first)) / steps).toFixed(1),
  };
}
