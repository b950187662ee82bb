/** Line 11 of the algorithm: takes the needless edges out of the best graph, and weighs those that stay. */

import { fitLinearEdges } from '#src/fit/linear/edges.ts';
import { type Edge, edgesOf, type ParentSets, parentSets } from '#src/graph/dag.ts';
import { isRequired, type Knowledge } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { toggled } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import type { Scorer } from './score.ts';

/** Drops each variable's least useful parent for as long as that lowers the cost. */
export async function dropUnhelpful(
  scorer: Scorer,
  graph: ParentSets,
  knowledge: Knowledge | undefined,
  context: Context,
): Promise<Edge[]> {
  const parents = [...graph];
  for (;;) {
    const edges = await weighEdges(scorer, parents);
    const weakest = new Map<number, number>();
    for (const { from, to, evidence } of edges.toSorted((a, b) => b.evidence - a.evidence)) {
      if (evidence < 0 && !isRequired(knowledge, from, to)) weakest.set(to, from);
    }
    if (weakest.size === 0 || context.outOfTime()) return edges;
    for (const [to, from] of weakest) parents[to] = toggled(parents[to], from);
    await context.checkpoint();
  }
}

/** Each edge with the rise in cost without it. */
async function weighEdges(scorer: Scorer, parents: ParentSets): Promise<(Edge & { evidence: number })[]> {
  const edges = edgesOf(parents);
  const thinned = edges.map(({ from, to }) => parents.with(to, toggled(parents[to], from)));
  const [whole, ...without] = await scorer.evaluate([parents, ...thinned]);
  return edges.map((edge, k) => ({ ...edge, evidence: without[k].cost - whole.cost }));
}

/** The parents whose least-squares weights reach the threshold in size, and those that knowledge requires. */
export function dropSmallWeights(data: Dataset, graph: ParentSets, threshold: number): ParentSets {
  const isKept = ({ from, to, weight = 0 }: Edge) =>
    Math.abs(weight) >= threshold || isRequired(data.knowledge, from, to);
  return parentSets(graph.length, fitLinearEdges(data, graph).filter(isKept));
}
