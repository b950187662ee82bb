/** A drawing's edges and nodes as SVG, for a file and for a page alike. */

import type { VNode } from 'preact';
import { confidenceInWords, strengthInWords } from '#src/graph/plain-words.ts';
import { count } from '#src/wording.ts';
import { edgeTitle, VERDICTS } from '../facts.ts';
import { FONT_SIZE, LINE_HEIGHT, labelOf } from '../layout/label.ts';
import type { SceneEdge } from '../scene.ts';
import type { Drawing, DrawnEdge } from './drawing.ts';
import { INK } from './look.ts';
import { pathOf, round, Stroke } from './stroke.tsx';

export const FONT = { 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': FONT_SIZE };

/** What a page adds to a shape: more classes, and its handlers. */
export type Behaviour = { readonly class?: string; readonly [attribute: string]: unknown };

export interface Behaviours {
  edge(line: DrawnEdge): Behaviour;
  node(node: number): Behaviour;
}

const NODE = { fill: '#eef5ef', stroke: '#4c8a62' };
/** More edges than this are drawn fainter, so that the names stand out. */
const MOST_SOLID_EDGES = 60;
const FAINTEST = 0.4;

export function describePicture({ nodes, lines }: Drawing): string {
  return `A causal graph of ${count(nodes.length, 'variable')} and ${count(lines.length, 'edge')}`;
}

export function GraphShapes({ drawing, behaviours }: { drawing: Drawing; behaviours?: Behaviours }): VNode {
  const { scene, nodes, lines } = drawing;
  const opacity = Math.max(FAINTEST, Math.sqrt(MOST_SOLID_EDGES / lines.length));
  const withClass = (own: string, more?: Behaviour): Behaviour => ({
    ...more,
    class: `${own} ${more?.class ?? ''}`.trim(),
  });
  return (
    <>
      <g class="edges" stroke-opacity={opacity < 1 ? round(opacity) : undefined}>
        {lines.map((line) => (
          <g
            key={edgeTitle(line.edges[0], scene.names)}
            {...withClass(`edge ${line.look.tone}`, behaviours?.edge(line))}
          >
            <title>{line.edges.map((edge) => describeEdge(edge, scene.names)).join('\n')}</title>
            {behaviours && <path class="reach" d={pathOf(line.curve)} />}
            <Stroke {...line} />
          </g>
        ))}
      </g>
      <g class="nodes">
        {nodes.map(({ node, box: { x, y, width, height } }) => (
          <g
            key={scene.names[node]}
            {...withClass('node', behaviours?.node(node))}
            transform={`translate(${round(x)} ${round(y)})`}
          >
            <title>{scene.names[node]}</title>
            <rect x={-width / 2} y={-height / 2} width={width} height={height} rx="7" {...NODE} />
            {labelOf(scene.names[node]).lines.map((text, line, { length }) => (
              <text
                key={line}
                y={round((line - (length - 1) / 2) * LINE_HEIGHT + 0.35 * FONT_SIZE)}
                text-anchor="middle"
                fill={INK}
              >
                {text}
              </text>
            ))}
          </g>
        ))}
      </g>
    </>
  );
}

function describeEdge(edge: SceneEdge, names: readonly string[]): string {
  const direction = edge.mark ? '' : confidenceInWords(edge);
  const verdict = edge.verdict && VERDICTS[edge.verdict].title;
  return [edgeTitle(edge, names), strengthInWords(edge), direction, verdict].filter(Boolean).join(', ');
}
