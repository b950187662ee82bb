/** PAGs between named variables, and the plain words for their marks. */

import type { PagEdge } from '../graph.ts';
import { indexEdges } from '../indexed.ts';
import { type MarkedEdge, MixedGraph } from './mixed-graph.ts';

export function indexPag(edges: readonly PagEdge[], names: readonly string[], owner: string): MixedGraph {
  const ends = indexEdges(
    edges.map(({ from, to }) => ({ from, to, directed: true })),
    names,
    owner,
  );
  return MixedGraph.fromEdges(
    names.length,
    ends.map(({ from, to }, i) => ({ from, mark: edges[i].mark, to })),
  );
}

export function namePag(edges: readonly MarkedEdge[], names: readonly string[]): PagEdge[] {
  return edges.map(({ from, mark, to }) => ({ from: names[from], mark, to: names[to] }));
}

/** The marks, from the one that says most about causes to the one that says least. */
export const PAG_MARKS: readonly PagEdge['mark'][] = ['-->', '<->', 'o->', 'o-o'];

/** What an edge says, as a sentence without its full stop. The names go in as they are. */
export function describeMark(mark: PagEdge['mark'], from = 'A', to = 'B'): string {
  return {
    '-->': `${from} is a cause of ${to}, perhaps through others; they may share a hidden cause as well`,
    '<->': `${from} and ${to} share a hidden cause, and neither causes the other`,
    'o->': `${from} causes ${to}, or they share a hidden cause, or both; ${to} does not cause ${from}`,
    'o-o': `${from} causes ${to}, or ${to} causes ${from}, or they share a hidden cause`,
  }[mark];
}

/** Goes with every PAG that is shown. */
export const HIDDEN_CAUSE_CAVEAT =
  'Most hidden causes leave no trace in a table, so there may be some where none is marked.';
