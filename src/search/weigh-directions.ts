/**
 * The evidence for each edge's direction under a score: how much worse the best graph found with that edge reversed is.
 * An edge is marked as directed only when no such graph comes close.
 */
import { markUndirected } from '#src/graph/cpdag.ts';
import { type Edge, edgesOf, type ParentSets, positionsIn, sortedParents, topologicalOrder } from '#src/graph/dag.ts';
import { equivalentReversals, type Reversal } from '#src/graph/equivalent.ts';
import { type Knowledge, repairOrder } from '#src/graph/knowledge.ts';
import type { Context } from '#src/method/context.ts';
import { range } from '#src/numeric/matrix.ts';
import { LEAST_GAIN, type ParentChooser } from '#src/scores/local-score.ts';
import type { Dataset } from '#src/table/dataset.ts';
import { isSettledByDesign } from './directions.ts';

/** Odds of 20 to 1, where "strong" evidence begins on the scale of Kass and Raftery (1995). */
export const DECISIVE_NATS = 3;

export interface DirectionTest {
  /** Each graph's cost, in nats. */
  costs(graphs: readonly ParentSets[]): number[] | Promise<number[]>;
  /**
   * The nats by which the graph must beat one with the same independences before that directs an edge. Infinite for a
   * score that cannot tell such graphs apart.
   */
  readonly decisive: number;
  /** Graphs with other independences that reverse an edge. Without them, every collider is trusted. */
  readonly alternatives?: readonly Reversal[];
}

/** The edges with `directed` and, where a reversal was scored, `directionEvidence`. */
export async function weighDirections(
  data: Dataset,
  edges: readonly Edge[],
  { costs, decisive, alternatives = [] }: DirectionTest,
): Promise<Edge[]> {
  const size = data.names.length;
  const keyOf = ({ from, to }: Edge): number => from * size + to;
  const parents = sortedParents(size, edges);
  const equivalents = equivalentReversals(parents).filter(({ edge }) => !isSettledByDesign(data, edge));
  const reversals = [...equivalents, ...alternatives];
  const [own, ...others] = await costs([parents, ...reversals.map((reversal) => reversal.parents)]);

  const margins = new Map<number, number>();
  const lowerMargin = (edge: Edge, margin: number): void => {
    if (margin < (margins.get(keyOf(edge)) ?? Number.POSITIVE_INFINITY)) margins.set(keyOf(edge), margin);
  };
  for (const [k, { edge }] of equivalents.entries()) lowerMargin(edge, others[k] - own);
  const preferred = new Set([...margins].filter(([, margin]) => margin > decisive).map(([key]) => key));
  const isSettled = (edge: Edge): boolean => preferred.has(keyOf(edge)) || isSettledByDesign(data, edge);

  // A close alternative puts in doubt every arrow that it does not share, such as those below a collider that it undoes.
  const doubted = new Set<Edge>();
  for (const [k, alternative] of alternatives.entries()) {
    const margin = others[equivalents.length + k] - own;
    lowerMargin(alternative.edge, margin);
    if (margin > DECISIVE_NATS) continue;
    const marked = markUndirected(size, edgesOf(alternative.parents), isSettled);
    const isDirected = new Map(marked.map((edge) => [keyOf(edge), edge.directed]));
    for (const edge of edges.filter((each) => !isDirected.get(keyOf(each)))) {
      doubted.add(edge);
      if (isDirected.has(keyOf(edge)) || alternative.parents[edge.from].includes(edge.to)) lowerMargin(edge, margin);
    }
  }

  return markUndirected(size, edges, isSettled).map((edge, k) => {
    if (isSettledByDesign(data, edge)) return edge;
    const marked = { ...edge, directed: edge.directed && !doubted.has(edges[k]) };
    const margin = margins.get(keyOf(edge));
    return margin === undefined ? marked : { ...marked, directionEvidence: margin < LEAST_GAIN ? 0 : margin };
  });
}

/**
 * For each edge, the graphs that reverse it when either end moves just past the other in the order. The cause, and each
 * variable that loses a parent, chooses its parents again. They start from those of both ends, because parents that act
 * only together would never be added one at a time.
 */
export async function reorderedReversals(
  parents: ParentSets,
  chooser: ParentChooser,
  knowledge: Knowledge | undefined,
  context: Context,
): Promise<Reversal[]> {
  const [size, edges] = [parents.length, edgesOf(parents)];
  const order = repairOrder(knowledge, topologicalOrder(size, edges) ?? range(size));
  const reversals: Reversal[] = [];
  for (const edge of edges) {
    const { from, to } = edge;
    for (const moved of [movedTo(order, from, to), movedTo(order, to, from)]) {
      const places = positionsIn(repairOrder(knowledge, moved));
      if (places[from] < places[to]) continue;
      const chosen = parents.map((set, variable) => {
        if (variable !== from && set.every((parent) => places[parent] < places[variable])) return set;
        const candidates = Uint8Array.from(places, (place) => Number(place < places[variable]));
        return chooser.choose(variable, candidates, [...set, ...parents[from], ...parents[to], to]).parents;
      });
      if (chosen[from].includes(to)) reversals.push({ edge, parents: chosen });
    }
    await context.checkpoint();
  }
  return reversals;
}

/** The order with `variable` moved to the place of `other`, and so just past it. */
export function movedTo(order: readonly number[], variable: number, other: number): number[] {
  return order.filter((each) => each !== variable).toSpliced(order.indexOf(other), 0, variable);
}
