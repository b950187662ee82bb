/** How an edge looks. Whatever a colour says, a shape says too. */
import { describeLags } from '#src/series/summary.ts';
import { factsOf, importanceOf, signOf, VERDICTS } from '../facts.ts';
import type { SceneEdge } from '../scene.ts';

/** Far enough apart for the common kinds of colour blindness. A page's style sheet overrides them by class. */
export const COLOURS = {
  plain: '#55657a',
  rises: '#1f6fb2',
  falls: '#c4500f',
  right: '#46586a',
  undirected: '#1f76b8',
  extra: '#c8481a',
  reversed: '#a23fa0',
  missing: '#7d858c',
};
export const INK = '#1b2733';
export const PAPER = '#ffffff';

/** `hollow` is an arrow that is only likely, `double` one that was assumed, and `circle` a PAG's open end. */
export type EndShape = 'none' | 'solid' | 'hollow' | 'double' | 'circle';

export interface Look {
  readonly tone: keyof typeof COLOURS;
  readonly width: number;
  readonly line: 'solid' | 'dashed' | 'dotted';
  readonly tail: EndShape;
  readonly head: EndShape;
  /** A sign or a verdict, in a disc on the edge. */
  readonly badge: string;
  /** The lags, as text beside the badge. */
  readonly note: string;
}

export const STROKE = { thinnest: 1, plain: 1.8, thickest: 5 };
/** The confidence from which an arrowhead is filled: wrong at most one time in ten. */
export const SURE = 0.9;

const PAG_ENDS = {
  '-->': ['none', 'solid'],
  'o->': ['circle', 'solid'],
  'o-o': ['circle', 'circle'],
  '<->': ['solid', 'solid'],
} as const;

/** Gives the look of any of these edges. Widths go by the square root, since evidence spans orders of magnitude. */
export function looksAmong(edges: readonly SceneEdge[]): (edge: SceneEdge, lags?: readonly number[]) => Look {
  const [fact] = factsOf(edges);
  const largest = edges.reduce((most, edge) => Math.max(most, importanceOf(edge, fact) ?? 0), 0);
  // Strength has a scale of its own, so that a graph of weak edges looks weak.
  const scale = fact === 'strength' ? 1 : largest;
  return (edge, lags = []) => {
    const { directed, mark, verdict, basis, confidence = 1 } = edge;
    const importance = importanceOf(edge, fact);
    const share = importance === undefined || scale === 0 ? undefined : Math.sqrt(Math.max(0, importance) / scale);
    const sign = signOf(edge);
    const [tail, end] = mark ? PAG_ENDS[mark] : (['none', directed ? 'solid' : 'none'] as const);
    return {
      tone: verdict ?? (sign ? (sign > 0 ? 'rises' : 'falls') : 'plain'),
      width: share === undefined ? STROKE.plain : STROKE.thinnest + (STROKE.thickest - STROKE.thinnest) * share,
      line: verdict === 'missing' ? 'dotted' : directed || mark ? 'solid' : 'dashed',
      tail,
      head: directed && basis === 'knowledge' ? 'double' : directed && confidence < SURE ? 'hollow' : end,
      badge: verdict ? VERDICTS[verdict].mark : sign ? (sign > 0 ? '+' : '−') : '',
      note: lags.length > 0 ? describeLags(lags) : '',
    };
  };
}
