/**
 * A column's name as another tool or system respells it: Tetrad puts an underscore for a space, R puts a point, and
 * macOS stores an accent apart from its letter.
 */
import type { Structure } from './graph.ts';

/** Gives the known name that a name stands for. One that fits none, or several, comes back as it is. */
export function nameMatcher(known: readonly string[]): (name: string) => string {
  const exact = new Set(known);
  const byKey = new Map<string, string | undefined>();
  for (const name of exact) byKey.set(keyOf(name), byKey.has(keyOf(name)) ? undefined : name);
  return (name) => (exact.has(name) ? name : (byKey.get(keyOf(name)) ?? name));
}

/** The graph with its names spelt as `known` has them, unless two of its nodes would become one. */
export function respellGraph(graph: Structure, known: readonly string[]): Structure {
  const match = nameMatcher(known);
  const nodes = graph.nodes.map(match);
  if (new Set(nodes).size < new Set(graph.nodes).size) return graph;
  const respell = <E extends { from: string; to: string }>(edges: readonly E[]): E[] =>
    edges.map((edge) => ({ ...edge, from: match(edge.from), to: match(edge.to) }));
  return {
    nodes,
    edges: respell(graph.edges),
    ...(graph.order && { order: graph.order.map(match) }),
    ...(graph.pag && { pag: respell(graph.pag) }),
    ...(graph.lagged && { lagged: respell(graph.lagged) }),
  };
}

function keyOf(name: string): string {
  return String(name)
    .normalize()
    .trim()
    .replace(/[\s_.,;()]+/g, '_');
}
