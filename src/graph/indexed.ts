import { EspalierError } from '#src/errors.ts';
import { quote } from '#src/wording.ts';
import type { Edge } from './dag.ts';
import type { GraphEdge } from './graph.ts';

/** Named edges, with their ends as positions in `names`. */
export function indexEdges(edges: readonly GraphEdge[], names: readonly string[], owner: string): Edge[] {
  const positions = new Map(names.map((name, position) => [name, position]));
  const find = (name: string): number => {
    const position = positions.get(name);
    if (position !== undefined) return position;
    throw new EspalierError('bad-input', `${owner} has an edge at ${quote(name)}. Add that name to its nodes.`);
  };
  return edges.map((edge) => {
    if (edge.from !== edge.to) return { ...edge, from: find(edge.from), to: find(edge.to) };
    throw new EspalierError('bad-input', `${owner} has an edge from ${quote(edge.from)} to itself. Remove it.`);
  });
}
