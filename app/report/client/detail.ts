/** The panel about the selected edge or variable. */
import { quantileOfSorted } from '#src/numeric/statistics.ts';
import { figure } from '#src/wording.ts';
import { edgeTitle, FACTS, factsOf, VERDICTS } from '../facts.ts';
import type { PageData, PageEdge, PlotColumn } from '../page-data.ts';
import type { Verdict } from '../scene.ts';
import { html } from './dom.ts';
import { plot } from './plot.ts';
import { adjust } from './trend.ts';

/** Kept from one edge to the next. Unadjusted, a plot can even slope against its edge's weight. */
let isAdjusted = true;

export function edgeDetail(data: PageData, index: number): HTMLElement[] {
  const edge = data.edges[index];
  const fact = (title: string, value: string, meaning: string): HTMLElement[] => [
    html('dt', {}, title),
    html('dd', {}, html('b', {}, value), ' ', html('span', { class: 'note' }, meaning)),
  ];
  const facts = factsOf([edge]).flatMap((key) => fact(FACTS[key].title, figure(edge[key]), FACTS[key].meaning));
  if (edge.ways) {
    const [forward, backward, open] = edge.ways.map((share) => `${Math.round(100 * share)}%`);
    facts.push(...fact('Runs', `→ ${forward}, ← ${backward}, — ${open}`, 'this way, the other way, undirected'));
  }
  return [
    html('h2', {}, edgeTitle(edge, data.names)),
    ...(edge.verdict ? [html('p', { class: edge.verdict }, verdictOn(edge, edge.verdict, data.names))] : []),
    ...(edge.directed
      ? []
      : [html('p', { class: 'undirected' }, 'The data do not settle which way this edge points.')]),
    ...relation(data, edge),
    html('dl', {}, ...facts),
  ];
}

function verdictOn({ from, to, trueCause }: PageEdge, verdict: Verdict, names: readonly string[]): string {
  if (verdict !== 'undirected' || trueCause === undefined) return VERDICTS[verdict].meaning;
  return `The truth has ${names[trueCause]} → ${names[trueCause === from ? to : from]}.`;
}

function relation({ names, edges, columns }: PageData, edge: PageEdge): HTMLElement[] {
  const [cause, effect] = [columns[edge.from], columns[edge.to]];
  if (!cause || !effect) return [];
  const others = edges
    .filter((other) => other !== edge && other.to === edge.to && other.verdict !== 'missing')
    .flatMap((other) => columns[other.from] ?? []);
  const canAdjust = others.length > 0 && !effect.labels;
  const draw = (): HTMLElement =>
    canAdjust && isAdjusted
      ? plot(cause, { values: adjust(effect.values, cause, others) }, names[edge.from], `${names[edge.to]}, adjusted`)
      : plot(cause, effect, names[edge.from], names[edge.to]);
  const holder = html('div', {}, draw());
  if (!canAdjust) return [holder];
  const box = html('input', { type: 'checkbox' });
  box.checked = isAdjusted;
  box.addEventListener('change', () => {
    isAdjusted = box.checked;
    holder.replaceChildren(draw());
  });
  return [
    holder,
    html(
      'label',
      {},
      box,
      ` Allow for the effect's ${others.length === 1 ? 'other cause' : `${others.length} other causes`}`,
    ),
  ];
}

export function nodeDetail(
  { names, edges, columns }: PageData,
  node: number,
  selectEdge: (index: number) => void,
): HTMLElement[] {
  const list = (heading: string, belongs: (edge: PageEdge) => boolean): HTMLElement[] => {
    const items = edges.flatMap((edge, index) => {
      if (!belongs(edge)) return [];
      const button = html('button', { type: 'button' }, names[edge.from === node ? edge.to : edge.from]);
      button.addEventListener('click', () => selectEdge(index));
      return html('li', {}, button);
    });
    return items.length > 0 ? [html('h3', {}, heading), html('ul', { class: 'links' }, ...items)] : [];
  };
  const touches = (edge: PageEdge): boolean => edge.from === node || edge.to === node;
  const isArrow = (edge: PageEdge): boolean => edge.directed && edge.verdict !== 'missing';
  const lists = [
    ...list('Causes', (edge) => isArrow(edge) && edge.to === node),
    ...list('Effects', (edge) => isArrow(edge) && edge.from === node),
    ...list('Joined, direction not settled', (edge) => touches(edge) && !edge.directed && edge.verdict !== 'missing'),
    ...list('Joined only in the truth', (edge) => touches(edge) && edge.verdict === 'missing'),
  ];
  const column = columns[node];
  return [
    html('h2', {}, names[node]),
    ...(column ? [html('p', { class: 'note' }, describeValues(column))] : []),
    ...(lists.length > 0 ? lists : [html('p', {}, 'It has no edges.')]),
  ];
}

function describeValues({ values, labels }: PlotColumn): string {
  const percent = (level: number): number =>
    Math.round((100 * values.filter((value) => value === level).length) / values.length);
  if (labels) return labels.map((label, level) => `${label} ${percent(level)}%`).join(', ');
  const sorted = [...values].sort((a, b) => a - b);
  const [low, middle, high] = [0.05, 0.5, 0.95].map((share) => figure(quantileOfSorted(sorted, share)));
  return `Median ${middle}; nine rows in ten lie from ${low} to ${high}.`;
}

export function hint(text: string): HTMLElement {
  return html('p', { class: 'note hint' }, text);
}
