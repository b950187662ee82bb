/** What a result with hidden causes or with lags adds to the terminal's text. */
import { describeMark, HIDDEN_CAUSE_CAVEAT, PAG_MARKS } from '#src/graph/ancestral/named.ts';
import type { Graph, Json } from '#src/graph/graph.ts';
import { describeLags, summaryEdges } from '#src/series/summary.ts';
import { count } from '#src/wording.ts';
import { alignColumns, printable } from './text.ts';

/** `edgeTable` lays out a graph's `edges`, which here are the lagged ones, so that both tables have the same columns. */
export function describeLagged(graph: Graph, edgeTable: (graph: Graph) => string[]): string[] {
  const { lagged } = graph;
  if (!lagged) return [];
  const how = summaryIn(graph.details?.series);
  if (lagged.length === 0) return ['', 'No column depends on an earlier step.', ...how];
  const edges = lagged.map(({ from, lag, confidence: _sure, basis: _time, ...known }) => ({
    ...known,
    from: `${from}, ${count(lag, 'step')} earlier`,
  }));
  const between = summaryEdges(graph).filter(({ from, to }) => from !== to);
  const rows = between.map(({ from, to, lags, directed }) => [from, directed ? '→' : '—', to, describeLags(lags)]);
  return [
    '',
    `${count(lagged.length, 'edge')} from earlier steps, directed by time:`,
    ...edgeTable({ ...graph, edges, bootstrap: undefined }),
    '',
    ...(between.length > 0
      ? ['In all, between different columns (lag 0 is the same step):', ...alignColumns(rows)]
      : ['No column depends on another.']),
    '',
    ...how,
    ...(graph.edges.length > 0
      ? ['An edge within one step may also be an effect faster than a step, a loop, or a hidden cause.']
      : []),
  ];
}

export function describePag({ pag, details }: Graph): string[] {
  if (!pag) return [];
  const marks = PAG_MARKS.filter((mark) => pag.some((edge) => edge.mark === mark));
  const rows = marks.flatMap((mark) =>
    pag.filter((edge) => edge.mark === mark).map(({ from, to }) => [from, mark, to]),
  );
  return [
    '',
    pag.length > 0 ? 'Allowing for hidden causes:' : 'Allowing for hidden causes, no two columns are joined.',
    ...alignColumns(rows),
    '',
    ...alignColumns(marks.map((mark) => [`A ${mark} B`, describeMark(mark)])),
    ...summaryIn(details?.hiddenCauses),
    HIDDEN_CAUSE_CAVEAT,
  ];
}

function summaryIn(part: Json | undefined): string[] {
  const summary = typeof part === 'object' && part !== null && 'summary' in part ? part.summary : undefined;
  return typeof summary === 'string' && summary !== '' ? [printable(summary)] : [];
}
