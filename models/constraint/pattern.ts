/** Partly directed graphs, held as mixed graphs in which `o-o` is an undirected edge. */
import { ARROW, CIRCLE, type MixedGraph, TAIL } from '#src/graph/ancestral/mixed-graph.ts';
import { ancestors } from '#src/graph/ancestral/separation.ts';
import { type Edge, positionsIn, topologicalOrder } from '#src/graph/dag.ts';
import { markedGraph, memberDag } from '#src/metrics/marked-graph.ts';
import { range } from '#src/numeric/matrix.ts';

export function isOpen(graph: MixedGraph, a: number, b: number): boolean {
  return graph.mark(a, b) === CIRCLE;
}

export function openNeighbours(graph: MixedGraph, variable: number): number[] {
  return graph.neighbours(variable).filter((other) => isOpen(graph, variable, other));
}

/** Whether the edge is `from → to` already, or is open and would close no cycle that way. */
export function canDirect(graph: MixedGraph, from: number, to: number): boolean {
  return graph.isParent(from, to) || (isOpen(graph, from, to) && !ancestors(graph, [from]).has(to));
}

export function direct(graph: MixedGraph, from: number, to: number): void {
  graph.join(from, to, TAIL, ARROW);
}

/** Meek's (1995) four rules. Tests can contradict each other, so an arrow that would close a cycle is left out. */
export function applyMeekRules(graph: MixedGraph): void {
  const isForced = (a: number, b: number): boolean => {
    const apart = (c: number, d: number): boolean => c !== d && !graph.adjacent(c, d);
    const sides = graph.parents(b).filter((c) => graph.adjacent(a, c));
    return (
      graph.parents(a).some((c) => apart(c, b)) ||
      sides.some(
        (c) =>
          graph.isParent(a, c) ||
          (isOpen(graph, a, c) && sides.some((d) => isOpen(graph, a, d) && apart(c, d))) ||
          graph.parents(c).some((d) => isOpen(graph, a, d) && apart(d, b)),
      )
    );
  };
  for (let changed = true; changed; ) {
    changed = false;
    for (const a of range(graph.size)) {
      for (const b of openNeighbours(graph, a)) {
        if (!isForced(a, b) || isForced(b, a) || !canDirect(graph, a, b)) continue;
        direct(graph, a, b);
        changed = true;
      }
    }
  }
}

/** The edges, with the open ones turned so that all form a DAG: one without a new collider, if there is any. */
export function edgesOfPattern(graph: MixedGraph): Edge[] {
  const listed = graph.edges().map(({ from, mark, to }) => ({ from, to, directed: mark === '-->' }));
  const member = memberDag(markedGraph(graph.size, listed))?.edges ?? listed.filter(({ directed }) => directed);
  const places = positionsIn(topologicalOrder(graph.size, member) ?? range(graph.size));
  return listed.map((edge) =>
    edge.directed || places[edge.from] < places[edge.to] ? edge : { ...edge, from: edge.to, to: edge.from },
  );
}
