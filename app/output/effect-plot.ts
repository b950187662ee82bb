/** An effect's curve, or a ranking of causes, drawn with Observable Plot. */
import * as Plot from '@observablehq/plot';
import { escapeMarkup } from '#src/graph/formats/shared.ts';
import type { CauseEffect, Ranking } from '../effects/types.ts';
import { FONT_SIZE, textWidth } from '../report/layout/label.ts';
import { comparisonInWords, effectSentence, outcomeInWords, unitOf } from './effect-words.ts';

const [INK, LINE, PAPER] = ['#1b2733', '#1f76b8', '#ffffff'];
const WIDTH = 680;
const MARGIN = 20;
const TICK_SIZE = 12;
const LINE_HEIGHT = 20;
const ROW_HEIGHT = 28;
const LONGEST_LABEL = 48;

/** The mean outcome along the cause, with its 95% band and the two values that were compared. */
export function curveOptions(effect: CauseEffect): Plot.PlotOptions {
  const { of, from, to, causeType, label, curve } = effect;
  const outcome: Plot.ScaleOptions = {
    label: label === undefined ? `mean ${effect.on}` : `${outcomeInWords(effect)} (%)`,
    labelArrow: 'none',
    percent: label !== undefined,
    grid: true,
    nice: true,
  };
  if (causeType === 'binary' || causeType === 'categorical') {
    const rows = curve.map(({ x, y, low, high }) => ({ name: `${of} = ${x}`, value: y, low, high }));
    return intervalOptions(rows, outcome);
  }
  const compared = curve.filter(({ x }) => x === from || x === to);
  return {
    height: 360,
    marginLeft: 64,
    marginTop: 40,
    marginBottom: 44,
    x: { label: `${of}, if it were set`, labelAnchor: 'center', labelArrow: 'none', tickFormat: String, ticks: 7 },
    y: { ...outcome, labelOffset: 64 - MARGIN },
    marks: [
      Plot.areaY(curve, { x: 'x', y1: 'low', y2: 'high', fill: LINE, fillOpacity: 0.18 }),
      Plot.ruleX(compared, { x: 'x', strokeOpacity: 0.4, strokeDasharray: '3 3' }),
      Plot.lineY(curve, { x: 'x', y: 'y', stroke: LINE, strokeWidth: 2 }),
      Plot.dot(compared, { x: 'x', y: 'y', r: 4.5, fill: LINE }),
    ],
  };
}

/** A file of its own, headed by the title and the answer. */
export async function effectPicture(result: CauseEffect | Ranking, title?: string): Promise<string> {
  const isRanking = 'causes' in result;
  const sentence = isRanking ? `What changes ${outcomeInWords(result)}, with 95% intervals.` : effectSentence(result);
  const lines = [
    ...wrap(title ?? '', 1.1).map((text) => ({ text, bold: true })),
    ...wrap(sentence, 1).map((text) => ({ text, bold: false })),
  ];
  const top = MARGIN + lines.length * LINE_HEIGHT;

  const options = isRanking ? rankingOptions(result) : result.curve.length > 0 ? curveOptions(result) : undefined;
  const { document } = (await import('linkedom')).parseHTML('<html></html>');
  const plot = options && Plot.plot({ ...options, document, width: WIDTH, marginRight: 2 * MARGIN, figure: false });
  // Plot's style sheet sets only what the attributes below do, and some viewers would not read it.
  plot?.querySelector('style')?.remove();
  const height = top + Number(plot?.getAttribute('height') ?? 0) + MARGIN / 2;
  const heading = lines.map(
    ({ text, bold }, k) =>
      `<text x="${MARGIN}" y="${MARGIN + (k + 0.5) * LINE_HEIGHT}" font-size="${FONT_SIZE}"${bold ? ' font-weight="bold"' : ''}>${escapeMarkup(text)}</text>`,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="${escapeMarkup(sentence)}" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="Helvetica, Arial, sans-serif" color="${INK}" fill="${INK}">`,
    `<rect width="100%" height="100%" rx="8" fill="${PAPER}"/>`,
    ...heading,
    `<g transform="translate(0 ${top})" font-size="${TICK_SIZE}" text-anchor="middle">${Array.from(plot?.children ?? [], markupOf).join('')}</g>`,
    '</svg>\n',
  ].join('\n');
}

function rankingOptions(ranking: Ranking): Plot.PlotOptions | undefined {
  const rows = ranking.causes.flatMap((cause) => {
    const [low, high] = cause.interval ?? [];
    return cause.estimate === null
      ? []
      : { name: `${cause.of}: ${comparisonInWords(cause)}`, value: cause.estimate, low, high };
  });
  if (rows.length === 0) return undefined;
  const unit = unitOf(ranking).replace(/ (.+)/, ' ($1)');
  const axis = {
    label: `change in ${outcomeInWords(ranking)}${unit}`,
    percent: ranking.label !== undefined,
    grid: true,
    nice: true,
  };
  const options = intervalOptions(rows, axis);
  return { ...options, marks: [Plot.ruleX([0]), options.marks] };
}

/** A dot and a bar on each row. */
function intervalOptions(
  rows: readonly { name: string; value: number; low?: number; high?: number }[],
  axis: Plot.ScaleOptions,
) {
  const names = rows.map(({ name }) => (name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name));
  const y = (_: unknown, row: number): number => row;
  return {
    height: rows.length * ROW_HEIGHT + 64,
    marginLeft: Math.min(WIDTH / 2, MARGIN + 8 + Math.max(...names.map((name) => textWidth(name, TICK_SIZE)))),
    marginTop: 12,
    marginBottom: 44,
    x: { ...axis, labelAnchor: 'center', labelArrow: 'none', ticks: 6 },
    y: { type: 'point', label: null, tickSize: 0, tickFormat: (row: number) => names[row] },
    marks: [
      Plot.ruleY(rows, { y, x1: 'low', x2: 'high', stroke: LINE, strokeWidth: 2 }),
      Plot.dot(rows, { y, x: 'value', r: 4.5, fill: LINE }),
    ],
  } satisfies Plot.PlotOptions;
}

/** Strict XML, with users' text escaped as in every other picture. */
function markupOf(node: Node): string {
  if (!('attributes' in node)) return escapeMarkup(node.textContent ?? '');
  const { localName, attributes, childNodes } = node as Element;
  const written = Array.from(attributes, ({ name, value }) => ` ${name}="${escapeMarkup(value)}"`).join('');
  return `<${localName}${written}>${Array.from(childNodes, markupOf).join('')}</${localName}>`;
}

function wrap(text: string, stretch: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && stretch * textWidth(longer) <= WIDTH - MARGIN) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
