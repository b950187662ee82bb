/** How far the graph of a time series is from the truth. */
import type { GraphEdge, Structure } from '#src/graph/graph.ts';
import { summaryEdges } from '#src/series/summary.ts';
import { type Match, matchOf } from './match.ts';

/** All but `summary` are null when the truth has no lags, and so is taken for a summary graph. */
export interface SeriesScores {
  /** Edges with the right cause, effect and lag; and the same without a variable's own lags, which are easy. */
  readonly lagged: Match | null;
  readonly crossLagged: Match | null;
  /** Edges within a step, with the right direction and with any. */
  readonly sameStep: Match | null;
  readonly sameStepPairs: Match | null;
  /** Which variable causes which other, at any lag. An undirected edge counts as both ways. */
  readonly summary: Match;
}

export function scoreSeries(graph: Structure, truth: Structure): SeriesScores {
  const match = (items: (of: Structure) => unknown[]): Match => matchOf(items(graph), items(truth));
  const withLags = (items: (of: Structure) => unknown[]): Match | null => (truth.lagged ? match(items) : null);
  const triples = ({ lagged = [] }: Structure) => lagged.map(({ from, to, lag }) => [from, to, lag]);
  return {
    lagged: withLags(triples),
    crossLagged: withLags((of) => triples(of).filter(([from, to]) => from !== to)),
    sameStep: withLags(({ edges }) =>
      edges.map(({ from, to, directed }) => (directed === false ? [[from, to].sort()] : [from, to])),
    ),
    sameStepPairs: withLags(({ edges }) => edges.map(({ from, to }) => [from, to].sort())),
    summary: match((of) =>
      summaryGraph(of).edges.flatMap(({ from, to, directed }) => [
        [from, to],
        ...(directed === false ? [[to, from]] : []),
      ]),
    ),
  };
}

/** Without loops. */
export function summaryGraph(graph: Structure): Structure {
  return { nodes: graph.nodes, edges: summaryEdges(graph).filter(({ from, to }) => from !== to) };
}

/** An ordinary graph, with a further node for each earlier value that an edge starts from. */
export function unrolled({ nodes, edges, order, lagged = [] }: Structure): Structure {
  const earlier = lagged.map(({ from, to, lag }): GraphEdge => ({ from: `\0${lag}\0${from}`, to, directed: true }));
  return { nodes: [...nodes, ...earlier.map(({ from }) => from)], edges: [...edges, ...earlier], order };
}
