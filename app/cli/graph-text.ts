/** A result as a person reads it: a short summary, then the edges. */
import type { EdgeFacts, Graph, GraphEdge } from '#src/graph/graph.ts';
import type { Evaluation } from '#src/metrics/evaluate.ts';
import { describeTypes } from '#src/table/table.ts';
import { count, figure, listNames } from '#src/wording.ts';
import { describeLagged, describePag } from './assumption-text.ts';
import { describeQuestions, plainColumns, plainLegend, strongestFirst } from './plain-edges.ts';
import { alignColumns, printable } from './text.ts';

const FACTS: readonly (readonly [keyof EdgeFacts, string])[] = [
  ['weight', 'weight'],
  ['weightA', 'weight in A'],
  ['weightB', 'in B'],
  ['evidence', 'evidence'],
  ['directionEvidence', 'lead'],
  ['pValue', 'p-value'],
  ['probability', 'probability'],
  ['stability', 'stability'],
];
const IN_NATS = new Set<keyof EdgeFacts>(['evidence', 'directionEvidence']);
/** A pair that the result lacks is shown when this share of the bootstrap runs has it. */
const OFTEN = 0.5;

/** Where the edges have strengths, words take the place of code lengths, unless `verbose`. */
export function describeGraph(graph: Graph, verbose = false): string[] {
  const { method, pruner, nodes, edges, rows, details } = graph;
  const undirected = edges.filter((edge) => !edge.directed).length;
  const how = [method ?? 'the given order', pruner && `pruned by ${pruner}`].filter(Boolean).join(', ');
  const joined = new Set([...edges, ...(graph.lagged ?? [])].flatMap(({ from, to }) => [from, to]));
  const alone = nodes.filter((name) => !joined.has(name));
  const summary = [
    `${count(edges.length, 'edge')}${graph.lagged ? ' within a step' : ''}${undirected > 0 ? ` (${undirected} undirected)` : ''} among ${count(nodes.length, 'variable')}, from ${count(rows, 'row')}, by ${how}.`,
    typeof details?.trust === 'string' ? details.trust : undefined,
    verbose || !isPlain(graph) ? details?.summary : sampleNote(graph),
    graph.types && `Types: ${describeTypes(graph.nodes, graph.types)}.`,
    edges.length > 0 && alone.length > 0 ? `Without edges: ${listNames(alone)}.` : undefined,
  ].flatMap((line) => (line ? printable(line) : []));
  const added = [...describeLagged(graph, (lagged) => edgeTable(lagged, verbose)), ...describePag(graph)];
  if (edges.length === 0) return [...summary, ...added];
  const notes = [...oftenFound(graph), ...legend(graph, verbose), ...added, ...describeQuestions(graph)];
  return [...summary, '', ...edgeTable(graph, verbose), ...notes];
}

function isPlain({ edges, details }: Graph): boolean {
  return details?.trust !== undefined || edges.some((edge) => edge.strength !== undefined);
}

function sampleNote({ details, rows }: Graph): string | undefined {
  const searched = details?.codedRows;
  if (typeof searched !== 'number' || searched >= rows) return undefined;
  return `The search used a sample of ${count(searched, 'row')}; --set effort=2 takes more.`;
}

function factsShown(graph: Graph, verbose: boolean): typeof FACTS {
  const inWords = isPlain(graph) && !verbose;
  return FACTS.filter(([key]) => graph.edges.some((edge) => edge[key] !== undefined) && !(inWords && IN_NATS.has(key)));
}

export function describeScores({ shd, missing, extra, reversed, undirected, cpdagShd, f1, empty }: Evaluation): string {
  const parts = `${missing} missing, ${extra} extra, ${reversed} reversed, ${undirected} undirected`;
  return `Against the truth: SHD ${shd} (${parts}; the empty graph has ${empty.shd}), CPDAG SHD ${cpdagShd}, F1 ${figure(f1)}.`;
}

export function edgeTable(graph: Graph, verbose = false): string[] {
  const { edges, bootstrap } = graph;
  const words = isPlain(graph) ? plainColumns(edges) : [];
  const shown = factsShown(graph, verbose);
  const pairs = new Map(bootstrap?.pairs.map((pair) => [pairKey(pair), pair]));
  const ways = (edge: GraphEdge): string[] =>
    bootstrap ? [pairs.get(pairKey(edge))?.forward ?? 0, pairs.get(pairKey(edge))?.backward ?? 0].map(figure) : [];
  const header = [
    'from',
    '',
    'to',
    ...words.map(([title]) => title),
    ...shown.map(([, title]) => title),
    ...(bootstrap ? ['as →', 'as ←'] : []),
  ];
  const rows = strongestFirst(edges).map((edge) => [
    edge.from,
    edge.directed ? '→' : '—',
    edge.to,
    ...words.map(([, cell]) => cell(edge)),
    ...shown.map(([key]) => figure(edge[key])),
    ...ways(edge),
  ]);
  return alignColumns([header, ...rows], 3 + words.length);
}

function oftenFound({ edges, bootstrap }: Graph): string[] {
  const present = new Set(edges.map(pairKey));
  const absent = (bootstrap?.pairs ?? [])
    .map((pair) => ({ ...pair, share: pair.forward + pair.backward + pair.undirected }))
    .filter((pair) => pair.share >= OFTEN && !present.has(pairKey(pair)));
  if (absent.length === 0) return [];
  return [
    '',
    'Not in this graph, but in at least half of the bootstrap runs:',
    ...alignColumns(
      absent.map(({ from, to, share }) => [from, '—', to, figure(share)]),
      3,
    ),
  ];
}

function legend(graph: Graph, verbose: boolean): string[] {
  const { edges, bootstrap } = graph;
  const has = (key: keyof EdgeFacts): boolean => factsShown(graph, verbose).some(([shown]) => shown === key);
  const lines = [
    edges.some((edge) => !edge.directed) && ['—', 'the two are joined, but the data do not settle which causes which'],
    ...(isPlain(graph) ? plainLegend(edges) : []),
    has('weight') && ['weight', 'the change in the second column for one unit more of the first'],
    has('evidence') && ['evidence', 'nats (log odds) lost without the edge'],
    has('directionEvidence') && ['lead', 'nats lost with the edge the other way round, if the models are right'],
    bootstrap && ['stability', `the share of ${count(bootstrap.runs, 'bootstrap run')} that join the pair`],
  ].filter((line) => Array.isArray(line));
  return lines.length > 0 ? ['', ...alignColumns(lines)] : [];
}

function pairKey({ from, to }: { from: string; to: string }): string {
  return JSON.stringify([from, to]);
}
