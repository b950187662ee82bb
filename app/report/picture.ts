/** The graph as SVG. Colours are plain attributes, which every viewer knows; the report's style sheet overrides them. */
import { escapeMarkup } from '#src/graph/formats/shared.ts';
import { count, figure } from '#src/wording.ts';
import { edgeTitle, FACTS, factsOf, strengthOf, VERDICTS } from './facts.ts';
import { FONT_SIZE, type Label, LINE_HEIGHT, labelOf, textWidth } from './label.ts';
import { ARROW_LENGTH, layOut, type Point, type Route, type Size } from './layout.ts';
import type { Scene, SceneEdge, Verdict } from './scene.ts';

/** Far enough apart for the common kinds of colour blindness. */
const COLOURS = { right: '#46586a', undirected: '#1f76b8', extra: '#c8481a', reversed: '#a23fa0', missing: '#7d858c' };
const INK = '#1b2733';
const PAPER = '#ffffff';
const NODE = { fill: '#eef5ef', stroke: '#4c8a62' };
const FONT = `font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}"`;
const MARGIN = 20;
const STROKE = { thinnest: 1, plain: 1.8, thickest: 5 };
/** More edges than this are drawn fainter, so that the names stand out. */
const MOST_SOLID_EDGES = 60;
const FAINTEST = 0.3;
const KEY = { sample: 44, height: 24, gap: 22, narrowest: 420 };

interface Drawing extends Size {
  readonly content: string;
}

/** A file of its own, with a background and a key. */
export async function standalonePicture(scene: Scene): Promise<string> {
  const graph = await drawGraph(scene);
  const keys = keyEntries(scene);
  const width = Math.max(graph.width, keys.length > 0 ? KEY.narrowest : 0);
  let [x, y] = [0, graph.height + MARGIN];
  const key = keys.map(({ sample, text }) => {
    const entryWidth = KEY.sample + 8 + textWidth(text) * 0.85;
    if (x > 0 && x + entryWidth > width) [x, y] = [0, y + KEY.height];
    const entry = `<g transform="translate(${round(x)} ${round(y)})">${sample}<text x="${KEY.sample + 8}" y="16" font-size="12" fill="${INK}">${text}</text></g>`;
    x += entryWidth + KEY.gap;
    return entry;
  });
  const size = { width, height: keys.length > 0 ? y + KEY.height : graph.height };
  const background = `<rect x="${-MARGIN}" y="${-MARGIN}" width="100%" height="100%" rx="8" fill="${PAPER}"/>`;
  const content = [
    background,
    `<g transform="translate(${round((width - graph.width) / 2)} 0)">`,
    graph.content,
    '</g>',
    ...key,
  ];
  return `${svg(scene, size, 'xmlns="http://www.w3.org/2000/svg" role="img"', content.join('\n'))}\n`;
}

export async function embeddedPicture(scene: Scene): Promise<string> {
  const graph = await drawGraph(scene);
  return svg(scene, graph, 'id="picture" role="group"', graph.content);
}

export function embeddedKey(scene: Scene): string[] {
  const open = `<svg width="${KEY.sample}" height="${KEY.height}" ${FONT} aria-hidden="true">`;
  return keyEntries(scene).map(({ sample, text }) => `${open}${sample}</svg>${text}`);
}

function svg({ names, edges }: Scene, { width, height }: Size, attributes: string, content: string): string {
  const [w, h] = [width, height].map((length) => Math.ceil(length + 2 * MARGIN));
  const label = `A causal graph of ${count(names.length, 'variable')} and ${count(edges.length, 'edge')}`;
  return `<svg ${attributes} aria-label="${label}" width="${w}" height="${h}" viewBox="${-MARGIN} ${-MARGIN} ${w} ${h}" ${FONT}>\n${content}\n</svg>`;
}

async function drawGraph({ names, edges }: Scene): Promise<Drawing> {
  const labels = names.map(labelOf);
  const { width, height, centres, routes } = await layOut(labels, edges);
  const strokes = strokeWidths(edges);
  const [fact] = factsOf(edges);
  const titleOf = (edge: SceneEdge): string =>
    [
      edgeTitle(edge, names),
      fact && edge[fact] !== undefined && `${FACTS[fact].title.toLowerCase()} ${figure(edge[fact])}`,
      edge.verdict && VERDICTS[edge.verdict].title,
    ]
      .filter(Boolean)
      .join(', ');
  const opacity = Math.max(FAINTEST, Math.sqrt(MOST_SOLID_EDGES / edges.length));
  const parts = [
    `<g class="edges"${opacity < 1 ? ` stroke-opacity="${round(opacity)}"` : ''}>`,
    ...edges.map((edge, index) => drawEdge(edge, routes[index], strokes[index], titleOf(edge))),
    '</g>',
    ...names.map((name, node) => drawNode(name, labels[node], centres[node])),
  ];
  return { width, height, content: parts.join('\n') };
}

/** By the square root, since evidence spans orders of magnitude. */
function strokeWidths(edges: readonly SceneEdge[]): number[] {
  const [fact] = factsOf(edges);
  const strengths = edges.map((edge) => fact && strengthOf(edge, fact));
  const strongest = strengths.reduce((most: number, strength) => Math.max(most, strength ?? 0), 0);
  return strengths.map((strength) =>
    strength === undefined || strongest === 0
      ? STROKE.plain
      : STROKE.thinnest + (STROKE.thickest - STROKE.thinnest) * Math.sqrt(Math.max(0, strength) / strongest),
  );
}

function drawNode(name: string, { lines, width, height }: Label, [x, y]: Point): string {
  const baseline = (line: number): number => (line - (lines.length - 1) / 2) * LINE_HEIGHT + 0.35 * FONT_SIZE;
  const text = lines.map(
    (line, i) => `<text y="${round(baseline(i))}" text-anchor="middle" fill="${INK}">${escapeMarkup(line)}</text>`,
  );
  const box = `<rect x="${-width / 2}" y="${-height / 2}" width="${width}" height="${height}" rx="7" fill="${NODE.fill}" stroke="${NODE.stroke}"/>`;
  return `<g class="node" transform="translate(${round(x)} ${round(y)})"><title>${escapeMarkup(name)}</title>${box}${text.join('')}</g>`;
}

function drawEdge(
  { directed, verdict }: Pick<SceneEdge, 'directed' | 'verdict'>,
  route: Route,
  stroke: number,
  title?: string,
): string {
  const kind: Verdict = verdict && verdict !== 'right' ? verdict : directed ? 'right' : 'undirected';
  const colour = COLOURS[kind];
  const [start, ...rest] = route.points;
  const dashes =
    verdict === 'missing'
      ? ' stroke-dasharray="0.1 5" stroke-linecap="round"'
      : directed
        ? ''
        : ` stroke-dasharray="${round(6 + stroke)} 4"`;
  const line = `<path class="line" d="M${pair(start)}C${rest.map(pair).join(' ')}" fill="none" stroke="${colour}" stroke-width="${round(stroke)}"${dashes}/>`;
  const arrow = route.tip
    ? `<path class="arrow" d="${arrowhead(route.points[rest.length], route.tip, stroke)}" fill="${colour}"/>`
    : '';
  const [x, y] = middleOf(route.points).map(round);
  const mark = verdict && VERDICTS[verdict].mark;
  const badge = mark
    ? `<circle cx="${x}" cy="${y}" r="8" fill="${PAPER}" stroke="${colour}" stroke-width="1.5"/>` +
      `<text x="${x}" y="${round(y + 4.2)}" text-anchor="middle" font-size="12" font-weight="bold" fill="${colour}">${mark}</text>`
    : '';
  return `<g class="edge ${kind}">${title === undefined ? '' : `<title>${escapeMarkup(title)}</title>`}${line}${arrow}${badge}</g>`;
}

function arrowhead([baseX, baseY]: Point, [tipX, tipY]: Point, stroke: number): string {
  const length = Math.hypot(tipX - baseX, tipY - baseY) || 1;
  const [dx, dy] = [(tipX - baseX) / length, (tipY - baseY) / length];
  // The head overlaps the line's end, which would otherwise show as a gap.
  const [x, y] = [baseX - dx, baseY - dy];
  const half = 3 + 0.75 * stroke;
  return `M${pair([tipX, tipY])}L${pair([x - dy * half, y + dx * half])} ${pair([x + dy * half, y - dx * half])}Z`;
}

/** Halfway along the pieces of a route. */
function middleOf(points: readonly Point[]): Point {
  const middle = (points.length - 1) / 2;
  if (Number.isInteger(middle)) return points[middle];
  const [a, b, c, d] = points.slice(middle - 1.5);
  return [(a[0] + 3 * b[0] + 3 * c[0] + d[0]) / 8, (a[1] + 3 * b[1] + 3 * c[1] + d[1]) / 8];
}

function keyEntries({ edges }: Scene): { sample: string; text: string }[] {
  const entry = (
    text: string,
    directed: boolean,
    verdict?: Verdict,
    stroke = STROKE.plain,
  ): { sample: string; text: string } => {
    const y = KEY.height / 2;
    const end = directed ? KEY.sample - ARROW_LENGTH : KEY.sample;
    const route: Route = {
      points: [
        [0, y],
        [0, y],
        [end, y],
        [end, y],
      ],
      tip: directed ? [KEY.sample, y] : undefined,
    };
    return { sample: drawEdge({ directed, verdict }, route, stroke).replace('class="edge', 'class="sample'), text };
  };
  const [fact] = factsOf(edges);
  const verdicts = (Object.keys(VERDICTS) as Verdict[]).filter((verdict) =>
    edges.some((edge) => edge.verdict === verdict),
  );
  const stronger =
    { evidence: 'more evidence', pValue: 'a smaller p-value', weight: 'a larger weight' }[fact as string] ??
    'more certain';
  return [
    ...verdicts.map((verdict) => entry(VERDICTS[verdict].title, verdict !== 'undirected', verdict)),
    ...(edges.some((edge) => !edge.directed && edge.verdict !== 'undirected')
      ? [entry('direction not settled', false)]
      : []),
    ...(fact ? [entry(`wider: ${stronger}`, true, undefined, STROKE.thickest - 1)] : []),
  ];
}

function round(value: number): number {
  return Math.round(value * 10) / 10;
}

function pair([x, y]: Point): string {
  return `${round(x)},${round(y)}`;
}
