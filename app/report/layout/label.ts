/** A name set in a box, without a font to measure it with. */
import { sum } from '#src/numeric/statistics.ts';
import type { Size } from './geometry.ts';

export interface Label extends Size {
  readonly lines: readonly string[];
}

export const FONT_SIZE = 14;
export const LINE_HEIGHT = 17;
const WIDEST_LINE = 140;
const MOST_LINES = 3;
const PADDING = { x: 11, y: 7 };
const NARROWEST = 44;
/** In ems, on the wide side of the usual sans-serif fonts. */
const WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/[\p{M}\p{Cf}]/u, 0],
  [/[iljtfr.,:;'|!()[\] -]/, 0.35],
  [/[mwMW@%]/, 0.92],
  [/\p{Lu}/u, 0.72],
  [/[\0-\u052f]/, 0.61],
];
const WIDE_CHARACTER = 1.15;

export function labelOf(name: string): Label {
  const lines = name.split(/\r\n?|\n/).flatMap(wrap);
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), `${lines[MOST_LINES - 1]}…`] : lines;
  return {
    lines: shown,
    width: Math.max(NARROWEST, Math.ceil(Math.max(...shown.map((line) => textWidth(line)))) + 2 * PADDING.x),
    height: shown.length * LINE_HEIGHT + 2 * PADDING.y,
  };
}

export function textWidth(text: string, fontSize = FONT_SIZE): number {
  return (
    fontSize *
    sum(Array.from(text, (character) => WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? WIDE_CHARACTER))
  );
}

/** Breaks after a space or an underscore or before an inner capital, and elsewhere within a word only if it is longer than a line. */
function wrap(text: string): string[] {
  const pieces = text
    .split(/(?<=[ _])|(?<=\p{Ll})(?=\p{Lu})/u)
    .flatMap((word) => (textWidth(word) > WIDEST_LINE ? [...word] : [word]));
  const lines = [''];
  for (const piece of pieces) {
    if (textWidth((lines[lines.length - 1] + piece).trimEnd()) > WIDEST_LINE) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return lines.map((line) => line.trim());
}
