/** How far one partial ancestral graph is from another. */

import { pagOfDag } from '#src/graph/ancestral/mag.ts';
import { ARROW, type EndMark, type MixedGraph, TAIL } from '#src/graph/ancestral/mixed-graph.ts';
import { indexPag } from '#src/graph/ancestral/named.ts';
import { hasPath, parentSets } from '#src/graph/dag.ts';
import type { Structure } from '#src/graph/graph.ts';
import { indexEdges } from '#src/graph/indexed.ts';
import { markedGraph, memberDag } from './marked-graph.ts';
import { type Match, matchOf } from './match.ts';

export interface PagScores {
  /** The pairs that differ in any mark: `missing + extra + reversed + otherMarks`. */
  readonly shd: number;
  readonly missing: number;
  readonly extra: number;
  /** With one arrowhead in each graph, at opposite ends. */
  readonly reversed: number;
  readonly otherMarks: number;
  /** Edges with both marks right. */
  readonly edges: Match;
  readonly adjacencies: Match;
  readonly arrowheads: Match;
  readonly tails: Match;
  /** The `<->` edges. */
  readonly confounded: Match;
  /** The share of the `-->` edges that lead from an ancestor. Null without any, or when the truth is only a PAG. */
  readonly ancestral: number | null;
}

/**
 * A graph without a `pag` stands for the PAG of its DAG. In such a truth, the variables that the graph lacks are hidden.
 * Null when there is no such DAG.
 */
export function scorePag(graph: Structure, truth: Structure): PagScores | null {
  const inTruth = (truth.pag ?? []).flatMap(({ from, to }) => [from, to]);
  const names = [...new Set([...graph.nodes, ...inTruth])];
  const [guess, actual] = [pagOf(graph, names, 'The graph'), pagOf(truth, names, 'The truth')];
  if (!guess || !actual) return null;

  const match = (items: (pag: MixedGraph) => unknown[]): Match => matchOf(items(guess), items(actual));
  const ends = (mark: EndMark) => (pag: MixedGraph) =>
    pag
      .pairs()
      .flatMap(([a, b]) => [
        [a, b],
        [b, a],
      ])
      .filter(([a, b]) => pag.mark(a, b) === mark);
  const adjacencies = match((pag) => pag.pairs());
  const edges = match((pag) => pag.edges());
  const oneWay = (pag: MixedGraph) => pag.edges().filter(({ mark }) => mark === '-->' || mark === 'o->');
  const reversed = matchOf(
    oneWay(guess).map(({ from, to }) => [from, to]),
    oneWay(actual).map(({ from, to }) => [to, from]),
  ).right;
  return {
    shd: adjacencies.found + adjacencies.wanted - adjacencies.right - edges.right,
    missing: adjacencies.wanted - adjacencies.right,
    extra: adjacencies.found - adjacencies.right,
    reversed,
    otherMarks: adjacencies.right - edges.right - reversed,
    edges,
    adjacencies,
    arrowheads: match(ends(ARROW)),
    tails: match(ends(TAIL)),
    confounded: match((pag) => pag.edges().filter(({ mark }) => mark === '<->')),
    ancestral: ancestralShare(guess, names, truth),
  };
}

function pagOf(graph: Structure, observed: readonly string[], owner: string): MixedGraph | undefined {
  if (graph.pag) return indexPag(graph.pag, observed, owner);
  const names = [...new Set([...observed, ...graph.nodes])];
  const dag = memberDag(markedGraph(names.length, indexEdges(graph.edges, names, owner)));
  return dag && pagOfDag(names.length, dag.edges, observed.length);
}

function ancestralShare(guess: MixedGraph, observed: readonly string[], truth: Structure): number | null {
  const claims = guess.edges().filter(({ mark }) => mark === '-->');
  const names = [...new Set([...observed, ...truth.nodes])];
  const isDag = (!truth.pag || names.length > observed.length) && truth.edges.every((edge) => edge.directed !== false);
  if (claims.length === 0 || !isDag) return null;
  const parents = parentSets(names.length, indexEdges(truth.edges, names, 'The truth'));
  return claims.filter(({ from, to }) => hasPath(parents, from, to)).length / claims.length;
}
