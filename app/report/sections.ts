/** The parts of the report that are text. All of them read without the script. */
import { escapeMarkup as text } from '#src/graph/formats/shared.ts';
import type { Graph, Structure } from '#src/graph/graph.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import { describeTypes } from '#src/table/table.ts';
import { count, figure } from '#src/wording.ts';
import { METHODS, PRUNERS } from '../catalogue.ts';
import { FACTS, factsOf, VERDICTS } from './facts.ts';
import type { Scene, SceneEdge } from './scene.ts';

/** A result, or a graph from elsewhere, which has only nodes and edges. */
export type Reported = Structure & Partial<Graph>;

const NATS =
  'A nat is a factor of 2.7 in how well the data are explained: under 5 is weak, and over 20 is hardly chance. Evidence grows with the rows, and is not the size of an effect.';

export function summary({ nodes, edges, rows, method, pruner, bootstrap }: Reported): string {
  const undirected = edges.filter((edge) => edge.directed === false).length;
  const how = [method && `by ${method}`, pruner && `pruned by ${pruner}`].filter(Boolean).join(', ');
  return text(
    [
      `${count(edges.length, 'edge')}${undirected > 0 ? ` (${undirected} undirected)` : ''} among ${count(nodes.length, 'variable')}`,
      rows !== undefined && `learned from ${count(rows, 'row')}${how && ` ${how}`}`,
      bootstrap && `with ${count(bootstrap.runs, 'bootstrap run')}`,
    ]
      .filter(Boolean)
      .join(', '),
  );
}

export function scores(graph: Structure, truth: Structure): string {
  const found = evaluate(graph, truth, { effects: false });
  const { shd, missing, extra, reversed, undirected, cpdagShd, f1, empty } = found;
  const figures = {
    right: found.edges - extra - reversed - undirected,
    missing,
    extra,
    reversed,
    ...(undirected > 0 ? { [VERDICTS.undirected.title]: undirected } : {}),
    [`SHD (empty graph: ${empty.shd})`]: shd,
    'CPDAG SHD': cpdagShd,
    F1: f1,
  };
  const items = Object.entries(figures).map(([name, value]) => `<li><b>${figure(value)}</b> ${name}</li>`);
  return `<ul class="scores" aria-label="Against the truth">${items.join('')}</ul>`;
}

export function warningList({ warnings = [] }: Reported): string {
  if (warnings.length === 0) return '';
  return section(
    'warnings',
    count(warnings.length, 'warning'),
    `<ul>${warnings.map((warning) => `<li>${text(warning)}</li>`).join('')}</ul>`,
  );
}

export function edgeTable({ names, edges }: Scene): string {
  if (edges.length === 0) return section('edges', 'Edges', '<p>No variable was found to depend on another.</p>');
  const facts = factsOf(edges);
  const hasTruth = edges.some((edge) => edge.verdict);
  const heading = (key: string, title: string, more = ''): string =>
    `<th scope="col" data-key="${key}"${more}><button type="button" class="sort">${title}</button></th>`;
  const headings = [
    heading('from', 'From'),
    heading('directed', 'Edge'),
    heading('to', 'To'),
    ...facts.map((fact) => heading(fact, FACTS[fact].title, ` class="number" title="${FACTS[fact].meaning}"`)),
    hasTruth ? heading('verdict', 'Truth') : '',
  ];
  const row = (edge: SceneEdge): string =>
    [
      `<tr><td>${text(names[edge.from])}</td>`,
      edge.directed ? '<td aria-label="causes">→</td>' : '<td class="undirected" aria-label="is joined to">—</td>',
      `<td>${text(names[edge.to])}</td>`,
      ...facts.map((fact) => `<td class="number">${figure(edge[fact])}</td>`),
      edge.verdict
        ? `<td class="${edge.verdict}">${VERDICTS[edge.verdict].mark || '✓'} ${VERDICTS[edge.verdict].title}</td>`
        : '',
      '</tr>',
    ].join('');
  const table = `<table><thead><tr>${headings.join('')}</tr></thead><tbody>\n${edges.map(row).join('\n')}\n</tbody></table>`;
  const meanings = facts.map((fact) => `<b>${FACTS[fact].title}</b>: ${FACTS[fact].meaning}.`).join(' ');
  const scale = facts.includes('evidence') ? ` ${NATS}` : '';
  return section('edges', 'Edges', `<div class="scroller">${table}</div><p class="note">${meanings}${scale}</p>`);
}

export function orderList({ order }: Reported): string {
  if (!order) return '';
  const note =
    '<p class="note">Causes come first. Two variables that no directed path joins might stand either way round.</p>';
  return section('order', 'Order', `<ol>${order.map((name) => `<li>${text(name)}</li>`).join('')}</ol>${note}`);
}

export function model(graph: Reported): string {
  const { method, pruner, details, options = {}, seed } = graph;
  if (method === undefined) return '';
  const describe = (
    role: string,
    name: string | null | undefined,
    known: typeof METHODS | typeof PRUNERS,
  ): string[][] => {
    const entry = known.find((candidate) => candidate.name === name);
    if (!entry) return name ? [[role, `<code>${text(name)}</code>`]] : [];
    const about = `<code>${entry.name}</code>: ${text(entry.summary)}${entry.citation && ` (${text(entry.citation)})`}.`;
    return [
      [role, about],
      ['It assumes', text(entry.assumptions)],
    ];
  };
  const settings = Object.entries({ ...options, seed }).map(
    ([key, value]) => `<code>${text(`${key}=${value}`)}</code>`,
  );
  const rows = [
    ...(details?.summary ? [['Found', text(details.summary)]] : []),
    ...(method === null ? [['Order', 'Given, not learned.']] : describe('Method', method, METHODS)),
    ...describe('Pruner', pruner, PRUNERS),
    [
      'Every method assumes',
      'No hidden common cause, no feedback, and independent rows. Where these fail, an arrow may show only an association.',
    ],
    ...(graph.types ? [['Types', text(`${describeTypes(graph.nodes, graph.types)}.`)]] : []),
    ['Settings', settings.join(' ')],
  ];
  return section(
    'model',
    'Model and assumptions',
    `<dl>${rows.map(([term, value]) => `<dt>${term}</dt><dd>${value}</dd>`).join('')}</dl>`,
  );
}

export function reproduction(command: string | undefined): string {
  return command ? section('command', 'To reproduce', `<pre><code>${text(command)}</code></pre>`) : '';
}

function section(id: string, heading: string, content: string): string {
  return `<section id="${id}"><h2>${heading}</h2>${content}</section>`;
}
