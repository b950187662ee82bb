/** The report's script. The picture's and the table's edges come in the same order as the data's. */
import { factsOf, strengthOf } from '../facts.ts';
import type { PageData } from '../page-data.ts';
import { edgeDetail, hint, nodeDetail } from './detail.ts';
import { all, html, navigable, one, setTabStop, svg } from './dom.ts';
import { setUpSorting, setUpThreshold } from './edge-controls.ts';
import { Viewport } from './viewport.ts';

const HINT = 'Choose any edge or variable. In the picture and the table, the arrow keys move and Escape clears.';

document.documentElement.classList.add('live');
const data: PageData = JSON.parse(one('#data').textContent ?? '');
const nodes = all<SVGElement>('#picture .node');
const lines = all<SVGElement>('#picture .edge');
const rows = all('#edges tbody tr');
const viewport = new Viewport();
const shown = <Item extends Element>(items: readonly Item[]): Item[] => items.filter((item) => !item.matches('.below'));

/** Marks one element as chosen, and fades all but the given edges and their ends. */
function highlight(chosen: Element | undefined, edges: readonly number[], panel: readonly HTMLElement[]): void {
  for (const element of all('.near, .chosen')) element.classList.remove('near', 'chosen');
  for (const index of edges) {
    for (const element of [lines[index], rows[index], nodes[data.edges[index].from], nodes[data.edges[index].to]])
      element.classList.add('near');
  }
  chosen?.classList.add('near', 'chosen');
  one('#picture').classList.toggle('focused', chosen !== undefined);
  one('#detail').replaceChildren(...panel);
  if (chosen) viewport.reveal(all('#picture .node.near'));
}

function selectEdge(index: number): void {
  highlight(lines[index], [index], edgeDetail(data, index));
  if (lines[index].matches('.below')) return;
  setTabStop(lines, lines[index]);
  setTabStop(rows, rows[index]);
}

function selectNode(node: number): void {
  const touching = data.edges.flatMap(({ from, to }, index) => (from === node || to === node ? index : []));
  const follow = (index: number): void => {
    selectEdge(index);
    lines[index].focus({ preventScroll: true });
  };
  highlight(nodes[node], touching, nodeDetail(data, node, follow));
  setTabStop(nodes, nodes[node]);
}

/** With nothing chosen the panel shows the strongest edge, so that a reader sees what it is for. */
function clear(): void {
  const [fact] = factsOf(data.edges);
  const strengths = data.edges.map((edge) => strengthOf(edge, fact) ?? 0);
  const strongest = strengths.reduce((best, strength, index) => (strength > strengths[best] ? index : best), 0);
  highlight(
    undefined,
    [],
    [
      ...(data.edges.length > 0 ? edgeDetail(data, strongest) : []),
      hint(`${fact ? 'This is the strongest edge. ' : ''}${HINT}`),
    ],
  );
}

for (const line of lines)
  line.append(svg('path', { class: 'reach', d: line.querySelector('.line')?.getAttribute('d') ?? '' }));
for (const element of [...lines, ...nodes]) element.setAttribute('role', 'button');
navigable(lines, () => shown(lines), selectEdge);
navigable(rows, () => shown(all('#edges tbody tr')), selectEdge);
navigable(nodes, () => nodes, selectNode);
setTabStop(nodes, nodes[0]);
setUpSorting(data, rows);
setUpThreshold(data, (isShown) => {
  for (const items of [lines, rows]) {
    for (const [index, item] of items.entries()) item.classList.toggle('below', !isShown[index]);
    setTabStop(items, items[isShown.indexOf(true)]);
  }
});

const find = one<HTMLInputElement>('#find');
for (const value of data.names) one('#names').append(html('option', { value }));
find.addEventListener('change', () => {
  const typed = find.value.toLowerCase();
  const node = data.names.includes(find.value)
    ? data.names.indexOf(find.value)
    : data.names.findIndex((name) => name.toLowerCase().includes(typed));
  if (typed === '') clear();
  else if (node >= 0) selectNode(node);
  else highlight(undefined, [], [hint(`No variable has "${find.value}" in its name.`)]);
});
one('#picture').addEventListener('click', (event) => event.target === event.currentTarget && clear());
document.addEventListener('keydown', (event) => event.key === 'Escape' && clear());
one('#theme').addEventListener('click', () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
});
clear();
