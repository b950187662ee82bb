/** One edge as SVG shapes: its line, its ends and its badge. Plain attributes only, which every viewer knows. */
import type { VNode } from 'preact';
import { between, type Curve, distance, type Point, trace } from '../layout/geometry.ts';
import { textWidth } from '../layout/label.ts';
import { COLOURS, type EndShape, type Look, PAPER } from './look.ts';

const CIRCLE_RADIUS = 4.5;
const BADGE_RADIUS = 6.5;
const NOTE_FONT = 11;

export function round(value: number): number {
  return Math.round(value * 10) / 10;
}

export function pathOf([start, ...rest]: Curve): string {
  return `M${pair(start)}C${rest.map(pair).join(' ')}`;
}

export function Stroke({ look, curve, middle }: { look: Look; curve: Curve; middle: Point }): VNode {
  const { width, line, tail, head } = look;
  const colour = COLOURS[look.tone];
  const reversed = (points: Curve): Curve => [...points].reverse();
  const toHead = shortened(curve, lengthOf(head, width));
  const body = reversed(shortened(reversed(toHead), lengthOf(tail, width)));
  return (
    <>
      <path
        class="line"
        d={pathOf(body)}
        fill="none"
        stroke={colour}
        stroke-width={round(width)}
        stroke-dasharray={{ solid: undefined, dashed: `${round(5 + width)} 4`, dotted: '0.1 5' }[line]}
        stroke-linecap={line === 'dotted' ? 'round' : undefined}
      />
      <End shape={tail} base={body[0]} tip={curve[0]} width={width} colour={colour} />
      <End shape={head} base={body[body.length - 1]} tip={curve[curve.length - 1]} width={width} colour={colour} />
      <Badge look={look} at={middle} />
    </>
  );
}

function lengthOf(shape: EndShape, width: number): number {
  const head = 8.5 + 0.8 * width;
  return { none: 0, circle: 2 * CIRCLE_RADIUS + 1, solid: head, hollow: head + 1, double: 1.6 * head }[shape];
}

/** Stops `length` short of its end, to leave room for an arrowhead. */
function shortened(curve: Curve, length: number): Curve {
  if (length === 0) return curve;
  const tip = curve[curve.length - 1];
  const kept = curve.length > 4 && distance(curve[curve.length - 4], tip) < length ? curve.slice(0, -3) : curve;
  const [a, b, c, d] = kept.slice(-4);
  const points = trace([a, b, c, d], 1);
  const t =
    Math.max(1, points.length - 1 - [...points].reverse().findIndex((p) => distance(p, tip) >= length)) /
    (points.length - 1);
  // De Casteljau's construction gives the part of the last piece before t.
  const [ab, bc, cd] = [between(a, b, t), between(b, c, t), between(c, d, t)];
  const abc = between(ab, bc, t);
  return [...kept.slice(0, -3), ab, abc, between(abc, between(bc, cd, t), t)];
}

function End(props: { shape: EndShape; base: Point; tip: Point; width: number; colour: string }): VNode | null {
  const { shape, base, tip, width, colour } = props;
  if (shape === 'none') return null;
  const outline = { fill: PAPER, stroke: colour, 'stroke-width': 1.5 };
  if (shape === 'circle') {
    const [x, y] = between(base, tip, 0.5).map(round);
    return <circle class="open" cx={x} cy={y} r={CIRCLE_RADIUS} {...outline} />;
  }
  const half = (3.4 + 0.7 * width) / (distance(base, tip) || 1);
  const [dx, dy] = [half * (tip[1] - base[1]), half * (base[0] - tip[0])];
  const triangle = (start: number, end: number): string => {
    const [x, y] = between(base, tip, start);
    return `M${pair(between(base, tip, end))}L${pair([x + dx, y + dy])} ${pair([x - dx, y - dy])}Z`;
  };
  if (shape === 'hollow') return <path class="arrow open" d={triangle(0, 0.9)} stroke-linejoin="round" {...outline} />;
  // A head overlaps the line's end, which would otherwise show as a gap.
  const d = shape === 'double' ? triangle(-0.05, 0.55) + triangle(0.45, 1) : triangle(-0.08, 1);
  return <path class={`arrow ${shape}`} d={d} fill={colour} />;
}

export function badgeWidth({ badge, note }: Look): number {
  if (note) return textWidth(`${badge} ${note}`.trim(), NOTE_FONT) + 8;
  return badge ? 2 * BADGE_RADIUS : 0;
}

function Badge({ look, at }: { look: Look; at: Point }): VNode | null {
  const width = badgeWidth(look);
  if (width === 0) return null;
  const colour = COLOURS[look.tone];
  const half = look.note ? BADGE_RADIUS + 1.5 : BADGE_RADIUS;
  return (
    <g class="badge" transform={`translate(${pair(at)})`}>
      <rect
        class="open"
        x={round(-width / 2)}
        y={-half}
        width={round(width)}
        height={2 * half}
        rx={half}
        fill={PAPER}
        stroke={colour}
      />
      <text
        y="4"
        text-anchor="middle"
        font-size={look.note ? NOTE_FONT : 12}
        font-weight={look.note ? undefined : 'bold'}
        fill={colour}
      >
        {`${look.badge} ${look.note}`.trim()}
      </text>
    </g>
  );
}

function pair([x, y]: Point): string {
  return `${round(x)},${round(y)}`;
}
