/** The last step of `auto`: the edges take their directions from the combined evidence, and are weighed that way round. */
import type { Edge } from '#src/graph/dag.ts';
import type { EdgeResult } from '#src/method/contracts.ts';
import type { FoundGraph } from '#src/scores/mdl/found-graph.ts';
import { gatherEvidence } from '#src/search/directions/evidence.ts';
import { orient } from '#src/search/directions/orient.ts';
import { WEIGHTS } from '#src/search/directions/weights.ts';

export async function directEdges(found: FoundGraph): Promise<EdgeResult> {
  if (found.edges.length === 0) return found.describe(found.order, found.edges);
  const { order, edges, fit } = orient(found, found.data.knowledge, gatherEvidence(found), WEIGHTS);
  const isTurned = (edge: Edge, k: number): boolean => edge.from !== found.edges[k].from;
  const changed = new Set(edges.filter(isTurned).flatMap(({ from, to }) => [from, to]));

  // An arrow that pointed the wrong way may have needed further edges to make up for it. They go, one a family at a time.
  let result = await found.describe(order, edges);
  for (let idle = idleEdges(result.edges, changed); idle.size > 0; idle = idleEdges(result.edges, changed)) {
    const kept = result.edges.filter((edge) => !idle.has(edge));
    result = await found.describe(order, kept);
  }
  return { ...result, details: { ...result.details, modelFit: fit } };
}

/** For each of the `changed` variables, its weakest parent that has no evidence left and is not assumed. */
function idleEdges(edges: readonly Edge[], changed: ReadonlySet<number>): Set<Edge> {
  const idle = edges
    .filter(({ to, evidence, basis }) => changed.has(to) && evidence === 0 && basis !== 'knowledge')
    .sort((a, b) => (b.strength ?? 0) - (a.strength ?? 0));
  return new Set(new Map(idle.map((edge) => [edge.to, edge])).values());
}
