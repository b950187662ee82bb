/** A user's graph, matched with the table's columns and narrowed by their knowledge. */
import type { Belief } from '#src/effects/answer.ts';
import { type OpenGraph, openGraph } from '#src/effects/open-graph.ts';
import { EspalierError, setting } from '#src/errors.ts';
import { pagOfMag } from '#src/graph/ancestral/mag.ts';
import { MixedGraph } from '#src/graph/ancestral/mixed-graph.ts';
import { indexPag } from '#src/graph/ancestral/named.ts';
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, edgesOf } from '#src/graph/dag.ts';
import type { Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { isAllowed, settlesDirection } from '#src/graph/knowledge.ts';
import { respellGraph } from '#src/graph/names.ts';
import type { Context } from '#src/method/context.ts';
import { isDirected, markedGraph, memberDag } from '#src/metrics/marked-graph.ts';
import type { Checked } from '#src/table/check/check.ts';
import { selectColumns } from '#src/table/check/select.ts';
import type { Dataset } from '#src/table/dataset.ts';

import { listNames, quote, suggest } from '#src/wording.ts';
import { checkGraphShape } from '../output/format-graph.ts';

import { tableFor } from '../pipeline/read.ts';
import type { DataInput, DiscoverSettings } from '../pipeline/settings.ts';
import { loadRows } from './load-rows.ts';

export interface Given {
  readonly checked: Checked;
  readonly belief: Belief;
  /** The table's columns that the graph does not name. They are not used. */
  readonly unnamed: readonly string[];
}

export async function loadWithGraph(
  input: DataInput,
  stated: Structure,
  settings: DiscoverSettings,
  context: Context,
): Promise<Given> {
  checkGraphShape(stated);
  if (stated.lagged) {
    throw new EspalierError(
      'bad-input',
      'The graph is of a time series, and this needs rows that are independent. Put the earlier steps in columns of their own, and give a graph of those.',
    );
  }
  const table = await tableFor(input, settings);
  const all = table.columns.map(({ name }) => name);
  const graph = respellGraph(stated, all);
  const isWanted = (name: string): boolean =>
    (settings.columns ?? all).includes(name) && !settings.exclude?.includes(name);
  const columns = all.filter((name) => graph.nodes.includes(name) && isWanted(name));
  const unmeasured = graph.nodes.filter((name) => !columns.includes(name));
  if (unmeasured.length > 0 && (!settings.hiddenCauses || graph.pag || columns.length < 2)) {
    const [name] = unmeasured;
    const what = all.includes(name) ? 'a column that is left out.' : `which is not a column.${suggest(name, all)}`;
    const remedy = graph.pag ? '' : ` If it was not measured, add ${setting('hiddenCauses', true)}.`;
    throw new EspalierError('bad-input', `The graph names ${quote(name)}, ${what}${remedy}`);
  }
  if (unmeasured.length > 0) context.warn(`Taken as not measured: ${listNames(unmeasured)}.`);

  // A variable that others determine may still be the one that a path runs through.
  const loading = { ...settings, columns, keepDependent: true };
  const checked = await loadRows(table, loading, [], context);
  const unnamed = selectColumns(table, settings, () => undefined)
    .map(({ name }) => name)
    .filter((name) => !graph.nodes.includes(name) && name !== settings.interventions?.column);
  return { checked, unnamed, belief: beliefIn(graph, checked.data, unmeasured, settings.hiddenCauses) };
}

function beliefIn(graph: Structure, data: Dataset, unmeasured: readonly string[], hiddenCauses = false): Belief {
  const observed = data.names.length;
  const names = [...data.names, ...unmeasured];
  // A constant has the same value in every row, so no path through it carries anything.
  const among = <E extends { from: string; to: string }>(edges: readonly E[]): E[] =>
    edges.filter(({ from, to }) => names.includes(from) && names.includes(to));
  const edges = indexEdges(among(graph.edges), names, 'The graph');
  const measured = edges.filter(({ from, to }) => from < observed && to < observed);
  const open = narrow(openOrRefuse(observed, measured, !!graph.order), data);

  if (unmeasured.length > 0 && !edges.every(isDirected)) {
    throw new EspalierError(
      'bad-input',
      'A graph with variables that were not measured must be a DAG. Direct every edge.',
    );
  }
  const withHidden = graph.pag
    ? indexPag(among(graph.pag), names, 'The graph')
    : unmeasured.length > 0
      ? MixedGraph.fromDag(names.length, openOrRefuse(names.length, edges, false).edges)
      : hiddenCauses && pagOfMag(MixedGraph.fromDag(observed, open.preferred.edges));
  return { graph: open, hidden: withHidden ? { graph: withHidden, observed } : undefined, isLearned: false };
}

function openOrRefuse(size: number, edges: readonly Edge[], isFitted: boolean): OpenGraph {
  const graph = openGraph(size, edges, isFitted);
  if (graph) return graph;
  throw new EspalierError('bad-input', 'The graph has a cycle. Remove an edge from it, or make one undirected.');
}

/** Directs the open edges that knowledge settles, with all that follows in an equivalence class, and adds required ones. */
function narrow(graph: OpenGraph, { knowledge, names }: Dataset): OpenGraph {
  if (!knowledge) return graph;
  const edges = graph.preferred.edges.map(({ from, to }): Edge => {
    const isOpen = graph.neighbours[to].includes(from);
    const ways = [{ from, to }, ...(isOpen ? [{ from: to, to: from }] : [])].filter(
      (way) => isAllowed(knowledge, way.from, way.to) && !knowledge.required[way.from].includes(way.to),
    );
    if (ways.length > 0) return { ...ways[0], directed: !isOpen || settlesDirection(knowledge, ways[0]) };
    throw new EspalierError(
      'bad-input',
      `The graph has an edge from ${quote(names[from])} to ${quote(names[to])}, which your knowledge rules out. Change one of them.`,
    );
  });
  const all = [...edges, ...edgesOf(knowledge.required)];
  const narrowed = markedGraph(graph.size, all);
  const member = graph.isClass ? memberDag(narrowed) : undefined;
  const isSettled = ({ from, to }: Edge): boolean => narrowed.parents[to].includes(from);
  return openOrRefuse(graph.size, member ? markUndirected(graph.size, member.edges, isSettled) : narrowed.edges, true);
}
