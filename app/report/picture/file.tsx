/** A drawing as an SVG file, with a background, a key and perhaps a title. */

import { renderToString } from 'preact-render-to-string';
import { xmlCharacters } from '#src/graph/formats/shared.ts';
import { textWidth } from '../layout/label.ts';
import { type Drawing, MARGIN } from './drawing.ts';
import { describePicture, FONT, GraphShapes } from './graph.tsx';
import { keyOf, SAMPLE, Sample } from './key.tsx';
import { INK, PAPER } from './look.ts';
import { round } from './stroke.tsx';

const KEY = { font: 12, gap: 18, narrowest: 440 };
const TITLE = { font: 18, height: 36 };

export function pictureFile(drawing: Drawing, title?: string): string {
  const { bounds } = drawing;
  const entries = keyOf(drawing);
  const titleWidth = title ? textWidth(title, TITLE.font) + 2 * MARGIN : 0;
  const width = Math.ceil(Math.max(bounds.width, titleWidth, entries.length > 0 ? KEY.narrowest : 0));
  const top = title ? TITLE.height : 0;
  let [x, y] = [MARGIN, top + bounds.height + 4];
  const key = entries.map(({ look, text }) => {
    const entryWidth = SAMPLE.width + 8 + textWidth(text, KEY.font);
    if (x > MARGIN && x + entryWidth > width - MARGIN) [x, y] = [MARGIN, y + SAMPLE.height + 2];
    const transform = `translate(${round(x)} ${y})`;
    x += entryWidth + KEY.gap;
    return (
      <g key={text} transform={transform}>
        <Sample look={look} />
        <text x={SAMPLE.width + 8} y="14" font-size={KEY.font} fill={INK}>
          {text}
        </text>
      </g>
    );
  });
  const height = key.length > 0 ? y + SAMPLE.height + MARGIN : top + bounds.height;
  const svg = (
    <svg
      xmlns="http://www.w3.org/2000/svg"
      role="img"
      aria-label={describePicture(drawing)}
      width={width}
      height={height}
      viewBox={`0 0 ${width} ${height}`}
      {...FONT}
    >
      <rect width={width} height={height} rx="8" fill={PAPER} />
      {title && (
        <text x={width / 2} y={TITLE.height - 6} text-anchor="middle" font-size={TITLE.font} fill={INK}>
          {title}
        </text>
      )}
      <g transform={`translate(${round((width - bounds.width) / 2 - bounds.left)} ${top - bounds.top})`}>
        <GraphShapes drawing={drawing} />
      </g>
      {key}
    </svg>
  );
  // A line for each edge and node keeps the file readable, and its changes small.
  return `${xmlCharacters(renderToString(svg)).replace(/<g class="(?=edge |node")/g, '\n$&')}\n`;
}
