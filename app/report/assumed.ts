/** Which arrows follow from the knowledge, for the methods that do not say so in an edge's `basis`. */
import { EspalierError } from '#src/errors.ts';
import type { Graph, Structure } from '#src/graph/graph.ts';
import { settlesDirection } from '#src/graph/knowledge.ts';
import { nameMatcher } from '#src/graph/names.ts';
import { indexKnowledge } from '#src/graph/stated-knowledge.ts';

/** The function takes positions in `nodes`. */
export function assumptionsOf({
  nodes,
  knowledge,
}: Structure & Pick<Graph, 'knowledge'>): (from: number, to: number) => boolean {
  if (!knowledge) return () => false;
  // The knowledge may name columns that were left out, of which a graph keeps no list.
  const mentioned = stringsIn(knowledge).filter((name) => !name.includes('*'));
  const spelling = nameMatcher(nodes);
  try {
    const indexed = indexKnowledge(knowledge, nodes, [...new Set([...nodes, ...mentioned.map(spelling)])]);
    return (from, to) => settlesDirection(indexed, { from, to });
  } catch (error) {
    // Such as a wildcard that matched only columns left out. The graph can still be drawn.
    if (error instanceof EspalierError) return () => false;
    throw error;
  }
}

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}
