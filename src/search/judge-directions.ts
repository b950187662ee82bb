/** Which directions a score can really tell: those for which every equivalent graph tried is clearly worse. */
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, type ParentSets, parentSets } from '#src/graph/dag.ts';
import { equivalentReversals } from '#src/graph/equivalent.ts';
import { LEAST_GAIN } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { isSettledByDesign } from './directions.ts';

/** `costs` gives each graph's cost in nats, and a direction counts as known when it saves more than `decisive` of them. */
export async function judgeDirections(
  data: Dataset,
  edges: readonly Edge[],
  costs: (graphs: readonly ParentSets[]) => Promise<number[]>,
  decisive: number,
): Promise<Edge[]> {
  const size = data.names.length;
  const parents = parentSets(size, edges).map((set) => set.sort((a, b) => a - b));
  const reversals = equivalentReversals(parents).filter(({ edge }) => !isSettledByDesign(data, edge));
  const [own, ...others] = await costs([parents, ...reversals.map((reversal) => reversal.parents)]);
  const margins = new Map(reversals.map(({ edge }, k) => [edge.from * size + edge.to, others[k] - own]));
  const weighed = edges.map((edge) => {
    const margin = margins.get(edge.from * size + edge.to);
    return margin === undefined || !Number.isFinite(margin)
      ? edge
      : { ...edge, directionEvidence: Math.abs(margin) < LEAST_GAIN ? 0 : margin };
  });
  return markUndirected(
    size,
    weighed,
    (edge) => (edge.directionEvidence ?? 0) > decisive || isSettledByDesign(data, edge),
  );
}
