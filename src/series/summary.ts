import type { Structure } from '#src/graph/graph.ts';

/** `from` causes `to` at each of `lags`, in rising order; 0 is the same step. */
export interface SummaryEdge {
  readonly from: string;
  readonly to: string;
  readonly lags: readonly number[];
  /** False for an edge within one step whose direction is open. That is never merged with lagged edges. */
  readonly directed: boolean;
}

/** The summary graph of a time series, with one edge for all the lags of a pair. It may have cycles and loops. */
export function summaryEdges({ edges, lagged = [] }: Structure): SummaryEdge[] {
  const merged = new Map<string, SummaryEdge>();
  const all = [...edges.map((edge) => ({ ...edge, lag: 0 })), ...lagged].sort((a, b) => a.lag - b.lag);
  for (const { from, to, lag, directed } of all) {
    const key = JSON.stringify([from, to, directed]);
    merged.set(key, { from, to, lags: [...(merged.get(key)?.lags ?? []), lag], directed });
  }
  return [...merged.values()];
}

/** `lag 2`, `lags 0, 1, 3` */
export function describeLags(lags: readonly number[]): string {
  return `${lags.length === 1 ? 'lag' : 'lags'} ${lags.join(', ')}`;
}
